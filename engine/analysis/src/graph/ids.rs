//! What names the parts of a zone graph.

pub(crate) use pipta_zones::ZoneId as NodeId;

/// A node has the id of its zone, and the initial one comes first.
pub(crate) const ROOT: NodeId = NodeId(0);

pipta_model::define_ids! {
    /// Each automaton's location and each variable's value.
    DiscreteId,
    /// The edges of a step, with the values of the probabilities that read variables.
    LabelId,
    /// A step that fires from one node.
    StepId,
    /// An outcome of such a step, with the node that it leads to.
    SuccessorId,
}

/// An outcome of a step, wherever the step is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct OutcomeId {
    pub label: LabelId,
    pub number: u32,
}
