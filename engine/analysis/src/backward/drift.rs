//! Cycles that cannot go on for ever although they reset every clock, as when two periods drift apart.
//!
//! One round of a cycle is a convex relation on clock values. If it had an endless run within bounds, the averages of
//! that run would tend to a point that the closed relation takes to itself. So at a valuation without such a point, a
//! set from which one can always go round again or reach the target leads to the target.
//!
//! With jitter a scheduler could keep two periods level, but it need not: a cycle is also tried with its steps taken as
//! early or as late as they may be.

use itertools::Itertools;
use pipta_polyhedra::{Constraint, Direction, LimitReached, Linear, Polyhedron, SetId};

use super::fixpoint::Fixpoint;

/// How often a guess is cut down: first by its bad points, then by their valuations.
const CUTS: usize = 4;

/// How many ways to time the steps of one cycle are tried.
const TIMINGS: usize = 9;

/// Steps, each with the number of an outcome and the convex part of its guard at which it is taken.
type Cycle = Vec<(usize, usize, SetId)>;

impl Fixpoint<'_> {
    /// Accelerates each cycle along which the sets of a component have grown last.
    pub fn drift_in_cycles(&mut self, component: &[usize]) -> Result<(), LimitReached> {
        let (steps, mut seen) = (&self.game.product.steps, rustc_hash::FxHashSet::default());
        let mut cycles = Vec::new();
        for &start in component {
            let (mut path, mut state) = (Cycle::new(), start);
            while let Some((step, number)) = self.growth[state].via.filter(|_| seen.insert(state)) {
                path.push((step, number, steps[step].guard));
                state = steps[step].outcomes[number].target.expect("the set came from there");
            }
            cycles.extend(
                path.iter().position(|&(step, ..)| steps[step].source == state).map(|first| path.split_off(first)),
            );
        }
        cycles.retain(|cycle| cycle.iter().any(|&(step, ..)| self.stale[steps[step].source]));
        for cycle in cycles {
            let mut growing = self.game.sets.valuations(self.growth[steps[cycle[0].0].source].set)?;
            let options: Vec<_> = cycle.iter().map(|&taken| self.timings(taken)).try_collect()?;
            for timed in options.into_iter().multi_cartesian_product().take(TIMINGS) {
                let endless = self.stationary(&timed)?;
                self.drift(&timed, growing, endless)?;
                growing = self.game.sets.space.and(growing, endless)?;
                if growing == SetId::NONE {
                    break;
                }
            }
        }
        Ok(())
    }

    /// A step at any time, and then at each bound of a clock that it restarts.
    fn timings(&mut self, (step, number, guard): (usize, usize, SetId)) -> Result<Cycle, LimitReached> {
        let (product, sets, mut timings) = (self.game.product, &mut self.game.sets, vec![(step, number, guard)]);
        for &clock in &product.steps[step].outcomes[number].restarts {
            for bound in &product.bounds[clock] {
                let at_bound = sets.set(&Constraint::equality(&(&sets.clock(clock) - bound)))?;
                let part = sets.space.and(guard, at_bound)?;
                timings.extend((part != guard && part != SetId::NONE).then_some((step, number, part)));
            }
        }
        Ok(timings)
    }

    fn drift(&mut self, cycle: &Cycle, growing: SetId, endless: SetId) -> Result<(), LimitReached> {
        let head = self.game.product.steps[cycle[0].0].source;
        let finite = self.game.sets.space.minus(growing, endless)?;
        let mut guess = self.before_round(cycle, finite)?;
        for cut in 0..CUTS {
            let onward = self.game.sets.space.or(guess, self.won[head])?;
            let going_on = self.before_round(cycle, onward)?;
            let going_on = self.game.sets.space.or(going_on, self.won[head])?;
            let within = self.game.sets.space.and(guess, finite)?;
            let stuck = self.game.sets.space.minus(within, going_on)?;
            if stuck == SetId::NONE {
                return self.add(head, within, None);
            }
            let lost = if cut == 0 { stuck } else { self.game.sets.valuations(stuck)? };
            guess = self.game.sets.space.minus(within, lost)?;
        }
        Ok(())
    }

    /// The points from which one round leads into a set, unless the target is reached on the way.
    fn before_round(&mut self, cycle: &Cycle, mut set: SetId) -> Result<SetId, LimitReached> {
        for (position, &(index, number, guard)) in cycle.iter().enumerate().rev() {
            let step = &self.game.product.steps[index];
            let mut entries = self.game.entries(step, &self.won)?;
            let entry = self.game.entry(step, &step.outcomes[number], set)?;
            entries[number] = self.game.sets.space.and(entry, guard)?;
            let firing = self.game.firing(index, &entries)?;
            set = self.game.waiting_for(step.source, firing)?;
            if position > 0 {
                set = self.game.sets.space.or(set, self.won[step.source])?;
            }
        }
        Ok(set)
    }

    /// The valuations at which a round can leave each clock that it bounds as it was, if all bounds are taken as weak.
    fn stationary(&mut self, cycle: &Cycle) -> Result<SetId, LimitReached> {
        let (product, sets) = (self.game.product, &mut self.game.sets);
        let (clocks, budget) = (sets.clocks(), sets.space.budget());
        // Further dimensions hold the clocks' values after the round.
        let dimensions = clocks.end + clocks.len();
        let convex = |set: SetId| sets.space.polyhedron(sets.space.pieces(set)[0]);
        let weak = |piece: &Polyhedron, dropped: &dyn Fn(usize) -> bool| -> Vec<_> {
            piece.constraints().iter().map(|bound| Constraint::weak(bound.term.resized(dimensions, dropped))).collect()
        };
        let before_round = |after: &[Constraint]| {
            let mut relation = Polyhedron::orthant(dimensions).restricted(after, budget)?;
            for &(index, number, guard) in cycle.iter().rev() {
                let (Some(after), step) = (&relation, &product.steps[index]) else { break };
                let resets = &step.outcomes[number].resets;
                let before = [weak(after, &|clock| resets.contains(&clock)), weak(convex(guard), &|_| false)];
                let firing = Polyhedron::orthant(dimensions).restricted(&before.concat(), budget)?;
                let Some(firing) = firing else { return Ok(None) };
                let source = &product.states[step.source];
                let way = if source.delay { Direction::Down } else { Direction::Fixed };
                relation = firing
                    .swept(|clock| clocks.contains(&clock), way, budget)?
                    .restricted(&weak(convex(source.invariant), &|_| false), budget)?;
            }
            Ok(relation)
        };
        let Some(starts) = before_round(&[])? else { return Ok(SetId::NONE) };
        let rays = starts.substituted(|term| {
            term.resized(dimensions, |dimension| !clocks.contains(&dimension)).shifted(&-term.offset())
        });
        let rays: Vec<_> = rays.into_iter().map(|bound| Constraint::weak(bound.term)).collect();
        let rays = Polyhedron::orthant(dimensions).restricted(&rays, budget)?.expect("a cone has its apex");
        let mut unchanged = Vec::new();
        for clock in clocks.clone() {
            let value = Linear::parameter(dimensions, clock);
            if rays.implies(&Constraint::weak(value.clone()), budget)? {
                unchanged
                    .extend(Constraint::equality(&(&value - &Linear::parameter(dimensions, clock + clocks.len()))));
            }
        }
        let relation = before_round(&unchanged)?;
        let fixed = relation.map(|relation| relation.restricted(&unchanged, budget)).transpose()?.flatten();
        let Some(fixed) = fixed else { return Ok(SetId::NONE) };
        let valuations = fixed.freed(clocks.start..dimensions, budget)?;
        sets.set(&valuations.substituted(|term| term.resized(clocks.end, |_| false)))
    }
}
