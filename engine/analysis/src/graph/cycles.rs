//! Acceleration of cycles in which time passes.
//!
//! Take the clocks that a cycle does not reset, and a zone in which they are past their U bounds, so that a
//! greater value can only enable more. Suppose that going round once leads to a zone that simulates this one with
//! those clocks advanced a little. Then so does every further round, and the zone with them advanced by any amount is
//! simulated, point by point, by zones that are reached.
//!
//! The result is no state of the zone graph. It merges states whose picks may differ, so it serves only to follow
//! branches that every pick takes.

use pipta_polyhedra::Rational;
use pipta_semantics::Geometry;
use pipta_zones::Zones;

use super::successors::NO_PARENT;
use super::{Graph, NodeId, OutcomeId};
use crate::interruption::Interruption;

impl Graph {
    /// The node for any number of rounds of `cycle` from `node`, if the argument above applies. `epsilon` is positive.
    pub fn accelerate(
        &mut self,
        node: NodeId,
        cycle: &[OutcomeId],
        epsilon: &Rational,
    ) -> Result<Option<NodeId>, Interruption> {
        let cycle: Vec<_> = cycle.iter().map(|&outcome| self.choice(outcome)).collect();
        let (invariant, _) = self.invariant(node)?;
        let resets: Vec<_> =
            cycle.iter().flatten().flat_map(|&branch| self.network().resets(branch)).copied().collect();
        let (active, geometry) = self.recall(node)?;
        // A stored zone may have forgotten its invariant, and points outside that cannot stand on their own.
        let mut inside = Vec::new();
        active.localise(&invariant, &mut inside);
        let mut kept = vec![true; active.clocks.len()];
        kept[0] = false;
        resets.iter().for_each(|clock| kept[active.positions[clock.index() + 1] as usize] = false);
        let Some((zones, space)) = geometry.parametric().filter(|_| kept.contains(&true)) else { return Ok(None) };
        let past = (0..).zip(&active.lu_bounds).filter(|(clock, _)| kept[*clock as usize]);
        match past.map(|(clock, bounds)| zones.past(clock, bounds.upper)).collect::<Option<Vec<_>>>() {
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
        self.advance(start, &kept, Some(epsilon))?;
        self.stepper.stay()?;
        let Geometry { zones, space, .. } = &mut self.stepper.geometry;
        if zones.find_above(space, &[end])?.is_none() {
            return Ok(None);
        }
        self.advance(start, &kept, None)?;
        self.place_firing(node).map(Some)
    }

    fn advance(&mut self, node: NodeId, clocks: &[bool], amount: Option<&Rational>) -> Result<(), Interruption> {
        let (zones, space) = self.recall(node)?.1.parametric().expect("only parametric zones get here");
        zones.advance(space, clocks, amount);
        Ok(())
    }

    /// The node for the firing zone, in the discrete state of `node`.
    fn place_firing(&mut self, node: NodeId) -> Result<NodeId, Interruption> {
        self.stepper.stay()?;
        let Geometry { zones, space, .. } = &mut self.stepper.geometry;
        let valuations = zones.valuations(space);
        Ok(self.place(self.node(node).discrete, valuations, NO_PARENT, true)?.target())
    }
}
