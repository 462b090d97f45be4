//! The edge that a repair works on.

use itertools::Itertools;
use pipta_analysis::{Cause, FaultStatus, Findings};
use pipta_model::{Distribution, EdgeId};
use pipta_report::Snapshot;
use pipta_syntax::{Lowered, ast};

use crate::written;

/// An edge as it is written, with all that it stands for.
pub(super) struct WrittenEdge<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) lowered: &'a Lowered,
    pub(super) location: &'a ast::Location,
    pub(super) syntax: &'a ast::Edge,
    pub(super) instances: Vec<EdgeId>,
    /// Each of those that the instances have, once.
    pub(super) distributions: Vec<Distribution>,
}

impl<'a> WrittenEdge<'a> {
    pub(super) fn new(snapshot: &'a Snapshot, lowered: &'a Lowered, instance: EdgeId) -> Option<Self> {
        let (location, syntax) = written::edge_at(snapshot, lowered.map.edge(instance).whole.start)?;
        let instances = written::instances(lowered, syntax.span);
        let distributions = instances.iter().map(|id| lowered.model.edge(*id).distribution()).unique().collect();
        Some(Self { snapshot, lowered, location, syntax, instances, distributions })
    }

    /// Some probability is not a constant, so no change of a number mends the edge.
    pub(super) fn varies(&self) -> bool {
        self.instances.iter().any(|id| self.lowered.model.edge(*id).varies())
    }

    /// The text of another edge of the model, if its probabilities are constants.
    pub(super) fn other(&self, edge: EdgeId) -> Option<Self> {
        Self::new(self.snapshot, self.lowered, edge).filter(|other| !other.varies())
    }

    /// If the edge makes the model inconsistent: how, by the shortest run.
    pub(super) fn cause(&self, findings: &'a Findings) -> Option<&'a Cause> {
        let causes = findings.faults.iter().filter_map(|fault| match &fault.status {
            FaultStatus::Cause(cause) if self.instances.binary_search(&fault.edge).is_ok() => Some(cause),
            _ => None,
        });
        causes.min_by_key(|cause| cause.length())
    }

    pub(super) fn target(&self, branch: usize) -> &'a str {
        self.syntax.branches[branch].target.span.of(&self.snapshot.text)
    }
}
