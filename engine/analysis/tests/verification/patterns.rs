//! Conditions on clocks, deadlock and liveness, against regions. Each run is replayed by the interpreter.

use pipta_analysis::{Answer, Finale, Interpreter, Progress, Run, Sequel, analyse, simulate, timeline};
use pipta_model::{
    Bound, ClockId, Condition, Expr, Goal, LocationId, Model, ParameterId, Pattern, Property, Rational, Relation,
    Requirement, Site,
};
use pipta_polyhedra::Budget;
use pipta_reference::{periodic, whole};

use crate::case::{Case, contains, lower, show, states};
use crate::runner::{Outcome, check, check_models};

const REGIONS: usize = 4000;

pub fn condition(case: &Case, depth: usize) -> Condition {
    use Relation::{AtLeast, AtMost, Equal, Greater, Less};
    let (model, part) = (&case.model, || condition(case, depth - 1));
    match case.below(if depth == 0 { 5 } else { 10 }) {
        0 => Condition::Deadlock,
        1 | 2 if model.clocks > 0 => {
            let has_parameter = model.parameters > 0 && case.below(3) == 0;
            let parameters =
                Vec::from_iter(has_parameter.then(|| (ParameterId::new(case.below(model.parameters)), whole(1))));
            let offset =
                if has_parameter { whole(0) } else { case.landmarks[case.below(case.landmarks.len())].clone() };
            Condition::Compare {
                clock: Some(ClockId::new(case.below(model.clocks))),
                relation: [Less, AtMost, Equal, AtLeast, Greater][case.below(5)],
                bound: Bound { parameters, offset: Expr::Constant(offset) },
                site: Site(u32::MAX - case.below(1 << 30) as u32),
            }
        }
        1..5 => Condition::Test(Expr::At(LocationId::new(case.below(model.locations.len())))),
        5 => !part(),
        6 | 7 => Condition::All(vec![part(), part()]),
        8 => !Condition::All(vec![!part(), !part()]),
        _ => Condition::If([part(), part(), part()].into()),
    }
}

/// The same network, with a question of each kind.
fn with_questions(case: &Case) -> Case {
    let goal = |property| Goal { property, never: false };
    let timed = Condition::All(vec![condition(case, 2)]);
    let goals = vec![goal(Property::Reach(timed)), goal(Property::Forever(!condition(case, 1)))];
    let requirements =
        [Property::Eventually(condition(case, 1)), Property::LeadsTo(condition(case, 1), condition(case, 1))];
    let requirements = requirements.map(Requirement::Runs).into();
    Case::new(
        Model { goals, requirements, measures: Vec::new(), ..Model::clone(&case.model) }.into(),
        case.below(1 << 20) as u64,
    )
}

fn patterns(model: &Model) -> Vec<Pattern> {
    model.properties().map(Property::pattern).collect()
}

/// The run happens at its times, meets the trigger when it says, and keeps to the condition at each event and between.
fn replay(model: &Model, run: &Run, pattern: &Pattern) -> Outcome {
    let (times, mut interpreter) =
        (run.times.as_ref().ok_or("a run has no times")?, Interpreter::new(model, &run.valuation));
    let start = match (&pattern.trigger, &pattern.stay) {
        (None, _) => (0, whole(0)),
        (_, None) => (run.steps.len(), times.end.clone()),
        _ => times.trigger.clone().ok_or("a run has no trigger")?,
    };
    for (index, (choice, time)) in
        run.choices().map(Some).chain([None]).zip(times.steps.iter().chain([&times.end])).enumerate()
    {
        if index == start.0 {
            ensure!(interpreter.wait_until(&(&start.1).into()), "a trigger is too late: {run:?}");
            ensure!(
                pattern.trigger.iter().all(|it| interpreter.holds(it) == Some(true)),
                "a trigger is false: {run:?}"
            );
        }
        let from: Rational = interpreter.time.to_big();
        for part in 0..=4 {
            let moment = &from + (time - &from) * Rational::new(part.into(), 4.into());
            ensure!(interpreter.wait_until(&moment.into()), "a run waits too long: before step {index} of {run:?}");
            let stays = pattern.stay.iter().all(|stay| index < start.0 || interpreter.holds(stay) == Some(true));
            ensure!(stays, "a run leaves its condition: before step {index} of {run:?}");
        }
        ensure!(
            choice.is_none_or(|choice| interpreter.take(&choice).is_some()),
            "a step cannot fire: {index} of {run:?}"
        );
    }
    let may_stay = interpreter.steps().is_empty() || interpreter.stay().until.is_none();
    ensure!(times.finale != Finale::Stays || may_stay, "a run is not maximal: {run:?}");
    let shown = timeline(model, run, Sequel::State, &Budget::unlimited());
    ensure!(shown.says_how_it_goes_on() == (times.finale != Finale::Arrives), "a timeline has another end: {shown:?}");
    Ok(())
}

fn agrees_with_regions(plain: &Case) -> Outcome {
    let case = with_questions(plain);
    let report = analyse(&case.model, &if case.must_be_exact() { case.limits() } else { case.states(30) });
    let (Ok(findings), patterns) = (&report.findings, patterns(&case.model)) else { return Ok(()) };
    let goals = findings.goals.iter().map(|goal| (&goal.answer, goal.run.as_ref(), true));
    let requirements = findings.requirements.iter().map(|it| (&it.answer, it.counterexample.as_ref(), false));
    let all: Vec<(&Answer, _, _)> = goals.chain(requirements).collect();
    ensure!(case.model.parameters > 0 || report.progress == Progress::Finished, "not finished: {patterns:?}");
    if all.iter().all(|it| it.0.exact) {
        plain.note("exact answers");
    }
    let sets: Vec<_> = all.iter().flat_map(|(answer, ..)| [&answer.holds, &answer.fails]).collect();
    for sample in case.samples(case.scattered(3).into_iter().chain(case.around(sets, 4))) {
        let (valuation, graph) = (&sample.valuation, &sample.graph);
        let truths = match graph.consistent[0] {
            _ if graph.has_error() => continue,
            true => case.reference.have_runs(valuation, graph, &patterns, REGIONS).map(Some),
            false => Some(None),
        };
        let Some(truths) = truths else { continue };
        for (index, &(answer, _, is_goal)) in all.iter().enumerate() {
            let holds = truths.as_ref().is_some_and(|truths| truths[index] == is_goal);
            let (right, wrong) = if holds { (&answer.holds, &answer.fails) } else { (&answer.fails, &answer.holds) };
            let is_right = !contains(wrong, valuation)? && (!answer.exact || contains(right, valuation)?);
            ensure!(is_right, "a verdict is wrong: {holds} at {} for {:?}", show(valuation), patterns[index]);
        }
        plain.note(if graph.consistent.contains(&false) && graph.consistent[0] {
            "a pick that matters"
        } else {
            "a valuation"
        });
    }
    for ((_, run, _), pattern) in all.iter().zip(&patterns) {
        let Some(run) = run else { continue };
        replay(&case.model, run, pattern)?;
        if let Some(graph) = case.graph_at_claimed(&run.valuation)? {
            let is_allowed =
                graph.replay(run.choices())?.0.iter().all(|(step, it)| step.can_be_positive(*it, &graph.consistent));
            ensure!(is_allowed, "no implementation has a run: {run:?}");
        }
        match run.times.as_ref().map(|times| times.finale) {
            Some(Finale::Loops { .. }) => plain.note("a loop"),
            Some(Finale::Stays) => plain.note("a run that stays"),
            _ => {}
        }
    }
    Ok(())
}

#[test]
fn patterns_have_the_runs_of_the_regions() {
    check(3, agrees_with_regions).assert_percentages(&[
        ("exact answers", 75),
        ("a valuation", 70),
        ("a pick that matters", 3),
        ("a loop", 2),
        ("a run that stays", 30),
    ]);
}

#[test]
fn so_they_have_in_periodic_systems() {
    check_models(periodic::system, 24, agrees_with_regions)
        .assert_percentages(&[("exact answers", 40), ("a loop", 20)]);
}

#[test]
fn a_simulated_run_is_one_of_the_reference() {
    let property = |case: &Case| {
        for sample in case.samples(case.scattered(2)) {
            let mut random = fastrand::Rng::with_seed(case.below(1000) as u64);
            let found = simulate(&case.model, &sample.valuation, 12, &mut random, &Budget::unlimited()).unwrap();
            let (taken, last) = sample.graph.replay(found.run.choices())?;
            ensure!(taken.iter().all(|(step, outcome)| step.is_possible(*outcome)), "an outcome has probability 0");
            let is_wrong = !last.errors.is_empty() || last.steps.iter().any(|step| step.joint.supports.is_empty());
            ensure!(found.failure.is_none() || is_wrong, "a run fails for no reason: {:?}", found.run);
            replay(&case.model, &found.run, &Pattern { trigger: None, stay: None })
                .or_else(|why| found.failure.map(|_| ()).ok_or(why))?;
            case.note(if taken.len() > 2 { "a long run" } else { "a short run" });
        }
        Ok(())
    };
    check(3, property).assert_percentages(&[("a long run", 20)]);
}

/// Where the only requirement holds, exactly.
fn holds(text: &str) -> String {
    let answer = analyse(&lower(text).unwrap(), &states(2000)).findings.unwrap().requirements.remove(0).answer;
    assert!(answer.exact, "{text}");
    answer.holds.description.text(&["p", "q"])
}

#[test]
fn a_deadline_ends_any_number_of_ticks_unless_they_take_no_time() {
    let text = "param p, q; clock x, y; automaton A { initial location Poll { invariant x <= p && y <= q;
        when x == p -> Poll do x := 0; when y == q -> Done; } location Done; } require r: eventually A.Done;";
    assert_eq!(holds(text), "p > 0");
    assert_eq!(holds(&text.replace("param p, q;", "const p = 1; const q = 86400000;")), "true");
}

#[test]
fn in_fischers_protocol_only_a_run_that_stops_time_keeps_a_request_waiting() {
    let text = "param p, q; var turn: 0..2 = 0; automaton P[i in 1..2] { clock x;
        initial location Idle { when turn == 0 -> Request do x := 0; }
        location Request { invariant x <= p; -> Wait do x := 0, turn := i; }
        location Wait { when turn == 0 -> Request do x := 0; when x > q && turn == i -> Critical; }
        location Critical { -> Idle do turn := 0; } } require r: P[1].Request leads to P[1].Wait;";
    assert_eq!(holds(text).split(" || ").collect::<std::collections::BTreeSet<_>>(), ["p == 0", "q > 0"].into());
}

#[test]
fn a_condition_that_cannot_be_evaluated_is_a_run_time_error() {
    let text = "clock x; var n: 0..2 = 1; automaton A { initial location L { when x > 1 -> M do n := 0; } location M; }
        require r: eventually x > 1 / n;";
    assert!(analyse(&lower(text).unwrap(), &states(2000)).findings.is_err());
    assert_eq!(holds(&text.replace("x > 1 / n", "n == 0 || x > 1 / n")), "true");
}
