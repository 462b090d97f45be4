//! IMITATOR's `synt_var`, `forall` and `exists` give the model that one would write out.

use crate::{import_as, refusal};

const LAMPS: &str = "var N = 2 : int;
synt_var glow : clock array (N); life : parameter array (N); pass : action array (N + 1);
automaton Hub actions: forall j in [0, N - 1]: pass[j + 1];
    loc l: invariant True when True sync pass[1] goto l; when True sync pass[N] goto l; end
template Lamp(i : int) actions: pass[i + 1];
    loc on: invariant glow[i] <= life[i] flow {glow[i]' = 1} when glow[i] > i sync pass[i + 1] do {glow[i] := 0} goto off;
    loc off: invariant True end
forall k in [0, N - 1]: instantiate lamp[k] := Lamp(k);
init := {
    discrete = loc[Hub] := l, forall k in [0, N - 1]: loc[lamp[k]] := on;
    continuous = forall k in [0, 1]: glow[k] = 0 & (forall k in [0, 1]: life[k] >= k) & forall k in [1, 0]: False;
}";

fn written_out() -> String {
    let lamp = |i: usize| {
        let next = i + 1;
        format!(
            "automaton lamp___{i} actions: pass___{next}; loc on: invariant glow___{i} <= life___{i}
            when glow___{i} > {i} sync pass___{next} do {{glow___{i} := 0}} goto off; loc off: invariant True end"
        )
    };
    format!(
        "var N = 2 : int; glow___0, glow___1 : clock; life___0, life___1 : parameter;
        automaton Hub actions: pass___1, pass___2;
        loc l: invariant True when True sync pass___1 goto l; when True sync pass___2 goto l; end {} {}
        init := {{ discrete = loc[Hub] := l, loc[lamp___0] := on, loc[lamp___1] := on;
        continuous = glow___0 = 0 & glow___1 = 0 & life___0 >= 0 & life___1 >= 1; }}",
        lamp(0),
        lamp(1)
    )
}

fn text(model: &str, target: &str) -> String {
    import_as("a.imi", model, Some(format!("#synth EF({target})").as_bytes())).unwrap().text
}

#[test]
fn families_and_quantifiers_are_written_out() {
    let cases = [
        ("forall i in [0, N - 1]: loc[lamp[i]] = off", "loc[lamp___0] = off & loc[lamp___1] = off"),
        ("exists i in [0, 1]: lamp[i] is not in on", "loc[lamp___0] <> on | loc[lamp___1] <> on"),
        ("exists i in [1, 1]: (forall j in [0, i - 1]: loc[lamp[j]] = off)", "loc[lamp___0] = off"),
        // The body ends at the first `|`.
        ("exists i in [1, 0]: False | loc[lamp[1]] = off", "loc[lamp___1] = off"),
        ("forall i in [1, 0]: False", "True"),
    ];
    for (quantified, plain) in cases {
        assert_eq!(text(LAMPS, quantified), text(&written_out(), plain), "{quantified}");
    }
}

#[test]
fn the_words_of_quantifiers_are_still_names() {
    let model =
        "var forall, exists : int; automaton A loc l: invariant True when forall = 0 do {exists := 1} goto l; end
        init := loc[A] = l;";
    assert!(text(model, "exists in [1, 2]").contains("var exists"));
}

#[test]
fn a_bad_index_or_range_is_refused() {
    let changed = |from, to| refusal("a.imi", &LAMPS.replace(from, to), None);
    assert_eq!(changed("glow[i] > i", "glow[i + 1] > i"), "6:72: this index is outside an array of 2");
    assert_eq!(changed("sync pass[1]", "sync pass[0]"), "4:42: `pass___0` is not among this automaton's `actions`");
    assert_eq!(changed("j in [0,", "j in [life[0],"), "3:37: expected a whole number that is constant");
    assert!(changed("j in [0,", "j in [-1000000000000,").contains("grows too large"));
}

#[test]
fn instances_share_an_action_that_the_template_names() {
    let body = "actions: tick; loc l: invariant True when True sync tick goto m; loc m: invariant True end";
    let init = "init := loc[A] = l & loc[B] = l;";
    let instances = format!("template T() {body} instantiate A := T(); instantiate B := T(); {init}");
    assert_eq!(text(&instances, "True"), text(&format!("automaton A {body} automaton B {body} {init}"), "True"));
}
