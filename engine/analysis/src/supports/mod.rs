//! The paper's feasible supports: the sets of branches outside which a distribution can be 0 and still add up to 1.
//!
//! The paper enumerates them. Here an edge has a *slack*, how far its upper bounds add up beyond 1. A support is
//! feasible if the branches that it leaves out have lower bound 0, and upper bounds that add up to at most the slack.
//! This file has what follows for each branch in any state, and `pick` chooses supports for one step.
//!
//! Where an edge's probabilities are not constant, every branch may be positive and none must, until a step's label says
//! more. [`BranchSet::follows`], [`Supports::faulty_edges`] and [`Supports::in_step`] look at the label.

mod branches;
mod pick;

pub(crate) use branches::{BranchSet, closure};

use std::borrow::Cow;
use std::sync::Arc;

use num_traits::One;
use pipta_model::{BranchId, Edge, EdgeId, Model};
use pipta_polyhedra::Rational;

use crate::graph::{Evaluated, Graph, LabelId};

#[derive(Clone)]
pub(crate) struct Supports {
    /// Every branch.
    pub listed: BranchSet,
    /// Those that can be positive. A faulty edge has none.
    pub possible: BranchSet,
    /// Those that cannot be 0. A faulty edge has none.
    pub forced: BranchSet,
    faulty: Vec<bool>,
    /// By edge: its probabilities are not constant.
    varies: Vec<bool>,
    /// By edge.
    slack: Vec<Rational>,
    /// By branch: its upper bound.
    high: Vec<Rational>,
}

impl Supports {
    pub fn new(model: &Model) -> Self {
        let (mut starts, mut possible, mut forced) = (vec![0], Vec::new(), Vec::new());
        let (mut faulty, mut slack, mut high) = (Vec::new(), Vec::new(), Vec::new());
        for (id, edge) in model.edge_ids().zip(&model.edges) {
            starts.push(possible.len() + edge.branches.len());
            high.extend(edge.branches.iter().map(|branch| Rational::from(&branch.probability.high)));
            if edge.varies() {
                possible.extend(edge.branches.iter().map(|_| true));
                forced.extend(edge.branches.iter().map(|_| false));
                faulty.push(false);
                slack.push(Rational::ZERO);
                continue;
            }
            if let [only] = &edge.branches[..] {
                let certain = only.probability.high.is_one();
                possible.push(certain);
                forced.push(certain);
                faulty.push(!certain);
                slack.push(Rational::ZERO);
                continue;
            }
            let evaluated = Evaluated::new(id, edge.distribution());
            possible.extend(evaluated.branches.iter().map(|branch| branch.0));
            forced.extend(evaluated.branches.iter().map(|branch| branch.1));
            faulty.push(evaluated.faulty);
            slack.push(slack_of(&evaluated));
        }
        let starts: Arc<[usize]> = starts.into();
        let set = |followed, rule| BranchSet { rule, starts: starts.clone(), followed };
        Self {
            listed: set(vec![true; high.len()], |_| true),
            possible: set(possible, |(possible, _)| possible),
            forced: set(forced, |(_, forced)| forced),
            varies: model.edges.iter().map(Edge::varies).collect(),
            faulty,
            slack,
            high,
        }
    }

    /// What holds in a step, for picking its supports.
    pub fn in_step(&self, graph: &Graph, label: LabelId) -> Cow<'_, Self> {
        let mut supports = Cow::Borrowed(self);
        for evaluated in graph.evaluated(label) {
            let (supports, edge) = (supports.to_mut(), evaluated.edge);
            supports.slack[edge.index()] = slack_of(evaluated);
            for (index, (interval, &(possible, forced))) in
                evaluated.distribution.intervals().iter().zip(&evaluated.branches).enumerate()
            {
                let branch = BranchId { edge, index };
                supports.possible.set(branch, possible);
                supports.forced.set(branch, forced);
                supports.high[self.listed.position(branch)] = (&interval.high).into();
            }
        }
        supports
    }

    /// The edges of a step that are faulty in it.
    #[inline]
    pub fn faulty_edges(&self, graph: &Graph, label: LabelId) -> impl Iterator<Item = EdgeId> {
        let varying =
            graph.evaluated(label).iter().filter(|evaluated| evaluated.faulty).map(|evaluated| evaluated.edge);
        graph.edges(label).iter().copied().filter(|&edge| self.is_faulty(edge)).chain(varying)
    }

    /// Whether each of an edge's branches can be positive, in every state.
    pub fn all_possible(&self, edge: EdgeId) -> bool {
        !self.varies[edge.index()] && !self.possible.branches(edge).contains(&false)
    }

    /// Whether an edge is faulty in every state.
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

fn slack_of(evaluated: &Evaluated) -> Rational {
    &Rational::from(&evaluated.distribution.sum().high) - &Rational::ONE
}
