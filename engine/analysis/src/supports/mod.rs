//! The paper's feasible supports: the sets of branches outside which a distribution can be 0 and still add up to 1.
//!
//! The paper enumerates them. Here an edge has a *slack*, how far its upper bounds add up beyond 1. A support is
//! feasible if the branches that it leaves out have lower bound 0, and upper bounds that add up to at most the slack.
//! This file has what follows for each branch in any state, and `pick` chooses supports for one step.

mod branches;
mod pick;

pub(crate) use branches::{BranchSet, closure};

use std::sync::Arc;

use num_traits::{One, Signed};
use pipta_model::{BranchId, EdgeId, Model};
use pipta_polyhedra::Rational;

pub(crate) struct Supports {
    /// Every branch.
    pub listed: BranchSet,
    /// Those that can be positive. A faulty edge has none.
    pub possible: BranchSet,
    /// Those that cannot be 0. A faulty edge has none.
    pub forced: BranchSet,
    faulty: Vec<bool>,
    /// By edge.
    slack: Vec<Rational>,
    /// By branch: its upper bound.
    high: Vec<Rational>,
}

impl Supports {
    pub fn new(model: &Model) -> Self {
        let (mut starts, mut possible, mut forced) = (vec![0], Vec::new(), Vec::new());
        let (mut faulty, mut slack, mut high) = (Vec::new(), Vec::new(), Vec::new());
        for edge in &model.edges {
            starts.push(possible.len() + edge.branches.len());
            high.extend(edge.branches.iter().map(|branch| Rational::from(&branch.probability.high)));
            if let [only] = &edge.branches[..] {
                let certain = only.probability.high.is_one();
                possible.push(certain);
                forced.push(certain);
                faulty.push(!certain);
                slack.push(Rational::ZERO);
                continue;
            }
            let distribution = edge.distribution();
            for attainable in (0..edge.branches.len()).map(|branch| distribution.attainable(branch)) {
                possible.push(attainable.as_ref().is_some_and(|interval| interval.high.is_positive()));
                forced.push(attainable.is_some_and(|interval| interval.low.is_positive()));
            }
            faulty.push(distribution.is_faulty());
            slack.push(&Rational::from(&distribution.sum().high) - &Rational::ONE);
        }
        let starts: Arc<[usize]> = starts.into();
        let set = |followed| BranchSet { starts: starts.clone(), followed };
        Self { listed: set(vec![true; high.len()]), possible: set(possible), forced: set(forced), faulty, slack, high }
    }

    pub fn is_faulty(&self, edge: EdgeId) -> bool {
        self.faulty[edge.index()]
    }

    fn slack(&self, edge: EdgeId) -> &Rational {
        &self.slack[edge.index()]
    }

    fn high(&self, branch: BranchId) -> &Rational {
        &self.high[self.listed.position(branch)]
    }

    /// Whether some edge has more than one support.
    pub fn has_picks(&self) -> bool {
        self.possible != self.forced
    }
}
