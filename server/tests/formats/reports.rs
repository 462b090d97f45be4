//! A report on another tool's file speaks of that file: its names, its lines and its values.

use super::check;
use crate::support::{Ran, codes, run};

#[track_caller]
fn assert_says(ran: &Ran, status: i32, present: &[&str], absent: &[&str]) {
    let text = format!("{}{}", ran.err, ran.out);
    assert!(ran.status == status, "status {}:\n{text}", ran.status);
    present.iter().for_each(|words| assert!(text.contains(words), "no `{words}` in\n{text}"));
    absent.iter().for_each(|words| assert!(!text.contains(words), "`{words}` in\n{text}"));
}

/// As text with runs, and as JSON.
#[track_caller]
fn assert_hides(name: &str, model: &str, properties: &str, options: &[&str], added: &[&str]) -> Ran {
    let [text, json] = ["human", "json"]
        .map(|format| check(name, model, properties, &[options, &["--runs", "--format", format]].concat()));
    [&text, &json].into_iter().for_each(|ran| assert_says(ran, text.status, &[], added));
    text
}

#[test]
fn the_observer_of_a_time_bound_is_never_shown_and_a_timelock_still_is() {
    let model = |guard| {
        format!(
            "pta module oven s : [0..1]; x : clock; invariant s=0 => x<=4 endinvariant [] s=0 & {guard} -> (s'=1); endmodule"
        )
    };
    let added = ["Deadline", "InTime", "elapsed", "s_0", "s_1"];
    let ran = assert_hides("a.nm", &model("x>=3"), "E [ F<=5 s=1 ]", &[], &added);
    assert_says(&ran, 0, &["oven: s=0 -> s=1"], &["time-stops"]);
    for property in ["E [ F<=2 s=1 ]", "E [ F<=5 s=1 ]"] {
        let ran = assert_hides("a.nm", &model("x>=5"), property, &[], &added);
        assert_says(&ran, 0, &["time can stop in `s=0`"], &[]);
    }
}

#[test]
fn the_choice_of_an_initial_state_is_never_shown() {
    let added = ["Setup", "Waiting", "Choose", "Main", "time-stops", "never fires"];
    let model = "module pair a : [0..2]; b : [0..2]; [] a>0 -> (a'=a-1); endmodule init a+b=4 | a+b=0 endinit label \"l\" = a=1;";
    assert_says(&assert_hides("a.nm", model, "", &[], &added), 0, &["a = 1, b = 2"], &[]);
    let model =
        "system:s\nevent:e\nprocess:P\nlocation:P:a{initial:}\nlocation:P:b{initial:}\nlocation:P:c\nedge:P:b:c:e";
    assert_says(&assert_hides("a.tck", model, "", &["--labels", "P.c"], &added), 0, &["P: b -> c on e"], &[]);
}

#[test]
fn added_variables_are_hidden_and_others_have_their_own_names_and_values() {
    let model = "var x : clock; goal : rational; a, b : int;
        automaton location actions: on; loc initial: invariant True
            when goal < 1 & x >= 2 sync on do {x := 1; goal := goal + 1/4; var t : int = a; a := b; b := t} goto initial; end
        init := { discrete = loc[location] := initial, a := 1; continuous = x = 0; }";
    let ran = assert_hides(
        "a.imi",
        model,
        "#synth EF(goal = 1/2)",
        &[],
        &["offset", "saved", "goal_", "location_", "on_", "times its"],
    );
    assert_says(&ran, 0, &["location: initial -> initial on on", "goal = 0.25", "goal = 0.5"], &[]);
}

#[test]
fn a_name_is_unused_only_if_the_original_does_not_use_it() {
    let model = "const OFF = 0; const ON = 1;\nconst SPARE = 2; // SPARE is for later.\nmodule M s : [0..1]; [] s=OFF -> (s'=ON); endmodule";
    assert_says(
        &check("a.nm", model, "", &[]),
        0,
        &["a.nm:2:7: hint[unused-name]: the constant `SPARE`"],
        &["OFF", "`ON`"],
    );
    let model = "system:s\nevent:e\nint:1:0:3:0:n\nint:1:0:3:0:idle\nprocess:P\nlocation:P:l{initial:}\nedge:P:l:l:e{provided: 0 && n}";
    assert_says(&check("a.tck", model, "", &[]), 0, &["`idle` is never used"], &["`n`"]);
}

#[test]
fn values_of_a_state_variable_that_are_never_reached_are_listed() {
    let model = "module M\ns : [0..9]; [] s=0 -> (s'=2); [] s=2 -> (s'=0); endmodule module N = M [s=t] endmodule";
    assert_says(
        &check("a.nm", model, "", &[]),
        0,
        &["a.nm:2:1: hint[unreachable-location]: `s` = 1 and 3 to 9 are never", "`t` = 1"],
        &[],
    );
}

#[test]
fn a_probability_that_goes_wrong_is_given_with_its_state() {
    let model = |high, probability| {
        format!("module M n : [0..{high}]; [] n<9 -> {probability} : (n'=n+1) + 1-{probability} : true; endmodule")
    };
    for high in [9, 100_000] {
        assert_says(&check("a.nm", &model(high, "(n+1)*0.3"), "", &[]), 1, &["is 1.2 at `n = 3`, outside 0..1"], &[]);
        assert_says(&check("a.nm", &model(high, "(2-n)/(2-n)"), "", &[]), 1, &["divides by zero at `n = 2`"], &[]);
    }
}

#[test]
fn every_unknown_name_is_an_error_of_its_own() {
    let ran =
        check("a.nm", "module M s : bool; endmodule", "S=? [ z ]\nPmax=? [ s U<=2 \"dnoe\" ]", &["--format", "json"]);
    assert_says(&ran, 1, &["error: p:1:7: `z` is not declared\nerror: p:2:17: there is no label \"dnoe\""], &[]);
    assert_eq!(codes(&ran.json()["files"][0]["diagnostics"]), ["not-checked"; 2]);
}

#[test]
fn an_int_has_32_bits() {
    let model = "var n, most : int; automaton A loc l: invariant True when n <> most do {n := n - 100000} goto l; end
        init := { discrete = loc[A] := l, most := -900000; }";
    assert_says(&check("a.imi", model, "#synth EF(n = most)", &[]), 0, &["goal property: reached"], &["note"]);
}

#[test]
fn a_joint_step_may_write_a_global_variable_unless_the_writes_conflict() {
    let model = |other| {
        format!(
            "global g : [0..2]; module A [go] g=0 -> (g'=1); endmodule module B [go] true -> {other}; endmodule label \"l\" = g=1;"
        )
    };
    assert_says(&check("a.nm", &model("true"), "", &[]), 0, &["PRISM refuses", "goal l: reached"], &[]);
    assert_says(&check("a.nm", &model("(g'=2)"), "", &[]), 1, &["conflicting-writes"], &[]);
}

#[test]
fn one_option_sets_several_constants() {
    let model = "const N; const bool b; module M n : [0..N] init N; endmodule label \"l\" = n=2 & b;";
    assert_says(&check("a.nm", model, "", &["--set", "N=2,b=true"]), 0, &["goal l: reached"], &[]);
}

#[test]
fn a_format_is_recognised_by_its_text() {
    let readable = [
        "# A lamp.\nsystem:s\nprocess:P\nlocation:P:l{initial:}",
        "mdp module M b : bool; [] b -> true; endmodule",
        "automaton A loc l: invariant True end init := loc[A] = l;",
    ];
    for model in readable {
        assert_says(&check("a.txt", model, "", &[]), 0, &["consistent"], &[]);
        assert_eq!(run(&["import", "-"], model).status, 0);
    }
    let others = [
        ("a.xml", "<?xml version=\"1.0\"?>\n<nta></nta>", "UPPAAL"),
        ("a.ta", "process P() { state l; init l; } system P;", "UPPAAL"),
        ("a.json", "{ \"jani-version\": 1 }", "JANI"),
        ("a.pctl", "Pmax=? [ F done ]", "--property"),
    ];
    for (name, text, words) in others {
        let ran = check(name, text, "", &[]);
        assert_says(&ran, 2, &[words], &["expected"]);
        assert_eq!(ran.err.lines().count(), 1);
    }
    // These words make no PRISM model of one that pipta reads.
    assert_says(&check("a.txt", "automaton module { initial location endmodule; }", "", &[]), 0, &["consistent"], &[]);
}

#[test]
fn a_false_threshold_is_told_without_the_measure_that_was_added_for_it() {
    let model = "dtmc module m s : [0..2]; [] s=0 -> 0.75 : (s'=1) + 0.25 : (s'=2); endmodule";
    let ran = check("a.pm", model, "\"sure\": P>0.9 [ F s=1 ]", &[]);
    assert_says(&ran, 1, &["its probability is 0.75, but must be more than 0.9"], &["sure_value"]);
}
