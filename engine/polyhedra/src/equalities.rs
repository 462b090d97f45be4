//! The affine hull of a polyhedron, in a form that does not depend on how it was written.

use crate::Linear;

/// Equations `term == 0` in reduced echelon form. Each is solved for its last parameter, which no other mentions.
#[derive(Clone, Default)]
pub(crate) struct Equalities(Vec<(usize, Linear)>);

impl Equalities {
    pub fn terms(&self) -> impl Iterator<Item = &Linear> {
        self.0.iter().map(|(_, term)| term)
    }

    /// A term of the same sign as `term` wherever the equations hold, primitive and free of the solved parameters.
    pub fn reduce(&self, term: &Linear) -> Linear {
        let mut reduced = None;
        for (parameter, equation) in &self.0 {
            if !term.coefficients()[*parameter].is_zero() {
                reduced = Some(reduced.as_ref().unwrap_or(term).eliminated(*parameter, equation));
            }
        }
        reduced.as_ref().unwrap_or(term).primitive()
    }

    /// Adds an equation that is consistent with the others.
    pub fn insert(&mut self, term: &Linear) {
        let term = self.reduce(term);
        let Some(parameter) = term.coefficients().iter().rposition(|factor| !factor.is_zero()) else { return };
        let term = if term.coefficients()[parameter].is_negative() { -&term } else { term };
        for (_, equation) in &mut self.0 {
            *equation = equation.eliminated(parameter, &term).primitive();
        }
        let place = self.0.partition_point(|(other, _)| *other < parameter);
        self.0.insert(place, (parameter, term));
    }
}
