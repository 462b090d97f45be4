//! Points with runs of infinitely many steps within a condition.
//!
//! Such a run ends up in one strongly connected component, whose *core* is a greatest fixpoint. Taken plainly, that
//! would lose one round of a loop per sweep. So two kinds of run are sought apart. If time diverges, a clock that the
//! component never resets ends up past all of its bounds. If not, the run stops making progress.

use std::collections::BTreeMap;

use pipta_polyhedra::{Constraint, LimitReached, SetId};
use pipta_zones::Clocks;
use rustc_hash::FxHashMap;

use super::product::components;
use super::rule::{Game, Rule};

/// By state. Each run of infinitely many steps meets `upper`, and each point of `lower` has such a run.
pub(super) struct Cores {
    pub lower: Vec<SetId>,
    pub upper: Vec<SetId>,
}

/// A step, and the number of an outcome.
type Arc = (usize, usize);

#[derive(Clone, Copy, PartialEq)]
enum Runs {
    All,
    Divergent,
    Zeno,
}

/// Some states, each with the points that may be in their core.
#[derive(Clone)]
struct Part {
    sets: BTreeMap<usize, SetId>,
    runs: Runs,
    /// Where an outcome is left out, since it makes progress.
    progress: FxHashMap<Arc, SetId>,
    sweeps: usize,
}

impl Game<'_> {
    /// `within` has the points of the condition, by state.
    pub(super) fn cores(&mut self, within: &[SetId], sweeps: usize) -> Result<Cores, LimitReached> {
        let mut cores = Cores { lower: vec![SetId::NONE; within.len()], upper: vec![SetId::NONE; within.len()] };
        let sets = within.iter().copied().enumerate().filter(|(_, set)| *set != SetId::NONE).collect();
        let whole = Part { sets, runs: Runs::All, progress: FxHashMap::default(), sweeps };
        let mut parts = self.split(&whole, &self.arcs(&whole))?;
        while let Some(mut part) = parts.pop() {
            let (live, shrunk) = self.shrink(&mut part)?;
            if !shrunk.is_empty() && part.sweeps > 0 {
                parts.extend(self.split(&Part { sweeps: part.sweeps - 1, ..part }, &live)?);
                continue;
            }
            let mut unstable = SetId::NONE;
            for [old, new] in shrunk {
                let lost = self.sets.space.minus(old, new)?;
                unstable = self.sets.valuations(lost).and_then(|more| self.sets.space.or(unstable, more))?;
            }
            for (state, set) in part.sets {
                let (space, stable) = (&mut self.sets.space, &mut cores.lower[state]);
                *stable = space.minus(set, unstable).and_then(|set| space.or(*stable, set))?;
                cores.upper[state] = space.or(cores.upper[state], set)?;
            }
        }
        Ok(cores)
    }

    fn ends(&self, (step, number): Arc) -> (usize, usize) {
        let step = &self.product.steps[step];
        (step.source, step.outcomes[number].target.expect("an arc has a target"))
    }

    fn resets(&self, (step, number): Arc) -> &Clocks {
        &self.product.steps[step].outcomes[number].resets
    }

    fn arcs_from(&self, state: usize, part: &Part) -> Vec<Arc> {
        let outcomes = self.product.steps_of(state).flat_map(|(index, step)| {
            step.outcomes.iter().enumerate().map(move |(number, outcome)| ((index, number), outcome))
        });
        let stays = outcomes.filter(|(_, it)| it.possible && it.target.is_some_and(|to| part.sets.contains_key(&to)));
        stays.map(|(arc, _)| arc).collect()
    }

    fn arcs(&self, part: &Part) -> Vec<Arc> {
        part.sets.keys().flat_map(|&state| self.arcs_from(state, part)).collect()
    }

    /// One sweep. Gives the arcs that can still be taken, and each set that shrank as it was and as it is.
    fn shrink(&mut self, part: &mut Part) -> Result<(Vec<Arc>, Vec<[SetId; 2]>), LimitReached> {
        let (mut live, mut shrunk) = (Vec::new(), Vec::new());
        let mut states: Vec<_> = part.sets.keys().rev().copied().collect();
        if part.sweeps % 3 == 1 {
            states.reverse();
        }
        for state in states {
            let (old, mut onward) = (part.sets[&state], SetId::NONE);
            for arc @ (index, number) in self.arcs_from(state, part) {
                let step = &self.product.steps[index];
                let mut entry = self.entry(step, &step.outcomes[number], part.sets[&self.ends(arc).1])?;
                if let Rule::Possible(allowed) = self.rule {
                    entry = self.sets.space.and(entry, allowed.get(&index).map_or(SetId::ALL, |sets| sets[number]))?;
                }
                entry = self.sets.space.minus(entry, part.progress.get(&arc).copied().unwrap_or(SetId::NONE))?;
                if self.sets.space.meets(entry, old)? {
                    live.push(arc);
                    if !self.sets.space.subset(old, onward)? {
                        onward = self.waiting_for(state, entry).and_then(|more| self.sets.space.or(onward, more))?;
                    }
                }
            }
            if !self.sets.space.subset(old, onward)? {
                let new = self.sets.space.and(old, onward)?;
                part.sets.insert(state, new);
                shrunk.push([old, new]);
            }
        }
        Ok((live, shrunk))
    }

    /// The components of a part that have a cycle, each ready for its next sweep.
    fn split(&mut self, part: &Part, arcs: &[Arc]) -> Result<Vec<Part>, LimitReached> {
        let mut parts = Vec::new();
        for arcs in self.cycles(arcs.iter().copied()) {
            let sets = arcs.iter().map(|&arc| self.ends(arc).0).map(|state| (state, part.sets[&state])).collect();
            let mut own = Part { sets, progress: FxHashMap::default(), ..*part };
            if part.runs != Runs::Zeno {
                let late = self.past_bounds(own.clone(), &arcs)?;
                if late.sets == own.sets || part.runs == Runs::Divergent {
                    parts.push(late);
                    continue;
                }
                parts.push(Part { runs: Runs::Divergent, ..late });
            }
            own.progress = self.progress_along(&arcs, &part.progress)?;
            parts.push(Part { runs: Runs::Zeno, ..own });
        }
        Ok(parts)
    }

    /// The arcs of each strongly connected component that has some.
    fn cycles(&self, arcs: impl Iterator<Item = Arc> + Clone) -> Vec<Vec<Arc>> {
        let found = components(&[], arcs.clone().map(|arc| self.ends(arc)));
        let numbers: FxHashMap<_, _> =
            found.iter().enumerate().flat_map(|(number, states)| states.iter().map(move |&it| (it, number))).collect();
        let mut inner = vec![Vec::new(); found.len()];
        for arc in arcs {
            let (source, target) = self.ends(arc);
            inner[numbers[&source]].extend((numbers[&source] == numbers[&target]).then_some(arc));
        }
        inner.retain(|arcs| !arcs.is_empty());
        inner
    }

    /// Keeps the points at which each clock that no arc resets is past its bounds.
    fn past_bounds(&mut self, mut part: Part, arcs: &[Arc]) -> Result<Part, LimitReached> {
        let is_reset = |clock: &usize| arcs.iter().any(|&arc| self.resets(arc).contains(clock));
        let is_read = |clock: &usize| part.sets.keys().any(|&it| self.product.states[it].active.contains(clock));
        let kept = self.sets.clocks().filter(|clock| is_read(clock) && !is_reset(clock));
        let bounds = kept.flat_map(|clock| self.product.bounds[clock].iter().map(move |bound| (clock, bound)));
        let past: Vec<_> =
            bounds.map(|(clock, bound)| Constraint { term: bound - &self.sets.clock(clock), strict: true }).collect();
        let past = self.sets.set(&past)?;
        for set in part.sets.values_mut() {
            if !self.sets.space.subset(*set, past)? {
                *set = self.sets.space.and(*set, past)?;
            }
        }
        Ok(part)
    }

    /// An arc makes progress with a clock if every cycle through it resets that clock.
    fn progress_along(
        &mut self,
        arcs: &[Arc],
        known: &FxHashMap<Arc, SetId>,
    ) -> Result<FxHashMap<Arc, SetId>, LimitReached> {
        let mut all: FxHashMap<_, _> = arcs.iter().filter_map(|arc| Some((*arc, *known.get(arc)?))).collect();
        for clock in self.sets.clocks() {
            let keeping = self.cycles(arcs.iter().copied().filter(|&arc| !self.resets(arc).contains(&clock)));
            let keeping: rustc_hash::FxHashSet<_> = keeping.into_iter().flatten().collect();
            let far = self.progress(&Clocks::from_slice(&[clock]))?;
            for &arc in arcs.iter().filter(|arc| !keeping.contains(arc)) {
                // Only an outcome that must wait is worth leaving out: a cut elsewhere would just multiply the pieces.
                let guard = self.product.steps[arc.0].guard;
                let unhindered = self.sets.before_reset(guard, &Clocks::from_slice(&[clock]))?;
                if !self.sets.space.subset(guard, unhindered)? {
                    let set = all.entry(arc).or_insert(SetId::NONE);
                    *set = self.sets.space.or(*set, far)?;
                }
            }
        }
        Ok(all)
    }
}
