use smallvec::SmallVec;

use super::archive::Archive;
use super::ids::NodeId;

/// The nodes of one discrete state.
#[derive(Default)]
pub(super) struct Bucket {
    /// The largest nodes come first: those that no other simulates.
    pub nodes: SmallVec<[NodeId; 4]>,
    pub largest: u32,
    /// The older of the largest nodes, if there are many. One that is outgrown joins `nodes` again, and is then ignored here.
    pub archive: Option<Box<Archive>>,
    /// How often a new node has outgrown one that was expanded.
    pub outgrown: u32,
}
