//! The valuations of an edge's parameters, cut into *cells*: polyhedra on each of which the same supports are feasible.
//!
//! Whether a support is feasible is linear in the ends of the intervals, so any one point speaks for its whole cell.

use std::collections::BTreeSet;

use num_traits::Signed;
use pipta_model::{Distribution, Edge, Expr, Interval};
use pipta_polyhedra::{Budget, Constraint, LimitReached, Linear, Polyhedron, Rational};
use pipta_semantics::linear;

/// The lower and upper end of each interval of an edge, in one state.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Terms(pub Vec<[Linear; 2]>);

impl Terms {
    pub fn new(edge: &Edge, offsets: &[Interval], parameters: usize) -> Self {
        let terms = edge.branches.iter().zip(offsets).map(|(branch, Interval { low, high })| match &branch.ends {
            Some(ends) => {
                [(&ends.low.0, low), (&ends.high.0, high)].map(|(end, at)| linear(end, at.into(), parameters))
            }
            None => [low, high].map(|end| Linear::constant(parameters, end.into())),
        });
        Self(terms.collect())
    }

    /// `None` if the edge's probabilities read variables.
    pub fn in_every_state(edge: &Edge, parameters: usize) -> Option<Self> {
        let offsets = edge.branches.iter().map(|branch| match &branch.ends {
            None => Some(branch.probability.clone()),
            Some(ends) => match (&ends.low.0.offset, &ends.high.0.offset) {
                (Expr::Constant(low), Expr::Constant(high)) => Some(Interval { low: low.clone(), high: high.clone() }),
                _ => None,
            },
        });
        Some(Self::new(edge, &offsets.collect::<Option<Vec<_>>>()?, parameters))
    }

    pub fn at(&self, point: &[Rational]) -> Distribution {
        let interval = |[low, high]: &[Linear; 2]| Interval {
            low: low.evaluate(point).to_big(),
            high: high.evaluate(point).to_big(),
        };
        Distribution::new(self.0.iter().map(interval).collect())
    }

    /// The same, with 0 for the branches that cannot be positive at a point.
    pub fn possible_at(&self, point: &[Rational]) -> Self {
        let (distribution, zero) = (self.at(point), Linear::constant(point.len(), Rational::ZERO));
        let is_possible = |branch| distribution.attainable(branch).is_some_and(|it| it.high.is_positive());
        let kept = |(branch, ends): (_, &[Linear; 2])| {
            if is_possible(branch) { ends.clone() } else { [zero.clone(), zero.clone()] }
        };
        Self(self.0.iter().enumerate().map(kept).collect())
    }

    /// The parameters that the ends have.
    pub fn parameters(&self) -> Vec<usize> {
        parameters_of(self.0.iter().flatten())
    }

    /// Cuts each of some polyhedra into cells.
    pub fn cut(&self, all: Vec<Polyhedron>, budget: &Budget) -> Result<Vec<Polyhedron>, LimitReached> {
        let excess = |side: usize| {
            let minus_one = Linear::constant(self.0[0][0].coefficients().len(), (-1).into());
            self.0.iter().fold(minus_one, |sum, ends| &sum + &ends[side])
        };
        let (overflow, slack) = (excess(0), excess(1));
        let (mut sound, mut cells) = (all, Vec::new());
        for fault in self.0.iter().map(|[low, high]| low - high).chain([overflow.clone(), -&slack]) {
            let [kept, faulty] = sides(sound, fault, budget)?;
            cells.extend(faulty);
            sound = kept;
        }
        for term in self.0.iter().flatten().cloned().chain([-&overflow]) {
            sound = sides(sound, term, budget)?.concat();
        }
        for cell in sound {
            let mut parts = vec![cell.clone()];
            for left in self.slacks(&cell, &slack, budget)? {
                parts = sides(parts, -&left, budget)?.concat();
            }
            cells.extend(parts);
        }
        Ok(cells)
    }

    /// What is left of the slack without each set of branches that might be dropped somewhere in a cell.
    fn slacks(&self, cell: &Polyhedron, slack: &Linear, budget: &Budget) -> Result<BTreeSet<Linear>, LimitReached> {
        let (point, mut all) = (cell.sample(), BTreeSet::from([slack.clone()]));
        let droppable = || self.0.iter().filter(|[low, _]| low.evaluate(&point).is_zero()).map(|[_, high]| high);
        if slack.is_constant() && droppable().all(Linear::is_constant) {
            return Ok(BTreeSet::new());
        }
        for high in droppable() {
            for left in all.iter().map(|left| left - high).collect::<Vec<_>>() {
                budget.check()?;
                if !cell.implies(&Constraint { term: left.clone(), strict: true }, budget)? {
                    all.insert(left);
                }
            }
        }
        Ok(all)
    }
}

/// In order.
pub(crate) fn parameters_of<'a>(terms: impl IntoIterator<Item = &'a Linear>) -> Vec<usize> {
    let factors = terms.into_iter().flat_map(|term| term.coefficients().iter().enumerate());
    BTreeSet::from_iter(factors.filter(|it| !it.1.is_zero()).map(|it| it.0)).into_iter().collect()
}

/// The parts where a term is at most 0, and those where it is positive.
fn sides(all: Vec<Polyhedron>, term: Linear, budget: &Budget) -> Result<[Vec<Polyhedron>; 2], LimitReached> {
    let (constraint, mut sides) = (Constraint::weak(term), [Vec::new(), Vec::new()]);
    for piece in all {
        budget.check()?;
        for (side, bound) in sides.iter_mut().zip([constraint.clone(), constraint.negated()]) {
            side.extend(piece.restricted(&[bound], budget)?);
        }
    }
    Ok(sides)
}
