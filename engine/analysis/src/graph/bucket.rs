use smallvec::SmallVec;

use super::ids::NodeId;

/// The nodes of one discrete state.
#[derive(Default)]
pub(super) struct Bucket {
    /// The largest nodes come first: those that no other simulates.
    pub nodes: SmallVec<[NodeId; 4]>,
    pub largest: u32,
    /// How often a new node has outgrown one that was expanded.
    pub outgrown: u32,
}
