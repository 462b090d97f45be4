//! Sets of branches, which say what a search follows.

use std::sync::Arc;

use pipta_model::{BranchId, EdgeId, LocationId, Model};

use crate::graph::{Graph, OutcomeId};

#[derive(Clone)]
pub(crate) struct BranchSet {
    /// Whether a branch whose probability is not constant is followed, given whether it can be positive and whether it must.
    pub(super) rule: fn((bool, bool)) -> bool,
    /// Where each edge's branches start in `followed`, and where the last ends.
    pub(super) starts: Arc<[usize]>,
    pub(super) followed: Vec<bool>,
}

impl PartialEq for BranchSet {
    fn eq(&self, other: &Self) -> bool {
        self.followed == other.followed
    }
}

impl BranchSet {
    pub(super) fn position(&self, branch: BranchId) -> usize {
        self.starts[branch.edge.index()] + branch.index
    }

    pub fn branches(&self, edge: EdgeId) -> &[bool] {
        &self.followed[self.starts[edge.index()]..self.starts[edge.index() + 1]]
    }

    pub fn ignores_intervals(&self) -> bool {
        (self.rule)((false, false))
    }

    pub fn has(&self, branch: BranchId) -> bool {
        self.followed[self.position(branch)]
    }

    pub fn set(&mut self, branch: BranchId, followed: bool) {
        let position = self.position(branch);
        self.followed[position] = followed;
    }

    #[inline]
    pub fn follows(&self, graph: &Graph, outcome: OutcomeId) -> bool {
        let evaluated = graph.evaluated(outcome.label);
        graph.network().branches_reversed(graph.edges(outcome.label), outcome.number as usize).all(|branch| {
            let own = evaluated.iter().find(|evaluated| evaluated.edge == branch.edge);
            own.map_or_else(|| self.has(branch), |own| (self.rule)(own.branches[branch.index]))
        })
    }

    /// For each location, whether its automaton can get from it to one of `targets`, guards aside.
    pub fn leads_to(&self, model: &Model, targets: impl IntoIterator<Item = LocationId>) -> Vec<bool> {
        let arcs = self.arcs(model).map(|(source, target)| (target, source));
        closure(model.locations.len(), arcs, targets.into_iter().map(LocationId::index))
    }

    /// For each location, whether its automaton can get to it, guards aside.
    pub fn reaches(&self, model: &Model) -> Vec<bool> {
        closure(
            model.locations.len(),
            self.arcs(model),
            model.automata.iter().map(|automaton| automaton.initial.index()),
        )
    }

    fn arcs(&self, model: &Model) -> impl Iterator<Item = (usize, usize)> {
        let all = model.edges.iter().flat_map(|edge| edge.branches.iter().map(|branch| (edge.source, branch.target)));
        all.zip(&self.followed)
            .filter(|(_, followed)| **followed)
            .map(|((source, target), _)| (source.index(), target.index()))
    }
}

/// For each of `count` vertices, whether some arcs lead to it from a seed.
pub(crate) fn closure(
    count: usize,
    arcs: impl Iterator<Item = (usize, usize)>,
    seeds: impl IntoIterator<Item = usize>,
) -> Vec<bool> {
    let mut inside = vec![false; count];
    let mut stack: Vec<_> = seeds.into_iter().collect();
    let mut arcs: Vec<_> = arcs.take(if stack.is_empty() { 0 } else { usize::MAX }).collect();
    arcs.sort_unstable();
    while let Some(vertex) = stack.pop() {
        if !std::mem::replace(&mut inside[vertex], true) {
            let from = &arcs[arcs.partition_point(|arc| arc.0 < vertex)..];
            stack.extend(from.iter().take_while(|arc| arc.0 == vertex).map(|arc| arc.1));
        }
    }
    inside
}
