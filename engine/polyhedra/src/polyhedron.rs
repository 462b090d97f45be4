//! Convex sets of valuations, with strict and weak bounds.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::equalities::Equalities;
use crate::simplex::{Simplex, Slack};
use crate::{Budget, Constraint, LimitReached, Linear, Rational};

/// A non-empty convex polyhedron within the non-negative orthant. Clones are cheap.
///
/// Equality compares constraints. Those are canonical, except that a strict constraint which only cuts off a corner
/// or an edge can be written in many ways.
#[derive(Clone)]
pub struct Polyhedron(Arc<Shape>);

struct Shape {
    dimensions: usize,
    /// Sorted, reduced by the equalities, and none implied by the others and the orthant.
    constraints: Box<[Constraint]>,
    slacks: Box<[Slack]>,
    equalities: Equalities,
    simplex: Simplex,
}

/// A polyhedron on its way to canonical form.
struct Draft {
    dimensions: usize,
    constraints: Vec<(Constraint, Slack)>,
    equalities: Equalities,
    simplex: Simplex,
}

impl Draft {
    fn new(dimensions: usize, equalities: Equalities) -> Self {
        Self { dimensions, constraints: Vec::new(), equalities, simplex: Simplex::orthant(dimensions) }
    }

    /// Says whether a point is left.
    fn add(&mut self, constraint: Constraint, budget: &Budget) -> Result<bool, LimitReached> {
        let Some((simplex, slack)) = self.simplex.with(&constraint, budget)? else { return Ok(false) };
        self.simplex = simplex;
        self.constraints.push((constraint, slack));
        Ok(true)
    }

    /// Whether the constraint, which holds, holds with equality everywhere.
    fn is_tight(&self, constraint: &Constraint, budget: &Budget) -> Result<bool, LimitReached> {
        Ok(!constraint.strict && self.simplex.greatest_sign(&-&constraint.term, budget)?.is_le())
    }

    /// The same set after it has lost a dimension: its equalities, and the other constraints reduced by them.
    fn flattened(self, budget: &Budget) -> Result<Self, LimitReached> {
        let mut equalities = Equalities::default();
        let orthant = (0..self.dimensions).map(|parameter| Constraint::non_negative(self.dimensions, parameter));
        let mut inequalities = Vec::new();
        for constraint in self.constraints.iter().map(|(constraint, _)| constraint.clone()).chain(orthant) {
            if self.is_tight(&constraint, budget)? {
                equalities.insert(&constraint.term);
            } else {
                inequalities.push(constraint);
            }
        }
        let reduced = inequalities.into_iter().map(|old| Constraint { term: equalities.reduce(&old.term), ..old });
        let constraints: Vec<_> = equalities.terms().flat_map(Constraint::equality).chain(reduced).collect();
        let mut flat = Self::new(self.dimensions, equalities);
        for constraint in constraints {
            if !flat.simplex.implies(&constraint, budget)? {
                flat.add(constraint, budget)?;
            }
        }
        Ok(flat)
    }

    fn pruned(mut self, budget: &Budget) -> Result<Self, LimitReached> {
        // The last constraint was added because the others did not imply it.
        for index in (0..self.constraints.len().saturating_sub(1)).rev() {
            let (constraint, slack) = &self.constraints[index];
            if let Some(simplex) = self.simplex.without_redundant(constraint, *slack, budget)? {
                self.simplex = simplex;
                self.constraints.swap_remove(index);
            }
        }
        Ok(self)
    }

    fn finish(self) -> Polyhedron {
        let Self { dimensions, mut constraints, equalities, simplex } = self;
        constraints.sort_unstable();
        let slacks = constraints.iter().map(|(_, slack)| *slack).collect();
        let constraints = constraints.into_iter().map(|(constraint, _)| constraint).collect();
        Polyhedron(Arc::new(Shape { dimensions, constraints, slacks, equalities, simplex }))
    }
}

impl Polyhedron {
    /// All non-negative valuations.
    pub fn orthant(dimensions: usize) -> Self {
        Draft::new(dimensions, Equalities::default()).finish()
    }

    pub fn dimensions(&self) -> usize {
        self.0.dimensions
    }

    /// The constraints that cut it out of the orthant. None is redundant; an equality is two of them.
    pub fn constraints(&self) -> &[Constraint] {
        &self.0.constraints
    }

    /// The part where all the constraints hold, or `None` if that is empty.
    pub fn restricted(&self, constraints: &[Constraint], budget: &Budget) -> Result<Option<Self>, LimitReached> {
        let mut draft: Option<Draft> = None;
        let mut flatter = false;
        for constraint in constraints {
            if draft.as_ref().map_or(self.simplex(), |draft| &draft.simplex).implies(constraint, budget)? {
                continue;
            }
            let draft = draft.get_or_insert_with(|| self.draft(constraints.len()));
            let reduced = Constraint { term: draft.equalities.reduce(&constraint.term), strict: constraint.strict };
            if !draft.add(reduced, budget)? {
                return Ok(None);
            }
            flatter = flatter || draft.is_tight(constraint, budget)?;
        }
        let Some(draft) = draft else { return Ok(Some(self.clone())) };
        let draft = if flatter { draft.flattened(budget)? } else { draft };
        Ok(Some(draft.pruned(budget)?.finish()))
    }

    /// The polyhedron of one valuation, if that lies in this one.
    pub fn at(&self, point: &[Rational], budget: &Budget) -> Result<Option<Self>, LimitReached> {
        let equals = |(parameter, value): (usize, &Rational)| {
            Constraint::equality(&Linear::parameter(point.len(), parameter).shifted(&-value))
        };
        self.restricted(&point.iter().enumerate().flat_map(equals).collect::<Vec<_>>(), budget)
    }

    fn draft(&self, room: usize) -> Draft {
        let Shape { dimensions, constraints, slacks, equalities, simplex } = &*self.0;
        let mut paired = Vec::with_capacity(constraints.len() + room);
        paired.extend(constraints.iter().cloned().zip(slacks.iter().copied()));
        Draft { dimensions: *dimensions, constraints: paired, equalities: equalities.clone(), simplex: simplex.clone() }
    }

    pub fn contains(&self, point: &[Rational]) -> bool {
        !point.iter().any(Rational::is_negative)
            && self.constraints().iter().all(|constraint| constraint.holds_at(point))
    }

    /// Whether the constraint holds at every point.
    pub fn implies(&self, constraint: &Constraint, budget: &Budget) -> Result<bool, LimitReached> {
        self.simplex().implies(constraint, budget)
    }

    /// The least upper bound of `term` and whether it is attained, or `None` if there is no bound.
    pub fn supremum(&self, term: &Linear, budget: &Budget) -> Result<Option<(Rational, bool)>, LimitReached> {
        self.simplex().supremum(term, budget)
    }

    /// Some point of it.
    pub fn sample(&self) -> Vec<Rational> {
        self.simplex().point()
    }

    pub(crate) fn simplex(&self) -> &Simplex {
        &self.0.simplex
    }

    pub(crate) fn equalities(&self) -> &Equalities {
        &self.0.equalities
    }

    /// Its constraints, and those of the orthant.
    pub(crate) fn all_constraints(&self) -> impl Iterator<Item = Constraint> {
        let orthant = (0..self.dimensions()).map(|parameter| Constraint::non_negative(self.dimensions(), parameter));
        self.constraints().iter().cloned().chain(orthant)
    }

    /// Whether it lies within the union of some conjunctions.
    pub(crate) fn lies_in(&self, cover: &[&[Constraint]], budget: &Budget) -> Result<bool, LimitReached> {
        self.simplex().is_covered(std::iter::empty(), cover, budget)
    }

    /// Whether the constraints all hold at some point of it.
    pub(crate) fn admits(&self, constraints: &[Constraint], budget: &Budget) -> Result<bool, LimitReached> {
        self.simplex().admits(constraints.iter().map(|constraint| (&constraint.term, constraint.strict)), budget)
    }
}

impl PartialEq for Polyhedron {
    fn eq(&self, other: &Self) -> bool {
        self.dimensions() == other.dimensions() && self.constraints() == other.constraints()
    }
}

impl Eq for Polyhedron {}

impl Hash for Polyhedron {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.constraints().hash(state);
    }
}

impl fmt::Debug for Polyhedron {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.constraints()).finish()
    }
}
