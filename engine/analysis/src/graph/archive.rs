//! An index of many incomparable zones of one discrete state: a tree whose every node has the envelope of the zones
//! below it, so that a search skips most of them.

use std::ops::ControlFlow;

use pipta_polyhedra::LimitReached;
use pipta_semantics::Geometry;
use pipta_zones::EnvelopeId;

use super::ids::NodeId;

/// How many zones a leaf has, and how many children any other node.
pub(super) const BLOCK: usize = 16;

#[derive(Default)]
pub(super) struct Archive {
    pub nodes: Vec<NodeId>,
    /// By height: the envelope of each full block of the level below.
    levels: Vec<Vec<EnvelopeId>>,
}

impl Archive {
    /// Adds one [`BLOCK`] of nodes, or nothing if a limit is met.
    pub fn add(&mut self, Geometry { zones, space, .. }: &mut Geometry, block: &[NodeId]) -> Result<(), LimitReached> {
        let mut envelopes = vec![zones.envelop(space, block, &[])?];
        for level in self.levels.iter().take_while(|level| level.len() % BLOCK == BLOCK - 1) {
            let children = [&level[level.len() + 1 - BLOCK..], &envelopes[envelopes.len() - 1..]].concat();
            envelopes.push(zones.envelop(space, &[], &children)?);
        }
        self.levels.resize(self.levels.len().max(envelopes.len()), Vec::new());
        self.levels.iter_mut().zip(envelopes).for_each(|(level, envelope)| level.push(envelope));
        self.nodes.extend_from_slice(block);
        Ok(())
    }

    /// Visits the nodes that simulate the candidate zone (`above`), or else those that it simulates, newest first.
    pub fn search(
        &self,
        Geometry { zones, space, .. }: &mut Geometry,
        above: bool,
        mut visit: impl FnMut(NodeId) -> ControlFlow<()>,
    ) -> Result<(), LimitReached> {
        let mut stack = Vec::new();
        for (height, level) in self.levels.iter().enumerate().rev() {
            stack.extend((level.len() - level.len() % BLOCK..level.len()).map(|index| (height, index)));
        }
        while let Some((height, index)) = stack.pop() {
            if !zones.may_hold(space, self.levels[height][index], above)? {
                continue;
            }
            let children = index * BLOCK..(index + 1) * BLOCK;
            if height > 0 {
                stack.extend(children.map(|child| (height - 1, child)));
                continue;
            }
            let mut rest = &self.nodes[children];
            while let Some(found) =
                if above { zones.find_above(space, rest)? } else { zones.find_below(space, rest)? }
            {
                if visit(rest[found]).is_break() {
                    return Ok(());
                }
                rest = &rest[found + 1..];
            }
        }
        Ok(())
    }
}
