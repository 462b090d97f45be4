//! Replays a run at its valuation, to find when each step happens and what it changes. No zone is involved.
//!
//! The time of each step is an unknown, and each guard or invariant bounds the difference of two: now, and when the
//! clock was reset. A repeat is not unrolled. Its passes from the second to the last but one are taken to be alike, each
//! a period later and with the same amounts added to the variables. The bounds are then linear in the number of the
//! pass, so only the first three passes and the last two are replayed.

mod schedule;
mod timed;

use std::collections::BTreeSet;
use std::ops::Range;

use num_traits::Zero;
use pipta_model::{
    BranchId, ClockId, EdgeId, End, Event, EventKind, Guard, Interval, LocationId, Model, Relation, Timeline, Urgency,
    VariableId,
};
use pipta_polyhedra::{Budget, Linear, Rational};

use self::schedule::{Difference, Moment, Schedule};
use crate::concrete::{State, Written, product};
use crate::report::{Repeat, Run, RunStep};

/// The passes through a repeat that are replayed.
const PASSES: u64 = 5;
/// Each level of nesting multiplies the steps that are replayed but not listed.
const MAX_UNLISTED: usize = 100_000;
/// How many ways of synchronising are tried for the edge at a run's end.
const MAX_JOINT_STEPS: usize = 32;

/// What follows a run's last step.
#[derive(Clone, Copy)]
pub enum Sequel<'a> {
    State,
    /// One of these edges fires.
    Fires(&'a [EdgeId]),
    /// Time passes until this location stops it.
    TimeStops(LocationId),
}

/// The budget is for finding the times, and the timeline has none if that takes more.
pub fn timeline(model: &Model, run: &Run, sequel: Sequel, budget: &Budget) -> Timeline {
    if let Some(timeline) = run.times.as_ref().and_then(|times| timed::timeline(model, run, times)) {
        return timeline;
    }
    let start = Moment { unknown: 0, shift: Linear::constant(run.repeats.len(), Rational::ZERO) };
    let mut replay = Replay {
        model,
        run,
        budget,
        valuation: run.valuation.iter().map(Rational::from).collect(),
        state: State::initial(model),
        changed: BTreeSet::new(),
        resets: vec![start.clone(); model.clocks],
        shift: start.shift.clone(),
        now: start,
        unknowns: 1,
        differences: Vec::new(),
        has_values: true,
        has_times: true,
        unlisted: 0,
        events: Vec::new(),
    };
    replay.walk(0..run.steps.len(), run.repeats.len(), true);
    replay.finish(sequel)
}

impl Run {
    /// Every step as often as it is taken. That may be billions.
    pub fn unrolled(&self) -> impl Iterator<Item = &RunStep> {
        let (mut next, mut passes) = (0, vec![1; self.repeats.len()]);
        std::iter::from_fn(move || {
            let step = self.steps.get(next)?;
            next += 1;
            for (repeat, passes) in self.repeats.iter().zip(&mut passes) {
                if repeat.steps.end == next && *passes < repeat.times {
                    (next, *passes) = (repeat.steps.start, *passes + 1);
                    break;
                } else if repeat.steps.end == next {
                    *passes = 1;
                }
            }
            Some(step)
        })
    }
}

struct Replay<'a> {
    model: &'a Model,
    run: &'a Run,
    budget: &'a Budget,
    valuation: Vec<Rational>,
    state: State,
    /// The variables that some step has changed.
    changed: BTreeSet<VariableId>,
    now: Moment,
    /// When each clock was last reset.
    resets: Vec<Moment>,
    /// The number of the next unknown time. A later pass through a repeat takes the second's again, plus `shift`.
    unknowns: usize,
    shift: Linear,
    differences: Vec<Difference>,
    /// False once the variables, or the bounds on the times, have been lost track of.
    has_values: bool,
    has_times: bool,
    unlisted: usize,
    events: Vec<(Event, Moment)>,
}

impl Replay<'_> {
    /// Takes the steps, with those of the first `repeats` repeats that lie among them. Each becomes an event if `listed`.
    fn walk(&mut self, steps: Range<usize>, repeats: usize, listed: bool) {
        let mut next = steps.start;
        while next < steps.end && (listed || self.has_values) {
            let begins =
                |repeat: &Repeat| repeat.steps.start == next && (next + 1..=steps.end).contains(&repeat.steps.end);
            if let Some(outermost) = self.run.repeats[..repeats].iter().rposition(begins) {
                self.repeat(outermost, listed);
                next = self.run.repeats[outermost].steps.end;
                continue;
            }
            self.unlisted += usize::from(!listed);
            let moves = &self.run.steps[next].moves;
            let listed_moves =
                listed.then(|| moves.iter().map(|taken| (taken.clone(), self.interval(taken.branch))).collect());
            let outcome: Vec<_> = moves.iter().map(|taken| taken.branch).collect();
            let variables = (self.has_values && self.unlisted <= MAX_UNLISTED).then(|| self.step(&outcome)).flatten();
            self.has_values = variables.is_some();
            if let Some(moves) = listed_moves {
                let resets: BTreeSet<_> =
                    outcome.iter().flat_map(|branch| &self.model.branch(*branch).resets).collect();
                let clocks = resets.into_iter().map(|clock| (*clock, Zero::zero())).collect();
                let kind = EventKind::Step(next, moves);
                self.events.push((Event { kind, time: None, variables, clocks }, self.now.clone()));
            }
            next += 1;
        }
    }

    fn repeat(&mut self, index: usize, listed: bool) {
        let Repeat { steps, times } = self.run.repeats[index].clone();
        self.walk(steps.clone(), index, listed);
        let after_first = self.state.variables.clone();
        if times <= PASSES {
            (1..times).for_each(|_| self.walk(steps.clone(), index, false));
        } else {
            self.has_values &= self.periodic_passes(index).is_some();
            self.walk(steps.clone(), index, false);
        }
        if listed {
            let variables = self.has_values.then(|| self.state.changes_since(&after_first));
            let kind = EventKind::Repeat { steps, times };
            self.events.push((Event { kind, time: None, variables, clocks: Vec::new() }, self.now.clone()));
        }
    }

    /// The passes from the second to the last but one. `None` if those replayed do not add the same to each variable.
    fn periodic_passes(&mut self, index: usize) -> Option<()> {
        let Repeat { steps, times } = self.run.repeats[index].clone();
        let (first_unknown, shift, times) = (self.unknowns, self.shift.clone(), i128::from(times));
        let period = Linear::parameter(self.run.repeats.len(), index);
        let periods = |count: i128| period.scaled(&(&pipta_model::Rational::from_integer(count.into())).into());
        let pass = |replay: &mut Self, number: i128| -> Vec<i128> {
            let before = replay.state.variables.clone();
            (replay.unknowns, replay.shift) = (first_unknown, &shift + &periods(number - 2));
            replay.walk(steps.clone(), index, false);
            replay.shift = shift.clone();
            replay.state.variables.iter().zip(before).map(|(new, old)| i128::from(*new) - i128::from(old)).collect()
        };
        let amounts = pass(self, 2);
        (pass(self, 3) == amounts).then_some(())?;

        let skipped = times - i128::from(PASSES);
        for ((value, amount), range) in self.state.variables.iter_mut().zip(&amounts).zip(&self.model.variables) {
            let sum = amount.checked_mul(skipped)?.checked_add((*value).into())?;
            *value = i64::try_from(sum).ok().filter(|sum| (range.low..=range.high).contains(sum))?;
        }
        for moment in self.resets.iter_mut().chain([&mut self.now]).filter(|moment| moment.unknown >= first_unknown) {
            moment.shift = &moment.shift + &periods(skipped);
        }
        (pass(self, times - 1) == amounts).then_some(())
    }

    /// Returns the variables that the step changes, or `None` if the step cannot be taken.
    fn step(&mut self, outcome: &[BranchId]) -> Option<Vec<(VariableId, i64)>> {
        let model = self.model;
        let edges: Vec<_> = outcome.iter().map(|branch| branch.edge).collect();
        edges.iter().all(|edge| self.can_leave_by(*edge)).then_some(())?;
        self.state.writes(model, outcome)?;
        self.has_times = self.has_times && self.wait().and_then(|()| self.fire(&edges)).is_some();
        let writes = self.state.take(model, outcome)?;
        for clock in outcome.iter().flat_map(|branch| &model.branch(*branch).resets) {
            self.resets[clock.index()] = self.now.clone();
        }
        self.changed.extend(writes.iter().map(|write| write.0));
        Some(writes)
    }

    fn interval(&self, id: BranchId) -> Interval {
        let branch = self.model.branch(id);
        if self.has_values {
            Written(&self.state, &[]).interval(branch, &self.valuation)
        } else {
            branch.probability.clone()
        }
    }

    fn can_leave_by(&self, edge: EdgeId) -> bool {
        self.state.locations[self.model.automaton_of(edge).index()] == self.model.edge(edge).source
    }

    /// Lets time pass, as far as the locations allow.
    fn wait(&mut self) -> Option<()> {
        let before = std::mem::replace(&mut self.now, Moment { unknown: self.unknowns, shift: self.shift.clone() });
        self.unknowns += 1;
        self.differences.push(Difference::new(&before, &self.now, &Rational::ZERO, false));
        for index in 0..self.state.locations.len() {
            let location = self.model.location(self.state.locations[index]);
            if location.urgency != Urgency::Normal {
                self.differences.push(Difference::new(&self.now, &before, &Rational::ZERO, false));
            }
            self.require(&location.invariant, &[], &[])?;
        }
        self.budget.check().ok()
    }

    /// Requires the edges' guards now, and the invariants after each of their outcomes that is no run-time error.
    fn fire(&mut self, edges: &[EdgeId]) -> Option<()> {
        let model = self.model;
        edges.iter().try_for_each(|edge| self.require(&model.edge(*edge).guard, &[], &[]))?;
        for outcome in State::outcomes(model, edges) {
            self.budget.check().ok()?;
            let Some(writes) = self.state.writes(model, &outcome) else { continue };
            let resets: Vec<_> = outcome.iter().flat_map(|branch| &model.branch(*branch).resets).copied().collect();
            let locations = self.state.locations_after(model, &outcome);
            locations.iter().try_for_each(|id| self.require(&model.location(*id).invariant, &writes, &resets))?;
        }
        Some(())
    }

    /// Requires a guard now, as it reads after these writes and resets. `None` if the variables make it false.
    fn require(&mut self, guard: &Guard, writes: &[(VariableId, i64)], resets: &[ClockId]) -> Option<()> {
        match guard {
            Guard::Test(test) => (!Written(&self.state, writes).value(test)?.is_zero()).then_some(()),
            Guard::All(parts) => parts.iter().try_for_each(|part| self.require(part, writes, resets)),
            Guard::If(test, then, otherwise) => self.require(
                if Written(&self.state, writes).value(test)?.is_zero() { otherwise } else { then },
                writes,
                resets,
            ),
            Guard::Compare { clock, relation, bound, .. } => {
                let bound = Written(&self.state, writes).bound(bound, &self.valuation)?;
                let Some(clock) = clock.filter(|clock| !resets.contains(clock)) else {
                    return relation.holds(Rational::ZERO.cmp(&bound)).then_some(());
                };
                let (reset, strict) =
                    (&self.resets[clock.index()], matches!(relation, Relation::Less | Relation::Greater));
                if !matches!(relation, Relation::Greater | Relation::AtLeast) {
                    self.differences.push(Difference::new(&self.now, reset, &bound, strict));
                }
                if !matches!(relation, Relation::Less | Relation::AtMost) {
                    self.differences.push(Difference::new(reset, &self.now, &-&bound, strict));
                }
                self.budget.check().ok()
            }
        }
    }

    /// The steps that the edge may take part in from here.
    fn joint_steps(&self, edge: EdgeId) -> Vec<Vec<EdgeId>> {
        let (model, action) = (self.model, self.model.edge(edge).action);
        let others = action.map(|action| model.participants().swap_remove(action.index())).into_iter().flatten();
        let partners = others.filter(|other| *other != model.automaton_of(edge)).map(|other| {
            let edges = model.location(self.state.locations[other.index()]).edges.iter().copied();
            edges.filter(|partner| model.edge(*partner).action == action).collect()
        });
        product(std::iter::once(vec![edge]).chain(partners).collect()).take(MAX_JOINT_STEPS).collect()
    }

    /// The times of the run, if whatever `then` requires can follow it. Otherwise the replay stays as it is.
    fn schedule(&mut self, then: impl FnOnce(&mut Self) -> Option<()>) -> Option<Schedule> {
        let (known, unknowns, now) = (self.differences.len(), self.unknowns, self.now.clone());
        let possible = self.has_values && self.has_times && then(self).is_some();
        let found =
            possible.then(|| Schedule::find(&self.differences, self.unknowns, self.run.repeats.len(), self.budget));
        found.flatten().or_else(|| {
            self.differences.truncate(known);
            (self.unknowns, self.now) = (unknowns, now);
            None
        })
    }

    fn end(&mut self, sequel: Sequel) -> (End, Option<Schedule>) {
        match sequel {
            Sequel::State => (End::State, self.schedule(|_| Some(()))),
            Sequel::TimeStops(location) => {
                let schedule = self.schedule(Self::wait);
                let just_before = schedule.iter().flat_map(|found| &found.deadline).any(|(_, strict)| *strict);
                (End::TimeStops { location, just_before }, schedule)
            }
            Sequel::Fires(edges) => {
                let edges: Vec<_> = edges.iter().copied().filter(|edge| self.can_leave_by(*edge)).collect();
                for step in edges.iter().flat_map(|edge| self.joint_steps(*edge)).collect::<Vec<_>>() {
                    if let Some(schedule) = self.schedule(|replay| replay.wait().and_then(|()| replay.fire(&step))) {
                        return (End::Fires(step[0]), Some(schedule));
                    }
                }
                self.end(Sequel::State)
            }
        }
    }

    fn finish(mut self, sequel: Sequel) -> Timeline {
        let (end, schedule) = self.end(sequel);
        let time = |moment: &Moment| Some(schedule.as_ref()?.time(moment));
        let (last_read, end_time) = match end {
            End::Fires(edge) => (&self.model.edge(edge).guard, time(&self.now)),
            End::TimeStops { location, .. } => {
                let deadline = schedule.as_ref().and_then(|schedule| schedule.deadline.clone());
                (&self.model.location(location).invariant, deadline.map(|(time, _)| time).or(time(&self.now)))
            }
            _ => (&Guard::TRUE, time(&self.now)),
        };
        let mut read = BTreeSet::new();
        last_read.comparisons(&mut |clock, _, _, _| read.extend(clock));
        let value = |clock: ClockId| Some((clock, (end_time.as_ref()? - &time(&self.resets[clock.index()])?).to_big()));
        let variables = self.changed.iter().map(|id| (*id, self.state.variables[id.index()]));
        let last = Event {
            kind: EventKind::End(end),
            time: end_time.as_ref().map(Rational::to_big),
            variables: self.has_values.then(|| variables.collect()),
            clocks: read.into_iter().filter_map(value).collect(),
        };
        let timed = |(event, moment)| Event { time: time(&moment).map(|time| time.to_big()), ..event };
        Timeline {
            valuation: self.run.valuation.clone(),
            events: self.events.into_iter().map(timed).chain([last]).collect(),
        }
    }
}
