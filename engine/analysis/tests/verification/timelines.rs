//! Every run has a timeline, which clocks with real values can follow.

use std::ops::Range;

use num_traits::{Signed, Zero};
use pipta_analysis::{FaultStatus, Lint, ModelError, Move, Repeat, Run, RunStep, Sequel, analyse, timeline};
use pipta_model::{
    BranchId, DiscreteState, EdgeId, End, EventKind, Guard, LocationId, Model, Rational, Timeline, Urgency, VariableId,
};
use pipta_polyhedra::Budget;

use crate::case::lower;
use crate::runner::{Outcome, check};

struct Concrete<'a> {
    model: &'a Model,
    valuation: &'a [Rational],
    locations: Vec<LocationId>,
    variables: Vec<i64>,
    clocks: Vec<Rational>,
}

impl DiscreteState for Concrete<'_> {
    fn value(&self, variable: VariableId) -> i64 {
        self.variables[variable.index()]
    }

    fn is_at(&self, location: LocationId) -> bool {
        self.locations.contains(&location)
    }
}

impl Concrete<'_> {
    fn holds(&self, guard: &Guard) -> bool {
        match guard {
            Guard::Test(test) => !test.evaluate(self).unwrap().is_zero(),
            Guard::All(parts) => parts.iter().all(|part| self.holds(part)),
            Guard::If(test, then, other) => {
                self.holds(if test.evaluate(self).unwrap().is_zero() { other } else { then })
            }
            Guard::Compare { clock, relation, bound, .. } => {
                let sum: Rational = bound.parameters.iter().map(|(id, by)| by * &self.valuation[id.index()]).sum();
                let value = clock.map_or(Rational::zero(), |clock| self.clocks[clock.index()].clone());
                relation.holds(value.cmp(&(sum + bound.offset.evaluate(self).unwrap())))
            }
        }
    }

    fn is_allowed(&self) -> bool {
        self.locations.iter().all(|id| self.holds(&self.model.location(*id).invariant))
    }

    fn wait(&mut self, delay: &Rational) -> bool {
        let is_urgent = self.locations.iter().any(|id| self.model.location(*id).urgency != Urgency::Normal);
        self.clocks.iter_mut().for_each(|clock| *clock += delay);
        (delay.is_zero() || delay.is_positive() && !is_urgent) && self.is_allowed()
    }
}

fn follow(model: &Model, timeline: &Timeline) -> Outcome {
    let mut state = Concrete {
        model,
        valuation: &timeline.valuation,
        locations: model.automata.iter().map(|automaton| automaton.initial).collect(),
        variables: model.variables.iter().map(|variable| variable.initial).collect(),
        clocks: vec![Rational::zero(); model.clocks],
    };
    let (mut now, instant) = (Rational::zero(), Rational::new(1.into(), i64::MAX.into()));
    for event in &timeline.events {
        let (time, variables) = event.time.as_ref().zip(event.variables.as_ref()).ok_or("an event has no time")?;
        let early = matches!(event.kind, EventKind::End(End::TimeStops { just_before: true, .. }));
        let delay = time - std::mem::replace(&mut now, time.clone());
        ensure!(state.wait(&if early { delay - &instant } else { delay }), "time cannot pass: to {event:?}");
        match &event.kind {
            EventKind::Trigger
            | EventKind::End(End::Deadlock { .. } | End::Waits | End::Loops { .. } | End::GoesOn) => {
                return Err(format!("only a run with a pattern has such an event: {event:?}"));
            }
            EventKind::Step(_, moves) => {
                ensure!(moves.iter().all(|(it, _)| state.holds(&model.edge(it.branch.edge).guard)), "a guard is false");
                for (Move { branch, .. }, _) in moves {
                    state.locations[model.automaton_of(branch.edge).index()] = model.branch(*branch).target;
                }
                variables.iter().for_each(|(id, value)| state.variables[id.index()] = *value);
                event.clocks.iter().for_each(|(id, value)| state.clocks[id.index()] = value.clone());
                ensure!(state.is_allowed(), "an invariant is false: after {event:?}");
            }
            EventKind::End(End::Fires(edge)) => {
                ensure!(state.holds(&model.edge(*edge).guard), "the last guard is false");
                ensure!(event.clocks.iter().all(|(id, value)| state.clocks[id.index()] == *value), "a clock is wrong");
            }
            EventKind::End(End::TimeStops { .. }) => ensure!(!state.wait(&instant), "time goes on"),
            EventKind::End(End::State) | EventKind::Repeat { .. } => {}
        }
    }
    Ok(())
}

#[test]
fn every_run_has_times_at_which_its_steps_fire() {
    let tally = check(2, |case| {
        let timed = |run: &Run, sequel: Sequel| {
            let timeline = timeline(&case.model, run, sequel, &Budget::unlimited());
            let end = timeline.events.last().unwrap();
            let fires = matches!(end.kind, EventKind::End(End::Fires(_)));
            ensure!(fires == matches!(sequel, Sequel::Fires(_)), "the faulty edge does not fire");
            if end.time.as_ref().is_some_and(Signed::is_positive) {
                case.note("a run that takes time");
            }
            let Some(graph) = case.graph_at_claimed(&run.valuation)?.filter(|_| run.repeats.is_empty()) else {
                return Ok(());
            };
            let expected = &graph.replay(run.choices())?.1.configuration.data;
            let mut values: Vec<_> = case.model.variables.iter().map(|variable| variable.initial).collect();
            end.variables.iter().flatten().for_each(|(id, value)| values[id.index()] = *value);
            ensure!(expected.is(&expected.locations, &values), "the run ends with other values: {values:?}");
            follow(&case.model, &timeline)
        };
        let findings = match analyse(&case.model, &case.states(100)).findings {
            Ok(findings) => findings,
            Err(ModelError::EmptyDomain(_)) => return Ok(()),
            Err(ModelError::Runtime(error)) => {
                let events = timeline(&case.model, &error.run, Sequel::State, &Budget::unlimited()).events;
                return events.iter().all(|event| event.time.is_some()).then_some(()).ok_or("no times".into());
            }
        };
        findings.goals.iter().flat_map(|goal| &goal.run).try_for_each(|run| timed(run, Sequel::State))?;
        for fault in &findings.faults {
            if let FaultStatus::Cause(cause) = &fault.status {
                cause.run.iter().try_for_each(|run| timed(run, Sequel::Fires(&[fault.edge])))?;
            }
        }
        findings.lints.iter().try_for_each(|lint| match lint {
            Lint::TimeStops(location, run) => timed(run, Sequel::TimeStops(*location)),
            _ => Ok(()),
        })
    });
    tally.assert_percentages(&[("a run that takes time", 15)]);
}

/// A run along the first branches of these edges.
fn along(edges: &[usize], repeats: &[(Range<usize>, u64)]) -> Run {
    let taken = |edge: &usize| Move { branch: BranchId { edge: EdgeId::new(*edge), index: 0 }, forced: None };
    Run {
        valuation: Vec::new(),
        steps: edges.iter().map(|edge| RunStep { moves: vec![taken(edge)] }).collect(),
        repeats: repeats.iter().cloned().map(|(steps, times)| Repeat { steps, times }).collect(),
        times: None,
    }
}

/// Each event's time, and the values of the variables that it changes.
fn told(edges: &str, run: &Run) -> Vec<String> {
    let text = format!("clock x, y; var n: 0..1000000000 = 0; automaton A {{ initial location L {{ {edges} }} }}");
    let events = timeline(&lower(&text).unwrap(), run, Sequel::State, &Budget::unlimited().for_checks(50_000)).events;
    let tell = |event: pipta_model::Event| {
        let values = event.variables.map(|changes| changes.iter().map(|(_, value)| format!(" n={value}")).collect());
        event.time.map_or("?".into(), |time| time.to_string()) + &values.unwrap_or(" ?".to_owned())
    };
    events.into_iter().map(tell).collect()
}

#[test]
fn times_are_as_early_and_as_round_as_the_rest_of_the_run_allows() {
    let edges = "when x > 0 -> L do x := 0; when y < 1 -> L; when x <= 2 && y >= 7.5 -> L; when x == 1/3 -> L;";
    assert_eq!(told(edges, &along(&[0, 0], &[])), ["1", "2", "2"]);
    assert_eq!(told(edges, &along(&[0, 0, 1], &[])), ["1/10", "1/5", "1/5", "1/5"]);
    assert_eq!(told(edges, &along(&[0, 2], &[])), ["6", "8", "8"]);
    assert_eq!(told(edges, &along(&[3], &[])), ["1/3", "1/3"]);
    let crowded = told(edges, &along(&[&[0; 500][..], &[1]].concat(), &[]));
    assert!(crowded.iter().all(|time| time.len() <= "999/1000".len()) && crowded[0] != "?", "{crowded:?}");
}

#[test]
fn a_repeat_is_timed_without_unrolling_it() {
    let ticks = "invariant x <= 1; when x == 1 -> L do x := 0, n := n + 2; when y >= 86400000 -> L;";
    let day = told(ticks, &along(&[0, 1], &[(0..1, 86_400_000)]));
    assert_eq!(day, ["1 n=2", "86400000 n=172800000", "86400000", "86400000 n=172800000"]);

    // Only a period of about 2.5 gets there, and only the last edge tells.
    let jitter = "invariant x <= 3; when x >= 2 -> L do x := 0; when y == 2500000 && x == 0 -> L;";
    assert_eq!(told(jitter, &along(&[0, 1], &[(0..1, 1_000_000)]))[1], "2500000");
    assert_eq!(told(jitter, &along(&[0, 1], &[(0..1, 2_000_000)]))[1], "?");
}

#[test]
fn repeats_end_as_their_unrolled_runs_do() {
    let edges = "invariant x <= 2; when x == 1 -> L do x := 0, n := n + 1; when x == 2 -> L do x := 0, n := n + 100;";
    for (inner, outer) in [(1, 1), (2, 9), (5, 6), (6, 5), (7, 8), (20, 11)] {
        let run = along(&[1, 0, 1, 0], &[(1..2, inner), (1..3, outer)]);
        let unrolled = Run { steps: run.unrolled().cloned().collect(), ..along(&[], &[]) };
        let (ones, twos) = (inner * outer + 1, outer + 1);
        let end = format!("{} n={}", ones + 2 * twos, ones + 100 * twos);
        assert_eq!([&run, &unrolled].map(|run| told(edges, run).pop().unwrap()), [end.as_str(); 2]);
    }
}

#[test]
fn values_that_do_not_grow_evenly_are_not_guessed() {
    assert_eq!(told("-> L do n := 1 - n;", &along(&[0], &[(0..1, 1001)])), ["? n=1", "? ?", "? ?"]);
}
