//! Finding the node for a new zone among those of its discrete state.

use std::ops::ControlFlow;

use pipta_polyhedra::{LimitReached, SetId};
use pipta_semantics::{Geometry, Variant};
use smallvec::SmallVec;

use super::archive::BLOCK;
use super::bucket::Bucket;
use super::{DiscreteId, Graph, NO_NODE, NONE, Node, NodeId, OutcomeId, Successor};

/// Zones that go on growing may do so for as long as the constants are far apart, and must not starve the rest.
const MAX_PROMOTIONS: u32 = 32;

/// How many of the largest nodes of a discrete state are compared one by one with a new zone.
const MAX_SCANNED: usize = 2 * BLOCK;

const CHECKS_PER_ARCHIVED: usize = 16;

impl Graph {
    /// Places the candidate zone.
    pub(super) fn place(
        &mut self,
        discrete: DiscreteId,
        valuations: SetId,
        parent: (NodeId, OutcomeId),
        exact: bool,
    ) -> Result<Successor, LimitReached> {
        if discrete.index() >= self.buckets.len() {
            self.buckets.resize_with(discrete.index() + 1, Bucket::default);
        }
        if self.buckets[discrete.index()].largest as usize >= MAX_SCANNED {
            self.archive_oldest(discrete)?;
        }
        let (bucket, geometry) = (&mut self.buckets[discrete.index()], &mut self.stepper.geometry);
        let largest = bucket.largest as usize;
        let found = geometry.zones.find_above(&mut geometry.space, &bucket.nodes[..largest])?;
        let (mut above, mut archived) = (found.map(|index| bucket.nodes[index]), Vec::new());
        if let Some(archive) = bucket.archive.as_ref().filter(|_| above.is_none()) {
            let is_largest = |node: NodeId| self.nodes[node.index()].above == NO_NODE;
            archive.search(geometry, true, |node| {
                above = Some(node).filter(|&node| is_largest(node));
                if above.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            })?;
            if above.is_none() {
                archive.search(geometry, false, |node| {
                    archived.extend(Some(node).filter(|&node| is_largest(node)));
                    ControlFlow::Continue(())
                })?;
            }
        }
        let Geometry { zones, space, .. } = geometry;
        if let Some(above) = above {
            let mut equal = zones.find_below(space, &[above])?.map(|_| above);
            let mut rest = &bucket.nodes[largest..];
            while exact && equal.is_none() {
                let Some(index) = zones.find_above(space, rest)? else { break };
                equal = zones.find_below(space, &rest[index..=index])?.map(|_| rest[index]);
                rest = &rest[index + 1..];
            }
            if let Some(equal) = equal {
                if self.stepper.system.variant == Variant::Widened
                    && let Some((zones, space)) = self.stepper.geometry.parametric()
                {
                    self.nodes[equal.index()].widened |= !zones.is_same(space, equal)?;
                }
                return Ok(Successor::new(equal, true));
            }
            if !exact {
                return Ok(Successor::new(above, false));
            }
        }

        if self.nodes.len() >= self.budget.states().max(1) {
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
        debug_assert_eq!(id.index(), self.nodes.len());
        self.nodes.push(Node {
            discrete,
            valuations,
            steps: NONE..NONE,
            above: above.unwrap_or(NO_NODE),
            parent: parent.0,
            outcome: parent.1,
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
                let smaller = &mut self.nodes[bucket.nodes[next].index()];
                smaller.above = id;
                outgrows |= smaller.steps.start != NONE;
                bucket.nodes[next..bucket.largest as usize].rotate_left(1);
                bucket.largest -= 1;
            }
            for node in archived {
                self.nodes[node.index()].above = id;
                outgrows |= self.nodes[node.index()].steps.start != NONE;
                bucket.nodes.push(node);
            }
            bucket.outgrown += u32::from(outgrows);
            self.nodes[id.index()].promising |= outgrows && bucket.outgrown <= MAX_PROMOTIONS;
        }
        Ok(Successor::new(id, true))
    }

    #[cold]
    fn archive_oldest(&mut self, discrete: DiscreteId) -> Result<(), LimitReached> {
        // Each of these zones took dozens of comparisons, which a search on a small budget must pay for.
        (0..BLOCK * CHECKS_PER_ARCHIVED).try_for_each(|_| self.budget().check())?;
        let bucket = &mut self.buckets[discrete.index()];
        let oldest = bucket.largest as usize - BLOCK..bucket.largest as usize;
        bucket.archive.get_or_insert_default().add(&mut self.stepper.geometry, &bucket.nodes[oldest.clone()])?;
        bucket.nodes.drain(oldest);
        bucket.largest -= BLOCK as u32;
        Ok(())
    }

    /// The other nodes with the same discrete state.
    pub fn peers(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let bucket = &self.buckets[self.node(node).discrete.index()];
        let archived =
            bucket.archive.iter().flat_map(|archive| &archive.nodes).filter(|&&peer| self.above(peer).is_none());
        bucket.nodes.iter().chain(archived).copied().filter(move |&peer| peer != node)
    }

    /// The first of some peers that simulates the node.
    pub fn first_above(&mut self, node: NodeId, peers: &[NodeId]) -> Result<Option<NodeId>, LimitReached> {
        if peers.is_empty() {
            return Ok(None);
        }
        self.recall(node)?;
        self.stepper.stay()?;
        let Geometry { zones, space, .. } = &mut self.stepper.geometry;
        Ok(zones.find_above(space, peers)?.map(|index| peers[index]))
    }
}
