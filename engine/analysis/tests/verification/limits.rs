//! What is said, and how soon, of models that a search cannot see to their end.

use pipta_analysis::{Cause, FaultStatus, Limits, Progress, Verdict, analyse};
use pipta_polyhedra::LimitReached;

use crate::case::{lower, states};

#[test]
fn the_memory_limit_holds_within_one_state() {
    let fault = "automaton B { initial location L { when true -> M; } location M { when true { 0.5 -> M; } } }";
    let clocks = "automaton A[i in 1..2000] { clock x; initial location L { invariant x <= 5; } }";
    let outcomes = "action go;
        automaton A[i in 1..11] { initial location L { for j in 1..2 on go { 0.5 -> L; 0.5 -> L; } } }";
    for (text, states) in [(clocks, 0), (outcomes, 1)] {
        let limits = Limits { max_memory: Some(1 << 20), ..Limits::default() };
        let report = analyse(&lower(&[text, fault].concat()).unwrap(), &limits);
        assert_eq!(report.progress, Progress::Stopped(LimitReached::Memory));
        // Had the initial state been expanded, `B` would have led to a second.
        assert_eq!(report.statistics.states, states);
    }
}

#[test]
fn a_verdict_does_not_wait_for_a_run_of_a_trillion_steps() {
    let text = "param late; assume late >= 1e12; clock x, y;
        automaton A { initial location L { invariant y <= 1; when y == 1 -> L do y := 0; when x >= late { 0.5 -> L; } } }";
    let findings = analyse(&lower(text).unwrap(), &Limits::default()).findings.unwrap();
    assert_eq!(findings.consistency.verdict(), Verdict::Never);
    let FaultStatus::Cause(Cause { run: Some(run), .. }) = &findings.faults[0].status else { panic!("no run") };
    assert_eq!((run.steps.len(), run.repeats[0].times), (1, 999_999_999_999));
}

#[test]
fn nothing_is_claimed_of_a_domain_that_was_not_found() {
    let bounds: Vec<_> = (1..=20).map(|bound| format!("p <= {bound}")).collect();
    let model = lower(&format!("param p; assume {}; automaton A {{ initial location L; }}", bounds.join(" && ")));
    let limits = Limits::default();
    limits.cancel.cancel();
    let report = analyse(&model.unwrap(), &limits);
    assert_eq!(report.progress, Progress::Stopped(LimitReached::Cancelled));
    assert!(report.findings.unwrap().consistency.holds.region.is_empty());
}

#[test]
fn equation_1_says_only_that_no_implementation_keeps_the_structure() {
    let findings = |right: &str, alone| {
        let text = format!(
            "param late; clock x, y;
            automaton A {{
                initial location Tick {{
                    when y == 1 -> Tick do y := 0;
                    when x >= late && y <= 1 {{ [0, 1] -> Left; [0, 1] -> Right; }}
                }}
                location Left {{ {{ 0.5 -> Left; }} }}
                location Right {{ {{ {right} -> Right; }} }}
            }}"
        );
        analyse(&lower(&text).unwrap(), &Limits { alone, ..states(300) }).findings.unwrap()
    };
    let (cornered, free) = (findings("0.5", Some("structures")), findings("1", Some("structures")));
    assert_eq!((cornered.consistency.verdict(), cornered.needs_history), (Verdict::Unknown, true));
    assert!(!free.needs_history);
    let decided = findings("0.5", None);
    assert_eq!((decided.consistency.verdict(), decided.needs_history), (Verdict::Never, false));
}

#[test]
fn a_run_that_needs_a_pick_is_found_beside_billions_of_states_that_need_none() {
    let text = "param p; clock x, y;
        automaton A { initial location L { { [0, 1] -> M; [0, 1] -> M; } } location M { { 0.5 -> M; } } }
        automaton B { initial location L { invariant y <= p; when y == p -> L do y := 0; } }
        automaton C { initial location L { when x >= 1e10 -> L; } }";
    let findings = analyse(&lower(text).unwrap(), &states(300)).findings.unwrap();
    assert!(matches!(&findings.faults[0].status, FaultStatus::Cause(cause) if cause.length() == 1));
}

#[test]
fn a_billion_ever_larger_zones_do_not_hide_a_fault_three_steps_away() {
    let text = "clock x, y;
        automaton Loop { initial location L { when y <= 1 -> M do y := 0; } location M { -> L; } }
        automaton Late { initial location L { -> M; } location M { when x >= 1e9 -> M; } }
        automaton Fault {
            initial location L { -> M; }
            location M { { [0, 0.5] -> M; [0, 0.5] -> N; [0, 0.5] -> N; } }
            location N { { 0.5 -> M; } }
        }";
    let findings = analyse(&lower(text).unwrap(), &states(20_000)).findings.unwrap();
    assert_eq!(findings.consistency.verdict(), Verdict::Never);
    assert!(matches!(&findings.faults[0].status, FaultStatus::Cause(cause) if cause.length() == 2));
}

#[test]
fn runs_to_two_faults_are_found_where_avoiding_one_of_them_takes_a_billion_states() {
    let text = "param p; assume p > 1e9; clock x, y;
        automaton A {
            initial location Start { { [0, 1] -> Left; [0, 1] -> Right; } }
            location Left { -> Tight; }
            location Right { { [0, 1] -> Again do y := 0; [0, 1] -> Tight; } { 0.5 -> Late; } }
            location Tight { invariant y <= p - 1e9; { 0.5 -> Right; } }
            location Late { when x >= 2 * p { 0.5 -> Left; } }
            location Again { -> Start; }
        }";
    for first_round in [None, Some(1), Some(3)] {
        let findings = analyse(&lower(text).unwrap(), &Limits { first_round, ..states(100) }).findings.unwrap();
        for fault in &findings.faults[..2] {
            assert!(matches!(&fault.status, FaultStatus::Cause(Cause { run: Some(_), .. })), "{fault:?}");
        }
    }
}
