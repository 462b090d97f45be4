//! The methods for loops, together and each alone, on systems with periods and timeouts.

use pipta_analysis::{FaultStatus, Findings, Growth, Limits, Progress, Report, Run, Verdict, analyse, method_names};
use pipta_model::ClockId;
use pipta_reference::periodic;

use crate::answers::{judge, judge_completeness, questions};
use crate::case::{Case, lower, states};
use crate::runner::{Outcome, check, check_on};

/// Far fewer than unrolling the loops would take.
const FEW_STATES: usize = 400;

fn runs(findings: &Findings) -> impl Iterator<Item = &Run> {
    let causes = findings.faults.iter().filter_map(|fault| match &fault.status {
        FaultStatus::Cause(cause) => cause.run.as_ref(),
        _ => None,
    });
    causes.chain(findings.goals.iter().filter_map(|goal| goal.run.as_ref()))
}

#[test]
fn periodic_systems_are_answered_exactly() {
    check_on(Default::default(), periodic::system, 3, |case| {
        let report = analyse(&case.model, &if case.must_be_exact() { case.limits() } else { states(FEW_STATES) });
        judge(case, &report)?;
        if report.progress == Progress::Finished {
            case.note("an exact answer");
        }
        judge_completeness(case, &report)
    })
    .assert_percentages(&[
        ("an exact answer", 88),
        ("a valuation checked", 85),
        ("a cause", 30),
        ("a run to a goal", 30),
    ]);
}

fn each_method_alone(case: &Case) -> Outcome {
    case.jumps.set(true);
    let for_loops = ["abstraction", "backward by groups", "backward", "jumps"];
    let others: Vec<_> = method_names().filter(|name| !for_loops.contains(name)).collect();
    for name in for_loops.into_iter().chain([others[case.below(others.len())]]) {
        let report = analyse(&case.model, &Limits { alone: Some(name), first_round: Some(100), ..states(FEW_STATES) });
        judge(case, &report).map_err(|failure| format!("{failure}, by {name} alone"))?;
        let Ok(findings) = &report.findings else { continue };
        if questions(findings).any(|(_, answer)| answer.verdict() != Verdict::Unknown) && !findings.faults.is_empty() {
            case.note(name);
        }
        if runs(findings).any(|run| !run.repeats.is_empty()) {
            case.note("a run with a repeat");
        }
    }
    Ok(())
}

#[test]
fn each_method_alone_is_right_on_periodic_systems() {
    check_on(Default::default(), periodic::system, 6, each_method_alone).assert_percentages(&[
        ("backward", 70),
        ("backward by groups", 30),
        ("abstraction", 20),
        ("jumps", 3),
        ("a run with a repeat", 3),
    ]);
}

#[test]
fn each_method_alone_is_right_on_any_network() {
    check(8, each_method_alone).assert_percentages(&[("backward", 40), ("abstraction", 10)]);
}

fn report(text: &str) -> Report {
    analyse(&lower(text).unwrap(), &states(FEW_STATES))
}

/// How often each block of the only run is taken, and how many steps are listed.
fn repeats(text: &str) -> (Vec<u64>, usize) {
    let findings = report(text).findings.unwrap();
    let run = runs(&findings).next().expect("a run");
    (run.repeats.iter().map(|repeat| repeat.times).collect(), run.steps.len())
}

#[test]
fn a_day_of_ticks_is_one_repeated_step() {
    let text = "clock x, y; automaton A {
        initial location L { invariant x <= 1; when x == 1 -> L do x := 0; when y >= 86400000 { 0.5 -> L; } } }";
    assert_eq!(repeats(text), (vec![86_399_999], 1));
}

#[test]
fn three_time_scales_give_a_repeat_within_a_repeat() {
    let tick = |name, period| {
        format!(
            "automaton {name} {{ clock x; initial location L {{ invariant x <= {period}; when x == {period} -> L do x := 0; }} }}"
        )
    };
    let year = "automaton Y { clock x; initial location L { when x >= 3e10 -> M; } location M; } goal g: Y.M;";
    let (times, steps) = repeats(&[&tick("A", 1), &tick("B", 60_000), year].concat());
    assert!(times.iter().any(|times| (499_990..=500_000).contains(times)) && steps < 30, "{times:?}, {steps}");
}

#[test]
fn a_long_run_goes_through_a_pick() {
    let side = |name| {
        format!(
            "location {name} {{ invariant x <= 1; when x == 1 -> {name} do x := 0; when y >= 1e9 {{ 0.5 -> {name}; }} }}"
        )
    };
    let text = format!(
        "clock x, y; automaton A {{ initial location S {{ invariant x <= 0; {{ [0, 1] -> L; [0, 1] -> R; }} }} {} {} }}",
        side("L"),
        side("R")
    );
    assert_eq!(repeats(&text), (vec![999_999_999], 2));
}

#[test]
fn ten_tickers_beside_a_watchdog_are_solved_one_by_one() {
    let text = "param p, timeout;
        automaton Tick[i in 1..10] { clock x;
            initial location On { invariant x <= p + i; when x == p + i -> Off do x := 0; }
            location Off { invariant x <= 1; when x == 1 -> On do x := 0; } }
        automaton Dog { clock y; initial location L { invariant y <= timeout; when y > 5 { 0.5 -> L; } } }";
    let consistency = report(text).findings.unwrap().consistency;
    assert!(consistency.exact);
    assert_eq!(consistency.holds.description.text(&["p", "timeout"]), "timeout <= 5");
}

#[test]
fn periods_that_drift_apart_fill_a_buffer() {
    let text = "param p, q; assume p > 0 && q > 0; var n: 0..3 = 0;
        automaton In { clock x; initial location L { invariant x <= p; when x == p -> L do x := 0, n := min(n + 1, 3); } }
        automaton Out { clock x; initial location L { invariant x <= q; when x == q -> L do x := 0, n := max(n - 1, 0); } }
        goal never full: n == 3;";
    let findings = analyse(&lower(text).unwrap(), &states(4000)).findings.unwrap();
    assert!(findings.goals[0].answer.exact);
    assert_eq!(findings.goals[0].answer.holds.description.text(&["p", "q"]), "p < q");
}

#[test]
fn twenty_parameters_get_a_witness_before_the_search_has_begun() {
    let names: Vec<_> = (0..20).map(|number| format!("p{number}")).collect();
    let stage = |(number, name)| {
        format!("location L{number} {{ invariant x <= {name}; when x == {name} -> L{} do x := 0; }}", number + 1)
    };
    let stages: String = names.iter().enumerate().map(stage).collect();
    let text = format!(
        "param {}; clock x, y; automaton A {{ initial {stages} location L20 {{ when y > 99 && x == 0 {{ 0.5 -> L0; }} }} }} goal g: A.L20;",
        names.join(", ")
    );
    let limits = Limits { alone: Some("first valuation"), ..Limits::default() };
    let findings = analyse(&lower(&text).unwrap(), &limits).findings.unwrap();
    assert!(questions(&findings).all(|(_, answer)| answer.witness.is_some()));
}

#[test]
fn an_open_answer_names_its_loop() {
    let text = "param p; clock x, y; automaton A { initial location L { when x == 1 -> L do x := 0; when x == 1 && y == p { 0.5 -> L; } } }";
    let findings = report(text).findings.unwrap();
    let endless = findings.endless.unwrap();
    assert_eq!(
        (endless.edges[0].index(), endless.edges.len(), endless.growth),
        (0, 1, Some(Growth::Clock(ClockId(1))))
    );
    assert!(findings.open.unwrap().region.contains(&[1_000_000.into()]));
}

#[test]
fn a_counter_that_nothing_stops_ends_the_search_for_errors() {
    let text = |guard| {
        format!(
            "var n: 0..1000000000 = 0; automaton A {{ initial location L {{ when {guard} -> L do n := n + 1; }} }} goal g: n == 3;"
        )
    };
    let findings = analyse(&lower(&text("true")).unwrap(), &Limits::default()).findings.unwrap();
    assert!(findings.goals[0].met && findings.errors_possible);
    assert!(matches!(findings.endless.unwrap().growth, Some(Growth::Variable { unchecked: true, .. })));
    assert_eq!(analyse(&lower(&text("n * 2 < 40000")).unwrap(), &Limits::default()).progress, Progress::Finished);
}
