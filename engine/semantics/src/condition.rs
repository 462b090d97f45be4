//! Guards and invariants, compiled to tests on the discrete state and atoms for a zone store.

use pipta_model::{Expr, Fallible, Guard, Model, Relation};
use pipta_polyhedra::{Linear, Rational};
use pipta_zones::Atom;

use crate::formula::Formula;
use crate::geometry::{BoundId, Bounds, Geometry};
use crate::layout::Layout;

/// The bounds that a relation puts on its left side: whether from above, and whether strictly.
pub(crate) fn sides(relation: Relation) -> impl Iterator<Item = (bool, bool)> {
    let strict = matches!(relation, Relation::Less | Relation::Greater);
    let above = matches!(relation, Relation::Less | Relation::AtMost | Relation::Equal);
    let below = matches!(relation, Relation::Greater | Relation::AtLeast | Relation::Equal);
    [(true, above), (false, below)].into_iter().filter(|side| side.1).map(move |side| (side.0, strict))
}

/// A bound as a term, given the value of its offset.
pub fn linear(bound: &pipta_model::Bound, offset: Rational, parameters: usize) -> Linear {
    let mut coefficients = smallvec::SmallVec::<[Rational; 4]>::from_elem(Rational::ZERO, parameters);
    for (parameter, coefficient) in &bound.parameters {
        coefficients[parameter.index()] = coefficient.into();
    }
    Linear::new(coefficients, offset)
}

/// `clock ⋈ term` as bounds from above and below: whether from above, the term, and whether strict.
fn halves(relation: Relation, term: &Linear) -> impl Iterator<Item = (bool, Linear, bool)> {
    sides(relation).map(move |(upper, strict)| (upper, if upper { term.clone() } else { -term }, strict))
}

impl Geometry {
    /// `clock ⋈ term`, where clocks have the model's number plus 1.
    pub fn atoms(&mut self, clock: u32, relation: Relation, term: &Linear) -> impl Iterator<Item = Atom> {
        let atom =
            move |(upper, term, strict)| Atom { clock, upper, bound: self.zones.bound(&mut self.space, term, strict) };
        halves(relation, term).map(atom)
    }
}

/// The atoms of a condition number clocks as the model does, plus 1.
pub(crate) struct Condition(Vec<Part>);

enum Part {
    Atom { clock: u32, upper: bool, bound: BoundId },
    Test(Formula),
    Variable(Box<VariableBound>),
    If(Box<(Formula, Condition, Condition)>),
}

struct VariableBound {
    clock: u32,
    relation: Relation,
    parameters: Linear,
    offset: Formula,
}

impl Condition {
    pub fn new(guard: &Guard, model: &Model, layout: &Layout, bounds: &mut Bounds) -> Self {
        let mut condition = Self(Vec::new());
        condition.add(guard, model, layout, bounds);
        condition
    }

    fn add(&mut self, guard: &Guard, model: &Model, layout: &Layout, bounds: &mut Bounds) {
        match guard {
            Guard::Test(test) => self.0.push(Part::Test(Formula::new(test, model, layout))),
            Guard::All(parts) => parts.iter().for_each(|part| self.add(part, model, layout, bounds)),
            Guard::If(test, then, otherwise) => {
                let [then, otherwise] = [then, otherwise].map(|side| Self::new(side, model, layout, bounds));
                self.0.push(Part::If((Formula::new(test, model, layout), then, otherwise).into()));
            }
            &Guard::Compare { clock, relation, ref bound, .. } => {
                let clock = clock.map_or(0, |clock| clock.0 + 1);
                if let Expr::Constant(offset) = &bound.offset {
                    let term = linear(bound, offset.into(), model.parameters);
                    for (upper, term, strict) in halves(relation, &term) {
                        self.0.push(Part::Atom { clock, upper, bound: bounds.add(term, strict) });
                    }
                } else {
                    let parameters = linear(bound, Rational::ZERO, model.parameters);
                    let offset = Formula::new(&bound.offset, model, layout);
                    self.0.push(Part::Variable(VariableBound { clock, relation, parameters, offset }.into()));
                }
            }
        }
    }

    pub fn is_true(&self) -> bool {
        self.0.is_empty()
    }

    pub fn reads_variables(&self) -> bool {
        !self.0.iter().all(|part| matches!(part, Part::Atom { .. }))
    }

    /// Whether the variables allow the condition, whose atoms are appended. On a run-time error, only those before it are.
    #[inline]
    pub fn holds(
        &self,
        state: &[u64],
        layout: &Layout,
        geometry: &mut Geometry,
        atoms: &mut Vec<Atom>,
    ) -> Fallible<bool> {
        for part in &self.0 {
            let holds = match part {
                &Part::Atom { clock, upper, bound } => {
                    atoms.push(Atom { clock, upper, bound: geometry.encoded(bound) });
                    true
                }
                Part::Test(test) => test.holds(state, layout)?,
                Part::Variable(bound) => {
                    let offset =
                        bound.offset.value(state, layout)?.map_or_else(|exact| (&exact).into(), Rational::from);
                    let term = Linear::new(bound.parameters.coefficients().iter().cloned(), offset);
                    atoms.extend(geometry.atoms(bound.clock, bound.relation, &term));
                    true
                }
                Part::If(choice) => {
                    let side = if choice.0.holds(state, layout)? { &choice.1 } else { &choice.2 };
                    side.holds(state, layout, geometry, atoms)?
                }
            };
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
