//! Acceleration of cycles in which time passes.
//!
//! Take the clocks that a cycle does not reset, and a zone in which they are past their upper ceilings, so that a
//! greater value can only enable more. Suppose that going round once leads to a zone that simulates this one with
//! those clocks advanced a little. Then so does every further round, and the zone with them advanced by any amount is
//! simulated, point by point, by zones that are reached.
//!
//! The result is no state of the zone graph. It merges states whose picks may differ, so it serves only to follow
//! branches that every pick takes.

use pipta_polyhedra::Rational;

use super::successors::localise;
use super::{Graph, Halt, NodeId, Turn};
use crate::network::Geometry;

impl Graph {
    /// The node for any number of rounds of `cycle` from `node`, if the argument above applies. `nudge` is positive.
    pub fn accelerate(&mut self, node: NodeId, cycle: &[Turn], nudge: &Rational) -> Result<Option<NodeId>, Halt> {
        let cycle: Vec<_> = cycle.iter().map(|&turn| self.choice(turn)).collect();
        let (invariant, _) = self.invariant(node)?;
        self.recall(node)?;
        let frame = &self.scratch.target;
        // A stored zone may have forgotten its invariant, and points outside that cannot stand on their own.
        let mut inside = Vec::new();
        localise(&invariant, frame, &mut inside);
        let mut kept = vec![true; frame.clocks.len()];
        kept[0] = false;
        for clock in cycle.iter().flatten().flat_map(|&branch| self.network.resets(branch)) {
            kept[frame.positions[clock.index() + 1] as usize] = false;
        }
        let Geometry { zones, space } = &mut self.geometry;
        let Some(parametric) = zones.as_parametric().filter(|_| kept.contains(&true)) else { return Ok(None) };
        let past = (0..).zip(&frame.ceilings).filter(|(clock, _)| kept[*clock as usize]);
        let past: Option<Vec<_>> = past.map(|(clock, ceilings)| parametric.past(clock, ceilings.upper)).collect();
        match past {
            Some(atoms) if zones.constrain(space, &[inside, atoms.concat()].concat())? => {}
            _ => return Ok(None),
        }
        let start = self.place_firing(node)?;

        let mut end = start;
        for choice in &cycle {
            let Some(next) = self.follow(end, choice)? else { return Ok(None) };
            end = next;
        }
        if !self.same_discrete_state(start, end) {
            return Ok(None);
        }
        self.advance(start, &kept, Some(nudge))?;
        self.stay()?;
        if self.geometry.zones.find_above(&mut self.geometry.space, &[end])?.is_none() {
            return Ok(None);
        }
        self.advance(start, &kept, None)?;
        self.place_firing(node).map(Some)
    }

    fn advance(&mut self, node: NodeId, clocks: &[bool], amount: Option<&Rational>) -> Result<(), Halt> {
        self.recall(node)?;
        let Geometry { zones, space } = &mut self.geometry;
        zones.as_parametric().expect("only parametric zones get here").advance(space, clocks, amount);
        Ok(())
    }

    /// The node for the firing zone, in the discrete state of `node`.
    fn place_firing(&mut self, node: NodeId) -> Result<NodeId, Halt> {
        self.stay()?;
        let valuations = self.geometry.zones.valuations(&mut self.geometry.space);
        Ok(self.place(self.node(node).discrete, valuations, (super::NONE, Turn::default()), true)?.target())
    }
}
