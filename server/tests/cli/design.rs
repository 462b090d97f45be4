//! Requirements over open parameters, `pipta optimise` and `pipta refines`.

use insta::assert_snapshot;
use pipta_model::Rational;
use serde_json::{Value, json};

use crate::support::{Ran, check, codes, items, run, run_in, string};

/// The frame can be sent if `t >= 2`, and then arrives with probability `max(0.7, 1 - 2 * loss)` at worst.
const LOSSY: &str = "param loss, t;
assume t <= 10;
automaton A {
    clock x;
    initial location S {
        invariant x <= t;
        on go when x >= 2 {
            [loss, 2 * loss] -> Lost;
            [0.7, 0.8] -> Heard;
        }
        when x == t && t < 2 -> Lost;
    }
    location Lost;
    location Heard;
}
goal heard: A.Heard;
measure arrives: min probability of A.Heard;
measure duration: max expected time until !A.S;
require reliable: arrives >= 0.75;
";

fn number(text: &Value) -> Rational {
    pipta_syntax::parse_number(string(text)).unwrap()
}

fn within(value: &Value, low: &str, high: &str) -> bool {
    (number(&low.into())..=number(&high.into())).contains(&number(value))
}

#[test]
fn consistency_and_goals_are_exact_over_both_kinds_of_parameter() {
    let file = check(LOSSY, &[]);
    assert_eq!(file["parameters"], json!({ "loss": "probability", "t": "both" }));
    assert_eq!(file["domain"]["text"], "loss <= 0.5 && t <= 10");
    assert_eq!(file["consistency"]["holds"]["text"], "0.1 <= loss <= 0.3 || t < 2");
    assert_eq!(file["goals"]["heard"]["holds"]["text"], "0.1 <= loss <= 0.3 && t >= 2");
    assert_eq!([&file["consistency"]["exact"], &file["goals"]["heard"]["exact"]], [true, true]);
}

#[test]
fn an_expected_time_that_is_linear_has_its_formula() {
    let file = check(LOSSY, &["--only", "duration"]);
    let pieces = items(&file["measures"]["duration"]["pieces"]);
    let varying = pieces.iter().filter(|piece| piece["max"]["low"] != piece["max"]["high"]);
    let formulas: Vec<_> = varying.map(|piece| &piece["max"]["formula"]).collect();
    assert!(!formulas.is_empty() && formulas.iter().all(|formula| *formula == "t"), "{pieces:#?}");
}

#[test]
fn splitting_stops_at_the_coverage_asked_for() {
    let model = "param p; automaton A { initial location S { { p -> T; 1 - p -> U; } }
        location T { { p -> V; 1 - p -> U; } } location U; location V; }
        measure twice: probability of A.V; require half: twice >= 0.5;";
    let undecided = |options: &[&str]| {
        let file = check(model, options);
        assert_eq!([&file["stopped"], &file["requirements"]["half"]["verdict"]], ["coverage", "sometimes"]);
        // The border is the square root of a half.
        assert!(within(&file["everything"]["witness"]["p"], "0.75", "0.95"), "{}", file["everything"]);
        file["requirements"]["half"]["undecided"].as_f64().unwrap()
    };
    assert!((1e-4..=0.01).contains(&undecided(&[])) && undecided(&["--coverage", "99.99"]) <= 1e-4);
    assert_eq!(run(&["check", "-"], model).status, 0);
    // It holds only at 1, which no box shows.
    let point = run(&["check", "-"], model.replace("p -> V; 1 - p", "1 - p -> V; p").replace(">= 0.5", "> 0.25"));
    assert!(point.status == 3 && point.out.contains("--coverage"), "{point:?}");
    assert_eq!(run(&["check", "-", "--coverage", "101"], model).status, 2);
}

#[test]
fn the_answer_ends_with_where_everything_holds() {
    let out = run(&["check", "-"], LOSSY).out;
    assert_snapshot!(&out[out.find("-: class").unwrap()..]);
}

fn optimise(model: &str, options: &[&str]) -> Ran {
    run(&[&["optimise", "-"], options].concat(), model)
}

#[test]
fn the_best_valuation_comes_with_a_bound_on_all_others() {
    let best = |options: &[&str]| optimise(LOSSY, &[options, &["--format", "json"]].concat()).json();
    let most_loss = best(&["--maximise", "loss"]);
    assert!(within(&most_loss["valuation"]["loss"], "0.1249", "0.125"), "{most_loss}");
    assert!(within(&most_loss["bound"], "0.125", "0.1251"), "{most_loss}");
    let quickest = best(&["--minimise", "duration"]);
    assert_eq!([&quickest["valuation"]["t"], &quickest["value"]["high"], &quickest["bound"]], ["2"; 3]);
    let fixed = best(&["--maximise", "t - 10 * loss", "--set", "loss=0.1"]);
    assert_eq!([&fixed["valuation"], &fixed["bound"]], [&json!({ "t": "10" }), &json!("9")]);
    assert_eq!(best(&["--maximise", "loss", "--only", "heard"])["bound"], "0.3");
}

#[test]
fn optimising_says_when_there_is_nothing_to_find() {
    let none = optimise(&LOSSY.replace("0.75", "0.9"), &["--minimise", "t"]);
    assert!(none.status == 1 && none.out.contains("at no valuation does everything hold"), "{none:?}");
    for (objective, advice) in [("t * loss", "linear term"), ("duraton", "Did you mean `duration`?")] {
        let wrong = optimise(LOSSY, &["--minimise", objective]);
        assert!(wrong.status == 2 && wrong.err.contains(advice), "{wrong:?}");
    }
}

fn refines(concrete: &str, options: &[&str]) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("lossy.pipta"), LOSSY).unwrap();
    run_in(&folder, &[&["refines", "-", "lossy.pipta"], options].concat(), concrete)
}

#[test]
fn an_implementation_refines_its_model_until_a_probability_leaves_its_interval() {
    let implementation = run(&["implement", "-", "--set", "loss=0.1,t=3"], LOSSY).out;
    assert_eq!(refines(&implementation, &[]).out, "- implements lossy.pipta\n");
    let moved = implementation.replace("0.2 ->", "0.25 ->").replace("0.8 ->", "0.75 ->");
    // Both targets are dead ends, so they behave alike.
    assert!(moved != implementation && refines(&moved, &[]).status == 0);

    let late = refines(&implementation.replace(">= 2", "> 2"), &["--format", "json"]);
    assert_eq!((late.status, &late.json()["refines"]), (1, &json!(false)));
    let found: Vec<_> = items(&late.json()["files"]).iter().map(|file| codes(&file["diagnostics"]).join("")).collect();
    assert_eq!(found.concat(), "no-match");
}

#[test]
fn a_step_without_a_match_is_shown_with_its_run() {
    let concrete = "automaton A { clock x;
    initial location S { invariant x <= 3; on go when !(1 > 2) && 2 <= x { 0.2 -> Lost; 0.8 -> Heard; } }
    location Lost { on retry -> S do x := 0; }
    location Heard;
}";
    assert_snapshot!(refines(concrete, &["--set", "loss=0.1,t=3"]).out);
    let open = refines(concrete, &[]);
    assert!(open.status == 2 && open.err.contains("--set loss=VALUE,t=VALUE"), "{open:?}");
    let swapped = refines(LOSSY, &["--set", "loss=0.1,t=3"]);
    assert!(swapped.status == 1 && swapped.err.contains("the concrete model comes first"), "{swapped:?}");
}
