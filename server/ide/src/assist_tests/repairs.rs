use std::time::Duration;

use insta::assert_snapshot;
use pipta_analysis::Limits;
use pipta_syntax::{Fix, Span, apply};

use super::{LARGE, RUNNING, changes, limits, place};
use crate::fixture::each;
use crate::repair;

fn fixes(model: &str, excerpt: &str, limits: &Limits) -> Vec<Fix> {
    let (snapshot, offset) = place(model, excerpt);
    repair::at(&snapshot, Span::empty(offset), limits).map_or(Vec::new(), |repairs| repairs.fixes)
}

fn show(model: &str, excerpt: &str) -> String {
    changes(&place(model, excerpt).0, &fixes(model, excerpt, &limits()))
}

/// For one edge of a small automaton.
fn of_edges(header: &str, edges: &[&str]) -> String {
    each(edges, |edge| {
        let model =
            format!("{header} {{ initial location S {{\n{}\n}} location T; location U; }}", edge.replace("$0", ""));
        show(&model, edge)
    })
}

#[test]
fn the_running_example() {
    assert_snapshot!(each(&["$0on b", "[0, 0.3]$0 -> l4", "$0on a"], |excerpt| show(RUNNING, excerpt)));
}

#[test]
fn the_least_change_and_scaling() {
    assert_snapshot!(of_edges(
        "automaton A",
        &[
            "$0{ 0.33 -> S; 0.33 -> T; 0.33 -> U; }",
            "$0{ 0.9 -> T; 0.01 -> U; }",
            "$0{ [0.6, 1] -> T; [0.7, 0.8] -> U; }",
            "$0{ [0.8, 1] -> S; [0.8, 1] -> T; [0.8, 1] -> U; }",
            "$0{ 0 -> T; }",
        ]
    ));
}

#[test]
fn one_text_for_several_distributions() {
    assert_snapshot!(of_edges(
        "const LOSS = 0.1; automaton A[i in 1..3]",
        &[
            "$0{ [0, LOSS] -> T; 0.8 - LOSS -> U; }",
            "$0{ i / 4 -> T; 0.5 -> U; }",
            "$0for j in 1..2 { [0, j / 4 + i / 8] -> T; 0.25 -> U; }"
        ]
    ));
}

#[test]
fn comments_and_layout_stay() {
    let edge = "\t$0{\n\t\t[0, 0.1 /* one */ + // two\n\t\t\t0.1] -> T;\n\t\t0.3 -> U; // three\n\t}";
    assert_snapshot!(of_edges("automaton A", &[edge]));
    let model = RUNNING.replace('\n', "\r\n");
    for fix in fixes(&model, "$0on b", &limits()) {
        assert!(!apply(&model, &fix.edits).replace("\r\n", "").contains(['\r', '\n']), "{}", fix.title);
    }
}

#[test]
fn the_fix_that_achieves_most_is_preferred() {
    let model = "param p; clock x; automaton A {
initial location S { { [0, 0.2] -> T; [0, 0.3] -> U; } }
location T { when 1 <= x <= p { 0.5 -> T; } } location U; }";
    assert_snapshot!(show(model, "$0{ [0, 0.2]"));
}

#[test]
fn guards_are_tightened() {
    let models = [
        "clock x; automaton A { initial location S { invariant x <= 5;\nwhen x >= 5 $0{ 0.5 -> S; }\nwhen x > 1 -> S do x := 0; } }",
        "param p; clock x; automaton A { initial location S { invariant x <= p;\nwhen x > 5 $0{ 0.5 -> S; }\n} }",
        "clock x; var b: bool = false; automaton A { initial location S {\nwhen b || x < 9 -> T;\n} location T { when x < 3 $0{ 0.5 -> T; } } }",
    ];
    assert_snapshot!(each(&models, |model| {
        let (snapshot, _) = place(&model.replace("$0", ""), model);
        changes(&snapshot, fixes(&snapshot.text, model, &limits()).last_chunk::<1>().unwrap())
    }));
}

#[test]
fn an_unconfirmed_fix_says_nothing_of_the_result() {
    let spent = Limits { timeout: Some(Duration::ZERO), ..Limits::default() };
    let titles = |fixes: Vec<Fix>| fixes.into_iter().map(|fix| fix.title).collect::<Vec<_>>();
    let unconfirmed = titles(fixes(RUNNING, "$0on b", &spent));
    assert_eq!(unconfirmed[0], "Raise to [0, 0.7]");
    assert!(unconfirmed.iter().all(|title| !title.contains("consistent")), "{unconfirmed:?}");

    assert_eq!(titles(fixes(LARGE, "$0on hit", &limits()))[0], "Raise to 1");
}

#[test]
fn a_cancelled_request_offers_nothing() {
    let limits = limits();
    limits.cancel.cancel();
    assert_eq!(fixes(RUNNING, "$0on b", &limits), []);
}

#[test]
fn bounds_too_long_to_write_are_freed() {
    let model = "automaton A { initial location S { { pow(1/3, 1100) -> S; pow(1/7, 600) -> S; } } }";
    assert_eq!(fixes(model, "$0{ pow", &limits())[0].title, "Widen every branch to [0, 1]: consistent");
}

#[test]
fn a_bound_is_offered_only_if_it_ends_the_search() {
    let titles = |guard: &str| {
        let text = format!(
            "param p;\nclock x, y;\nautomaton A {{ initial location L {{ when {guard} -> L do x := 0; when x == 0 && y == 1 {{ 0.5 -> L; }} }} }}"
        );
        let (snapshot, limits) = (place(&text, "param$0").0, Limits { max_states: Some(800), ..Default::default() });
        repair::ending_the_search(&snapshot, &limits).into_iter().map(|fix| fix.title).collect::<Vec<_>>()
    };
    let whole = "Let p take whole values from 1 to 20: the search ends";
    assert_eq!(titles("x == p"), ["Assume 1 <= p <= 20: the search ends", whole]);
    // The period can still be as short as one likes.
    assert_eq!(titles("x == p - 1"), [whole]);
}

#[test]
fn parameters_in_probabilities() {
    assert_snapshot!(of_edges(
        "param loss; automaton A",
        &["$0{ [loss, 2 * loss] -> T; [0.7, 0.8] -> U; }", "$0{ loss -> T; 0.9 - loss -> U; }"]
    ));
}
