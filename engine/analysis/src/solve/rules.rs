//! What the intervals say of each branch, whatever state it is taken in.

use std::sync::Arc;

use num_traits::{One, Signed};
use pipta_model::{BranchId, EdgeId, LocationId, Model};
use pipta_polyhedra::Rational;

use crate::graph::{Graph, Turn};

/// The branches that a search follows.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Route {
    /// Where each edge's branches start in `followed`, and where the last ends.
    starts: Arc<[usize]>,
    followed: Vec<bool>,
}

impl Route {
    fn position(&self, branch: BranchId) -> usize {
        self.starts[branch.edge.index()] + branch.index
    }

    pub fn branches(&self, edge: EdgeId) -> &[bool] {
        &self.followed[self.starts[edge.index()]..self.starts[edge.index() + 1]]
    }

    pub fn has(&self, branch: BranchId) -> bool {
        self.followed[self.position(branch)]
    }

    pub fn set(&mut self, branch: BranchId, followed: bool) {
        let position = self.position(branch);
        self.followed[position] = followed;
    }

    #[inline]
    pub fn follows(&self, graph: &Graph, turn: Turn) -> bool {
        graph.network.branches_reversed(graph.edges(turn.label), turn.outcome as usize).all(|branch| self.has(branch))
    }

    /// For each location, whether its automaton can get from it to one of `targets`, guards aside.
    pub fn leads_to(&self, model: &Model, targets: impl IntoIterator<Item = LocationId>) -> Vec<bool> {
        closure(model, self.arcs(model).map(|(source, target)| (target, source)), targets)
    }

    /// For each location, whether its automaton can get to it, guards aside.
    pub fn reaches(&self, model: &Model) -> Vec<bool> {
        closure(model, self.arcs(model), model.automata.iter().map(|automaton| automaton.initial))
    }

    fn arcs(&self, model: &Model) -> impl Iterator<Item = (LocationId, LocationId)> {
        let all = model.edges.iter().flat_map(|edge| edge.branches.iter().map(|branch| (edge.source, branch.target)));
        all.zip(&self.followed).filter(|(_, followed)| **followed).map(|(arc, _)| arc)
    }
}

fn closure(
    model: &Model,
    arcs: impl Iterator<Item = (LocationId, LocationId)>,
    seeds: impl IntoIterator<Item = LocationId>,
) -> Vec<bool> {
    let mut inside = vec![false; model.locations.len()];
    let mut stack: Vec<_> = seeds.into_iter().collect();
    let mut arcs: Vec<_> = arcs.take(if stack.is_empty() { 0 } else { usize::MAX }).collect();
    arcs.sort_unstable();
    while let Some(location) = stack.pop() {
        if !std::mem::replace(&mut inside[location.index()], true) {
            let from = &arcs[arcs.partition_point(|arc| arc.0 < location)..];
            stack.extend(from.iter().take_while(|arc| arc.0 == location).map(|arc| arc.1));
        }
    }
    inside
}

pub(crate) struct Rules {
    /// Every branch.
    pub listed: Route,
    /// Those that can be positive. A faulty edge has none.
    pub possible: Route,
    /// Those that cannot be 0. A faulty edge has none.
    pub forced: Route,
    faulty: Vec<bool>,
    /// By edge: how far the upper bounds add up beyond 1, which is how much of them can be given up.
    slack: Vec<Rational>,
    high: Vec<Rational>,
}

impl Rules {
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
        let route = |followed| Route { starts: starts.clone(), followed };
        Self {
            listed: route(vec![true; high.len()]),
            possible: route(possible),
            forced: route(forced),
            faulty,
            slack,
            high,
        }
    }

    pub fn is_faulty(&self, edge: EdgeId) -> bool {
        self.faulty[edge.index()]
    }

    pub(super) fn slack(&self, edge: EdgeId) -> &Rational {
        &self.slack[edge.index()]
    }

    pub(super) fn high(&self, branch: BranchId) -> &Rational {
        &self.high[self.listed.position(branch)]
    }

    /// Whether some edge has more than one support.
    pub fn has_picks(&self) -> bool {
        self.possible != self.forced
    }
}
