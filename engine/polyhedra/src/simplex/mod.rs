//! Exact linear programming in the orthant, warm-started from a stored vertex.

mod integer;
mod tableau;

use std::cell::RefCell;
use std::cmp::Ordering;

use num_bigint::BigInt;

use crate::linear::satisfies;
use crate::{Budget, Constraint, LimitReached, Linear, Rational};
use integer::{Fault, Integer, Outcome};
pub(crate) use tableau::Slack;
use tableau::Tableau;

/// A satisfiable system of constraints, solved for one of its vertices.
#[derive(Clone)]
pub(crate) struct Simplex(Stored);

#[derive(Clone)]
enum Stored {
    Small(Tableau<i64>),
    Big(Tableau<BigInt>),
}

thread_local! {
    /// Queries pivot in this copy, so that they do not allocate.
    static SCRATCH: RefCell<Tableau<i64>> = RefCell::default();
}

/// Runs the body on a copy of the tableau in machine integers, and again in big numbers if they overflow.
macro_rules! solve {
    ($simplex:expr, |$tableau:ident| $body:expr) => {
        $simplex.attempt(|$tableau| $body, |$tableau| $body)
    };
}

impl Simplex {
    pub fn orthant(dimensions: usize) -> Self {
        Self(Stored::Small(Tableau::orthant(dimensions)))
    }

    fn store<T: Integer>(tableau: &Tableau<T>) -> Outcome<Self> {
        tableau.converted().map(Stored::Small).or_else(|_| tableau.converted().map(Stored::Big)).map(Self)
    }

    #[inline]
    fn attempt<R>(
        &self,
        small: impl FnOnce(&mut Tableau<i64>) -> Outcome<R>,
        big: impl FnOnce(&mut Tableau<BigInt>) -> Outcome<R>,
    ) -> Result<R, LimitReached> {
        let outcome = match &self.0 {
            Stored::Small(tableau) => {
                let outcome = SCRATCH.with_borrow_mut(|scratch| {
                    scratch.load(tableau);
                    small(scratch)
                });
                match outcome {
                    Err(Fault::Overflow) => tableau.converted().and_then(|mut tableau| big(&mut tableau)),
                    outcome => outcome,
                }
            }
            Stored::Big(tableau) => big(&mut tableau.clone()),
        };
        outcome.map_err(|fault| match fault {
            Fault::Stopped(stop) => stop,
            Fault::Overflow => unreachable!("big numbers do not overflow"),
        })
    }

    pub fn bytes(&self) -> usize {
        match &self.0 {
            Stored::Small(tableau) => tableau.size() * size_of::<i64>(),
            Stored::Big(tableau) => tableau.size() * 2 * size_of::<BigInt>(),
        }
    }

    /// Some point that satisfies the system.
    pub fn point(&self) -> Vec<Rational> {
        match &self.0 {
            Stored::Small(tableau) => tableau.point(std::iter::empty()),
            Stored::Big(tableau) => tableau.point(std::iter::empty()),
        }
    }

    /// The greatest sign that `term` takes at a solution.
    pub fn greatest_sign(&self, term: &Linear, budget: &Budget) -> Result<Ordering, LimitReached> {
        solve!(self, |tableau| tableau.greatest_sign(term, budget))
    }

    pub fn implies(&self, constraint: &Constraint, budget: &Budget) -> Result<bool, LimitReached> {
        Ok(satisfies(self.greatest_sign(&constraint.term, budget)?, constraint.strict))
    }

    pub fn supremum(&self, term: &Linear, budget: &Budget) -> Result<Option<(Rational, bool)>, LimitReached> {
        solve!(self, |tableau| tableau.supremum(term, budget))
    }

    /// Whether some solution also satisfies every `(term, strict)`.
    pub fn admits<'a>(
        &self,
        constraints: impl Iterator<Item = (&'a Linear, bool)> + Clone,
        budget: &Budget,
    ) -> Result<bool, LimitReached> {
        solve!(self, |tableau| tableau.add_all(constraints.clone(), budget))
    }

    /// The system with one more constraint, unless that has no solution.
    pub fn with(&self, constraint: &Constraint, budget: &Budget) -> Result<Option<(Self, Slack)>, LimitReached> {
        solve!(self, |tableau| match tableau.add(&constraint.term, constraint.strict, budget)? {
            Some(slack) => Ok(Some((Self::store(tableau)?, slack))),
            None => Ok(None),
        })
    }

    /// The system without one of its constraints, if the others imply that one.
    pub fn without_redundant(
        &self,
        constraint: &Constraint,
        slack: Slack,
        budget: &Budget,
    ) -> Result<Option<Self>, LimitReached> {
        solve!(self, |tableau| {
            tableau.remove(slack)?;
            if !satisfies(tableau.greatest_sign(&constraint.term, budget)?, constraint.strict) {
                return Ok(None);
            }
            tableau.pop();
            Self::store(tableau).map(Some)
        })
    }

    /// Whether every solution that also satisfies `within` lies in one of the pieces.
    pub fn is_covered<'a>(
        &self,
        within: impl Iterator<Item = (&'a Linear, bool)> + Clone,
        pieces: &[&[Constraint]],
        budget: &Budget,
    ) -> Result<bool, LimitReached> {
        solve!(self, |tableau| Ok(
            !tableau.add_all(within.clone(), budget)? || tableau.uncovered(pieces, budget)?.is_none()
        ))
    }

    /// A solution that lies in none of the pieces.
    pub fn point_outside(
        &self,
        pieces: &[&[Constraint]],
        budget: &Budget,
    ) -> Result<Option<Vec<Rational>>, LimitReached> {
        let terms = || pieces.iter().copied().flatten().map(|constraint| &constraint.term);
        solve!(self, |tableau| Ok(tableau.uncovered(pieces, budget)?.map(|part| part.point(terms()))))
    }
}
