//! What the analysis's diagnostics say, and what their fixes do.

use insta::assert_snapshot;
use serde_json::Value;

use crate::support::{ENDLESS, SOMETIMES, check, codes, items, run, string, with_code};

fn human(model: &str, options: &[&str]) -> String {
    run(&[&["check", "-"], options].concat(), model).out
}

/// The example that `pipta explain` gives.
fn example(code: &str) -> Option<String> {
    let explanation = run(&["explain", code], "").out;
    let example = explanation.split_once("Example:\n")?.1.split_once("\nCure:\n")?.0;
    Some(example.lines().map(|line| format!("{}\n", line.strip_prefix("    ").unwrap_or(line))).collect())
}

#[test]
fn every_code_has_an_example_that_shows_it() {
    let listing = run(&["explain"], "").out;
    let all: Vec<_> = listing.lines().filter_map(|line| line.split(' ').next()).collect();
    assert!(all.len() > 30 && all.len() == std::collections::HashSet::<_>::from_iter(&all).len());
    let unshown = all.into_iter().filter(|code| {
        example(code)
            .is_none_or(|example| !codes(&check(&example, &["--max-states", "30"])["diagnostics"]).contains(code))
    });
    // `check` gives none of these for a model in pipta's own language.
    assert_eq!(unshown.collect::<Vec<_>>(), ["not-checked", "property-left-out", "no-match"]);
}

#[test]
fn verdicts_read_well() {
    assert_snapshot!("sometimes", human(SOMETIMES, &[]));
    assert_snapshot!("never", human(SOMETIMES, &["--set", "gamma=2"]));
    for code in ["fault-avoided", "fault-never-fires", "goal-never-reached", "never-goal-reached", "time-stops"] {
        assert_snapshot!(code, human(&example(code).unwrap(), &[]));
    }
}

#[test]
fn measures_and_requirements_read_well() {
    for code in ["requirement-fails", "requirement-fails-for-some", "no-scheduler-counts"] {
        assert_snapshot!(code, human(&example(code).unwrap(), &[]));
    }
}

#[test]
fn errors_read_well() {
    for code in ["empty-domain", "runtime-range", "conflicting-writes"] {
        assert_snapshot!(code, human(&example(code).unwrap(), &[]));
    }
}

#[test]
fn a_partial_answer_is_marked() {
    let out = human(ENDLESS, &["--max-states", "3"]);
    assert!(out.contains("information[undecided]: ") && out.contains("unknown elsewhere"), "{out}");
    assert!(out.contains("\n  partial: the state limit was reached after "), "{out}");
}

#[test]
fn faults_that_cannot_all_be_avoided_name_each_other() {
    let model = "automaton A {
    initial location Pick {
        on pick {
            [0, 1] -> Left;
            [0, 1] -> Right;
        }
    }
    location Left { on left { 0.5 -> Pick; } }
    location Right { on right { 0.7 -> Pick; 0.7 -> Left; } }
}";
    assert_snapshot!("together", human(model, &[]));
}

#[test]
fn a_family_gets_one_diagnostic_that_names_the_members_at_fault() {
    let family =
        |high| format!("automaton Node[i in 1..8] {{ initial location l {{ on go {{ [0, {high}] -> l; }} }} }}");
    let diagnostics = check(&family("0.5"), &[])["diagnostics"].take();
    assert_eq!(codes(&diagnostics), ["never-consistent"]);
    let diagnostics = check(&family("i == 3 ? 0.5 : 1"), &[])["diagnostics"].take();
    let message = string(&with_code(&diagnostics, "never-consistent")["message"]);
    assert!(message.starts_with("in Node[3], these probabilities add up to at most 0.5,"), "{message}");
}

#[test]
fn a_long_run_stays_short() {
    let looping = "automaton A { var n: 0..500 = 0; initial location l { when n < 500 -> l do n := n + 1; when n == 500 { 0.5 -> l; } } }";
    let related = with_code(&check(looping, &[])["diagnostics"], "never-consistent")["related"].clone();
    let messages: Vec<_> = items(&related).iter().map(|label| string(&label["message"])).collect();
    let middle =
        ["step 5: A goes to l (n = 5)", "steps 6 to 491, not shown (n = 491)", "step 492: A goes to l (n = 492)"];
    assert_eq!((messages.len(), &messages[4..7]), (15, &middle[..]));

    let chain: String = (0..100).map(|n| format!("location l{n} {{ -> l{}; }}\n", n + 1)).collect();
    let file = check(&format!("automaton A {{ initial {chain} location l100 {{ on last {{ 0.5 -> l0; }} }} }}"), &[]);
    let error = with_code(&file["diagnostics"], "never-consistent");
    assert_eq!(items(&error["related"]).len(), 15);
    assert!(
        string(&error["related"][14]["message"]).starts_with("step 100: ")
            && string(&error["help"]).contains("100 steps")
    );
}

#[test]
fn many_errors_or_an_endless_line_do_not_flood_the_terminal() {
    let errors: String = (0..500).map(|n| format!("const c{n} = missing{n};\n")).collect();
    for text in [errors.clone(), errors.replace('\n', " ")] {
        let out = human(&text, &[]);
        assert!(out.len() < 20_000 && out.contains("more; `pipta check --format json` lists them"), "{out}");
    }
}

/// The ASCII model after the fix of its diagnostic with this code, if that has one.
fn fixed(model: &str, code: &str) -> Option<String> {
    let file = check(model, &[]);
    let offset = |place: &Value| {
        let [line, column] = ["line", "column"].map(|key| place[key].as_u64().unwrap() as usize - 1);
        model.split_inclusive('\n').take(line).map(str::len).sum::<usize>() + column
    };
    let mut text = model.to_owned();
    for edit in items(&with_code(&file["diagnostics"], code)["fixes"].get(0)?["edits"]).iter().rev() {
        text.replace_range(offset(&edit["start"])..offset(&edit["end"]), string(&edit["text"]));
    }
    let after = check(&text, &[]);
    assert_eq!(after["consistency"], file["consistency"], "{text}");
    Some(text)
}

const LATE: &str = "automaton A {
    clock x;
    initial location Run {
        invariant x <= 2;
        on again -> Run do x := 0; // Kept.
        on late when x > 2 -> Late;
    }
    /// Goes with its location.
    location Late {
        on back -> Run do x := 0;
    }
}
";

#[test]
fn fixes_remove_what_is_dead_and_nothing_else() {
    let without_edge = LATE.replace("        on late when x > 2 -> Late;\n", "");
    assert_eq!(fixed(LATE, "dead-edge").unwrap(), without_edge);
    let without_location = format!("{}}}\n", without_edge.split_once("    ///").unwrap().0);
    assert_eq!(fixed(LATE, "unreachable-location").unwrap(), without_location);
    let crlf = |text: &str| text.replace('\n', "\r\n");
    assert_eq!(fixed(&crlf(LATE), "unreachable-location").unwrap(), crlf(&without_location));
    assert_eq!(fixed(&SOMETIMES.replace("[0.5, 1]", "[0.1, 1]"), "unattainable-bound").unwrap(), SOMETIMES);
}

#[test]
fn nothing_is_removed_that_a_goal_names_or_that_blocks_another_automaton() {
    assert_eq!(fixed(&format!("{LATE}goal never late: A.Late;"), "unreachable-location"), None);
    let blocking = format!("{LATE}action late; automaton B {{ initial location l {{ on late -> l; }} }}");
    assert_eq!(fixed(&blocking, "dead-edge"), None);
    assert_eq!(fixed(&blocking, "unreachable-location"), None);
}

#[test]
fn an_edge_that_fires_in_some_member_of_a_family_is_not_called_dead() {
    let model =
        "automaton A[i in 1..2] { clock x; initial location l { invariant x <= i; -> l do x := 0; when x > 1 -> l; } }";
    assert_eq!(codes(&check(model, &[])["diagnostics"]), [""; 0]);
    assert_eq!(codes(&check(&model.replace("x > 1", "x > 2"), &[])["diagnostics"]), ["dead-edge"]);
}
