//! Carrying a zone graph over from one version of a model to the next.
//!
//! Constant intervals and questions are no part of the graph. After an edit of an edge's guard, targets or updates the graph is
//! *patched*: the nodes in that edge's location forget their steps, and all others keep theirs. Some nodes may then
//! be reached no longer. They are still zones with the right successors, so verdicts are unaffected.

use std::sync::Arc;

use pipta_model::{Branch, Edge, EdgeId, Model};
use pipta_polyhedra::{Budget, LimitReached};

use crate::explain::Exploration;
use crate::graph::Graph;
use crate::measure::Abstraction;
use crate::report::{FaultStatus, Progress, Report};

/// In bytes.
const LARGE: usize = 1 << 20;

pub(crate) struct Kept {
    pub model: Arc<Model>,
    pub graph: Graph,
    /// Once patched: the size past which a fresh graph is the better one.
    pub room: Option<usize>,
    /// The exploration with the clocks ignored, which only an edit of intervals leaves true.
    pub untimed: Option<Exploration>,
    /// What measures need of a model without faulty edges, which only an edit of intervals or questions leaves true.
    pub abstraction: Option<Abstraction>,
}

impl Kept {
    pub fn adapt(mut self, model: &Arc<Model>, budget: &Budget) -> Option<Self> {
        let Some(edited) = edited_edges(&self.model, model).filter(|_| self.graph.len() < budget.states()) else {
            self.discard();
            return None;
        };
        self.graph.set_budget(budget);
        self.untimed.take_if(|_| !edited.is_empty() || self.model.goals != model.goals);
        self.abstraction.take_if(|_| !edited.is_empty());
        if !edited.is_empty() {
            if self.graph.patch(model, &edited) != Ok(true) {
                self.discard();
                return None;
            }
            self.room.get_or_insert(2 * self.graph.len());
        }
        Some(Self { model: model.clone(), ..self })
    }

    /// Freeing a large graph takes long enough to delay a keystroke or the next verdict.
    pub fn discard(self) {
        if self.graph.bytes() > LARGE {
            drop(std::thread::Builder::new().spawn(move || drop(self)));
        }
    }
}

/// An error, an avoided fault or a limit may have been met in nodes that are no longer reached.
pub(crate) fn stands_on_patched_graph(report: &Report) -> bool {
    let Ok(findings) = &report.findings else { return false };
    !matches!(report.progress, Progress::Stopped(LimitReached::States | LimitReached::Memory | LimitReached::Heap))
        && !findings.faults.iter().any(|fault| matches!(fault.status, FaultStatus::Avoided(_)))
}

/// The edges whose guards or outcomes differ, if nothing else does but intervals and goals.
fn edited_edges(old: &Model, new: &Model) -> Option<Vec<EdgeId>> {
    let Model {
        parameters,
        whole,
        clocks,
        actions,
        variables,
        assumptions,
        automata,
        locations,
        edges,
        goals: _,
        costs: _,
        measures: _,
        requirements: _,
    } = old;
    let same_frame = (parameters, whole, clocks, actions, variables)
        == (&new.parameters, &new.whole, &new.clocks, &new.actions, &new.variables)
        && old.measured_comparisons() == new.measured_comparisons()
        && (assumptions, automata, locations) == (&new.assumptions, &new.automata, &new.locations)
        && edges
            .iter()
            .map(|edge| (edge.source, edge.action))
            .eq(new.edges.iter().map(|edge| (edge.source, edge.action)));
    let same_branch = |(Branch { probability: _, ends, target, resets, updates }, new): (&Branch, &Branch)| {
        (ends, target, resets, updates) == (&new.ends, &new.target, &new.resets, &new.updates)
    };
    let same_edge = |Edge { source: _, action: _, guard, branches }: &Edge, new: &Edge| {
        (guard, branches.len()) == (&new.guard, new.branches.len())
            && branches.iter().zip(&new.branches).all(same_branch)
    };
    // The labels of an edge whose probabilities read variables hold all of its intervals.
    let is_edited = |old: &Edge, new: &Edge| !same_edge(old, new) || (new.varies() && old != new);
    same_frame.then(|| old.edge_ids().filter(|&edge| is_edited(old.edge(edge), new.edge(edge))).collect())
}
