//! The zone graph that users see, against the reference.

use std::collections::BTreeSet;

use pipta_analysis::{ClockBound, State, ZoneGraph, explore, zone_graph};
use pipta_model::Rational;
use pipta_reference::{self, Difference, Semantics, Zone, row};

use crate::answers::judge_error;
use crate::case::{Case, Sample, contains, exact, lower, show, states};
use crate::runner::{Outcome, check, models_in};

#[test]
fn every_state_has_its_true_zone_steps_and_consistency() {
    check(6, |case| {
        let limit = if case.below(4) == 0 {
            1 + case.below(10)
        } else if case.must_be_exact() {
            60
        } else {
            20
        };
        let shown = match zone_graph(&case.model, &states(limit)) {
            Ok(shown) => shown,
            Err(error) => return judge_error(case, &error),
        };
        // A path to the last state found, to be explored on its own.
        let ancestors =
            std::iter::successors(shown.states.last(), |state| Some(&shown.states[state.parent.as_ref()?.0]));
        let mut path: Vec<_> = ancestors.filter_map(|state| Some(state.parent.clone()?.1)).collect();
        path.reverse();
        let mut graphs = vec![shown];
        match explore(&case.model, &path, &states(limit)) {
            Ok(along) => {
                let may_be_cut = along.states.len() >= limit || graphs[0].states.iter().any(|state| state.widened);
                ensure!(along.path.len() == path.len() + 1 || may_be_cut, "a path is cut short");
                graphs.push(along);
            }
            Err(error) => judge_error(case, &error)?,
        }
        let mut valuations = case.around(graphs[0].states.iter().flat_map(|s| [&*s.reached, &*s.consistent]), 6);
        valuations.extend(case.scattered(2));
        for sample in case.samples(valuations).iter().filter(|sample| !sample.graph.has_error()) {
            for shown in graphs.iter().filter(|shown| !shown.states.is_empty()) {
                let outcome =
                    judge_states(case, shown, sample).and_then(|()| judge_zones(case, shown, &sample.valuation));
                outcome.map_err(|why| {
                    format!("{why}: at {}, limit {limit}, path {:?}", show(&sample.valuation), shown.path)
                })?;
            }
        }
        Ok(())
    })
    .assert_percentages(&[("a complete graph", 30), ("an outcome that must be 0", 5), ("a true zone", 60)]);
}

/// Walks both graphs side by side.
fn judge_states(case: &Case, shown: &ZoneGraph, Sample { valuation, graph }: &Sample) -> Outcome {
    let (mut pairs, mut waiting) = (BTreeSet::from([(0, 0)]), vec![(0, 0)]);
    while let Some((number, twin)) = waiting.pop() {
        let (state, truth, is_consistent) = (&shown.states[number], &graph.states[twin], graph.consistent[twin]);
        ensure!(truth.configuration.data.is(&state.locations, &state.variables), "wrong target: state {number}");
        ensure!(contains(&state.reached, valuation)?, "a state is reached but not said to be: state {number}");
        let said = [contains(&state.consistent, valuation)?, contains(&state.inconsistent, valuation)?];
        let is_right = said == [is_consistent, !is_consistent] || !shown.complete && said == [false, false];
        ensure!(is_right, "wrong consistency: state {number} is {is_consistent}");
        let Some(steps) = &state.steps else {
            ensure!(!shown.complete, "a complete graph has an unexplored state");
            continue;
        };
        let mut unmatched: Vec<_> = truth.steps.iter().collect();
        for step in steps.iter().filter(|step| step.fires.region.contains(&exact(valuation))) {
            let position = unmatched.iter().position(|twin| twin.joint.edges == step.edges);
            let twin = unmatched.swap_remove(position.ok_or(format!("a step does not fire: state {number}"))?);
            ensure!(step.outcomes.len() == twin.targets.len(), "an outcome is missing: state {number}");
            for outcome in &step.outcomes {
                let index =
                    twin.joint.outcomes.iter().position(|o| o.choice == outcome.choice).ok_or("a stray outcome")?;
                let positive = twin.can_be_positive(index, &graph.consistent);
                let truth = [positive, !positive && twin.is_feasible(&graph.consistent)];
                let said = [contains(&outcome.positive, valuation)?, contains(&outcome.zero, valuation)?];
                let is_right = said == truth || !shown.complete && said == [false, false];
                ensure!(is_right, "wrong probability: state {number}, {:?} is {truth:?}, not {said:?}", outcome.choice);
                if said[1] {
                    case.note("an outcome that must be 0");
                }
                let pair = (outcome.target, twin.targets[index]);
                waiting.extend(pairs.insert(pair).then_some(pair));
            }
        }
        ensure!(unmatched.is_empty(), "a step is missing: state {number}");
    }
    if shown.complete {
        case.note("a complete graph");
    }
    Ok(())
}

/// Follows each state's parents without extrapolation.
fn judge_zones(case: &Case, shown: &ZoneGraph, valuation: &[Rational]) -> Outcome {
    let mut semantics = case.reference.semantics(valuation).expect("the valuation has a graph");
    let mut truths = vec![semantics.initial()];
    for state in &shown.states[1..] {
        let (parent, choice) = state.parent.as_ref().ok_or("a state has no parent")?;
        let truth = truths[*parent].as_ref().and_then(|(configuration, zone)| {
            semantics.firings(configuration, zone).0.iter().find_map(|(joint, firing)| {
                let outcome = joint.outcomes.iter().find(|outcome| outcome.choice == *choice)?;
                Some((outcome.target.clone(), outcome.zone(firing)))
            })
        });
        truths.push(truth);
    }
    for (number, (state, truth)) in shown.states.iter().zip(truths).enumerate().filter(|(_, (state, _))| !state.widened)
    {
        ensure!(contains(&state.reached, valuation)? == truth.is_some(), "wrongly said to be reached: state {number}");
        let Some((_, truth)) = truth else { continue };
        for bounds in [&state.zone.closed, &state.zone.minimal] {
            ensure!(zone_at(case, &semantics, bounds, valuation) == Some(truth.clone()), "wrong zone: state {number}");
        }
        case.note("a true zone");
    }
    Ok(())
}

fn zone_at(case: &Case, semantics: &Semantics, bounds: &[ClockBound], valuation: &[Rational]) -> Option<Zone> {
    let difference = |bound: &ClockBound| {
        let constant = semantics.frame.scaled(&bound.term.evaluate(&exact(valuation)).to_big())?;
        Some(Difference { left: row(bound.left), right: row(bound.right), constant, strict: bound.strict })
    };
    Zone::everything(case.model.clocks).and(&bounds.iter().map(difference).collect::<Option<Vec<_>>>()?)
}

#[test]
fn the_running_example_has_the_papers_nine_zones_and_a_tenth() {
    use pipta_model::Relation::{AtLeast, AtMost, Equal, Less};
    let case = Case::new(lower(&models_in("../../examples")["running-example"]).unwrap(), 0);
    let shown = zone_graph(&case.model, &states(100)).unwrap();
    assert!(shown.complete && shown.states.iter().all(|state| !state.widened));
    assert_eq!(shown.states.len(), 10);

    let (zero, x, y) = (0, 1, 2);
    for gamma in [0, 1, 2, 3, 7] {
        // The location, then `left - right ⋈ constant`.
        let mut table = vec![
            (0, vec![(x, y, Equal, 0)]),
            (1, vec![(x, y, AtLeast, 0), (x, y, Less, 2)]),
            (2, vec![(y, x, AtLeast, 0), (y, x, Less, 2)]),
            (5, vec![(y, x, AtLeast, 0), (y, x, AtMost, 1), (x, zero, AtLeast, 1)]),
            (2, vec![(y, x, AtLeast, 1), (y, x, AtMost, 2)]),
            (5, vec![(y, zero, AtLeast, 2), (y, x, Equal, 1)]),
            (2, vec![(y, zero, AtLeast, 2), (y, x, Equal, 2)]),
        ];
        if gamma >= 2 {
            table.push((3, vec![(x, y, AtLeast, 2), (x, y, AtMost, gamma)]));
            table.push((4, vec![(x, y, Equal, 0)]));
            table.push((3, vec![(y, x, AtLeast, 2), (y, x, AtMost, gamma)]));
        }
        let valuation = [pipta_reference::whole(gamma)];
        let semantics = case.reference.semantics(&valuation).unwrap();
        let reached = shown.states.iter().filter(|state| contains(&state.reached, &valuation).unwrap());
        let entry =
            |state: &State| (state.locations[0].index(), zone_at(&case, &semantics, &state.zone.closed, &valuation));
        let actual: Vec<_> = reached.map(entry).collect();
        assert_eq!(actual.len(), table.len());
        for (location, constraints) in table {
            let between = |&(left, right, relation, constant): &(_, _, _, i64)| {
                Difference::between(left, right, relation, constant.into())
            };
            let zone = Zone::everything(2).and(&constraints.iter().flat_map(between).collect::<Vec<_>>());
            assert!(actual.contains(&(location, zone)), "no l{location} with {constraints:?} at gamma = {gamma}");
        }
    }
}
