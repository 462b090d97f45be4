//! Finding the node for a new zone among those of its discrete state.

use pipta_polyhedra::{LimitReached, SetId};
use smallvec::SmallVec;

use super::{Graph, NONE, Node, NodeId, Slot, Turn};
use crate::network::{Geometry, Precision};

/// Zones that go on growing may do so for as long as the constants are far apart, and must not starve the rest.
const MAX_PROMOTIONS: u32 = 32;

/// The nodes of one discrete state.
#[derive(Default)]
pub(super) struct Bucket {
    /// The largest nodes come first: those that no other simulates.
    nodes: SmallVec<[NodeId; 4]>,
    largest: u32,
    /// How often a new node has outgrown one that was expanded.
    outgrown: u32,
}

impl Graph {
    /// Places the candidate zone.
    pub(super) fn place(
        &mut self,
        discrete: u32,
        valuations: SetId,
        parent: (NodeId, Turn),
        exact: bool,
    ) -> Result<Slot, LimitReached> {
        if discrete as usize >= self.buckets.len() {
            self.buckets.resize_with(discrete as usize + 1, Bucket::default);
        }
        let bucket = &mut self.buckets[discrete as usize];
        let Geometry { zones, space } = &mut self.geometry;
        let largest = bucket.largest as usize;
        let above = zones.find_above(space, &bucket.nodes[..largest])?.map(|index| bucket.nodes[index]);
        if let Some(above) = above {
            let mut equal = zones.find_below(space, &[above])?.map(|_| above);
            let mut rest = &bucket.nodes[largest..];
            while exact && equal.is_none() {
                let Some(index) = zones.find_above(space, rest)? else { break };
                equal = zones.find_below(space, &rest[index..=index])?.map(|_| rest[index]);
                rest = &rest[index + 1..];
            }
            if let Some(equal) = equal {
                if let (Precision::Widened, Some(zones)) = (self.precision, zones.as_parametric()) {
                    self.nodes[equal as usize].widened |= !zones.is_same(space, equal)?;
                }
                return Ok(Slot::new(equal, true));
            }
            if !exact {
                return Ok(Slot::new(above, false));
            }
        }

        if self.nodes.len() >= self.allowance.states.max(1) {
            return Err(LimitReached::States);
        }
        // Whatever may stop comes before any change. Half a change would let two nodes simulate each other.
        let (mut smaller, mut next) = (SmallVec::<[usize; 8]>::new(), 0);
        while above.is_none()
            && let Some(index) = zones.find_below(space, &bucket.nodes[next..largest])?
        {
            smaller.push(next + index);
            next += index + 1;
        }
        let universal = zones.is_universal();
        let id = zones.keep(space)?;
        debug_assert_eq!(id as usize, self.nodes.len());
        self.nodes.push(Node {
            discrete,
            valuations,
            steps: NONE..NONE,
            above: above.unwrap_or(NONE),
            parent: parent.0,
            turn: parent.1,
            promising: universal,
            widened: false,
        });
        bucket.nodes.push(id);
        if above.is_none() {
            // The newest goes first, since it is the likeliest to simulate the next.
            let last = bucket.nodes.len() - 1;
            bucket.nodes.swap(largest, last);
            bucket.nodes[..=largest].rotate_right(1);
            bucket.largest += 1;
            let mut outgrows = false;
            for (moved, index) in smaller.into_iter().enumerate() {
                let next = 1 + index - moved;
                let smaller = &mut self.nodes[bucket.nodes[next] as usize];
                smaller.above = id;
                outgrows |= smaller.steps.start != NONE;
                bucket.nodes[next..bucket.largest as usize].rotate_left(1);
                bucket.largest -= 1;
            }
            bucket.outgrown += u32::from(outgrows);
            self.nodes[id as usize].promising |= outgrows && bucket.outgrown <= MAX_PROMOTIONS;
        }
        Ok(Slot::new(id, true))
    }

    /// The other nodes with the same discrete state.
    pub fn peers(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        self.buckets[self.node(node).discrete as usize].nodes.iter().copied().filter(move |&peer| peer != node)
    }

    /// The first of some peers that simulates the node.
    pub fn first_above(&mut self, node: NodeId, peers: &[NodeId]) -> Result<Option<NodeId>, LimitReached> {
        if peers.is_empty() {
            return Ok(None);
        }
        self.recall(node)?;
        self.stay()?;
        Ok(self.geometry.zones.find_above(&mut self.geometry.space, peers)?.map(|index| peers[index]))
    }
}
