//! Where IMITATOR's meaning differs from the language's.

use super::{import, reached};

/// `automata` start in their locations `l`.
fn answer(declarations: &str, automata: &[&str], constraint: &str, property: &str) -> String {
    let named = || ["A", "B", "C"].into_iter().zip(automata);
    let bodies: String = named().map(|(name, body)| format!("automaton {name} {body} end\n")).collect();
    let locations: String = named().map(|(name, _)| format!("loc[{name}] = l & ")).collect();
    let model = format!(
        "var x, y : clock; p : parameter; {declarations}\n{bodies}init := {locations}p >= 0 & {constraint}; end"
    );
    reached(import("a.imi", &model, Some(&format!("property := #synth {property};")), &Default::default())).remove(0)
}

/// An automaton that goes from `l` to `m`.
fn step(actions: &str, invariant: &str, transition: &str) -> String {
    format!("actions: {actions}; loc l: invariant {invariant} when {transition} goto m; loc m: invariant True")
}

const ZERO: &str = "x = 0 & y = 0";
const ARRIVES: &str = "EF(loc[A] = m)";

#[test]
fn a_declared_but_unused_action_blocks() {
    let sender = step("a", "True", "True sync a");
    assert_eq!(answer("", &[&sender, "actions: a; loc l: invariant True"], ZERO, ARRIVES), "false");
    assert_eq!(answer("", &[&sender, &step("a", "True", "False sync a")], ZERO, ARRIVES), "false");
    assert_eq!(answer("", &[&sender, "loc l: invariant True"], ZERO, ARRIVES), "true");
}

#[test]
fn updates_run_in_the_order_of_the_automata() {
    let [first, second, third] = ["n := n + 1", "n := n * 3", "if n = 6 then k := n else k := 1 end"]
        .map(|update| step("a", "True", &format!("n = 1 sync a do {{{update}}}")));
    let value =
        |automata: &[&str], condition| answer("n, k : int;", automata, "x = 0 & n = 1", &format!("EF({condition})"));
    assert_eq!(value(&[&first, &second, &third], "n = 6 & k = 6"), "true");
    assert_eq!(value(&[&first, &second, &third], "k = 1"), "false");
    assert_eq!(value(&[&second, &first, &third], "n = 4 & k = 1"), "true");
}

#[test]
fn a_free_clock_starts_anywhere_its_constraint_allows() {
    let early = step("", "y <= 1", "x >= p");
    assert_eq!(answer("", &[&early], ZERO, ARRIVES), "p <= 1");
    assert_eq!(answer("", &[&early], "y = 0 & x >= 0 & x < 2", ARRIVES), "p < 3");
    assert_eq!(answer("", &[&early], "y = 0 & x = 5", ARRIVES), "p <= 6");
    assert_eq!(answer("", &[&early], "x = y & x >= 0", ARRIVES), "p <= 1");
    assert_eq!(answer("", &[&early], "y >= 0", ARRIVES), "true");
    assert_eq!(answer("", &[&step("", "True", "y >= 2 & x <= p")], "x >= 0 & y >= 0", ARRIVES), "true");
}

#[test]
fn an_unconstrained_clock_may_start_below_zero() {
    let late = step("", "x <= 1", "y >= p & x >= 1");
    assert_eq!(answer("", &[&late], "y = 0 & x >= 0", ARRIVES), "p <= 1");
    assert_eq!(answer("", &[&late], "y = 0", ARRIVES), "true");
    assert_eq!(answer("", &[&step("", "y <= 0", "x < p & x > -3 & x <= 1 - p")], "y = 0", ARRIVES), "p < 4");
    let at_once =
        "loc l: invariant y <= 0 when x < p goto k; loc k: invariant y <= 0 when x >= 0 goto m; loc m: invariant True";
    assert_eq!(answer("", &[at_once], "y = 0", ARRIVES), "p > 0");
    let hasty = "loc l: invariant True when x >= 0 do {y := 0} goto k; loc k: invariant x <= 1 when y >= p goto m; loc m: invariant True";
    assert_eq!(answer("", &[hasty], "y = 0", ARRIVES), "p <= 1");
}

#[test]
fn no_goal_holds_before_the_start() {
    assert_eq!(answer("", &["loc l: invariant x <= 1"], "x >= 0", "EF(loc[A] <> l)"), "false");
}

#[test]
fn a_constraint_on_an_unread_clock_still_bounds_the_parameters() {
    let model =
        "var x : clock; p : parameter; automaton A loc l: invariant True end init := loc[A] = l & 2 <= x & x < p;";
    assert!(import("a.imi", model, None, &Default::default()).unwrap().text.contains("assume p > 2;"));
}

#[test]
fn clocks_can_be_set_to_values() {
    let set = |value: &str| {
        let automaton = format!(
            "loc l: invariant y <= 0 when True do {{n := 2; x := {value}; n := 0}} goto k;
             loc k: invariant y <= 1 when x >= 4 & x >= p - 2 goto m; loc m: invariant True"
        );
        answer("n : rational;", &[&automaton], ZERO, ARRIVES)
    };
    assert_eq!([set("3.5"), set("2 n"), set("p"), set("-1")], ["p <= 6.5", "p <= 7", "p >= 3", "false"]);
}

#[test]
fn integers_round_towards_zero_and_rationals_do_not() {
    let divide = step("", "True", "True do {n := (n - 7) / 2; k := mod(n, 2); r := r + 7 / 2}");
    assert_eq!(answer("n, k : int; r : rational;", &[&divide], ZERO, "EF(n = -3 & k = -1 & r = 3.5)"), "true");
}

#[test]
fn functions_loops_and_local_variables() {
    let declarations = "n, k : int; row : int array(3);
        fn swap() : void begin var old : int = n; n := k; k := old; end
        fn total() : int begin var sum : int = 0; for i from 2 downto 0 do sum := sum + row[i] done return sum end";
    let run = step("", "True", "total() = 0 do {for i from 0 to 2 do row[i] := i + n done swap(); row[n] := total()}");
    assert_eq!(answer(declarations, &[&run], "n = 1 & k = 2", "EF(n = 2 & k = 1 & row[2] = 6 & row[1] = 2)"), "true");
}

#[test]
fn arrays_may_start_with_different_elements() {
    let model = "var row : int array(2); automaton A loc l: invariant True end init := { discrete = loc[A] := l, row := [3, 4]; }";
    let holds =
        |condition| reached(import("a.imi", model, Some(&format!("#synth EF({condition})")), &Default::default()));
    assert_eq!([holds("row[0] = 3 & row[1] = 4"), holds("row[1] = 3")], [["true"], ["false"]]);
}

#[test]
fn instances_share_the_actions_passed_to_them_and_those_of_the_template() {
    let model = "var x : clock; p : parameter;
        template T(go : action, wait_for : rational) actions: go, own;
            loc l: invariant True when True sync own goto k; loc k: invariant x <= p when x >= wait_for sync go goto m;
            loc m: invariant True end
        instantiate A := T(both, 1); instantiate B := T(both, 2);
        init := { discrete = loc[A] := l, loc[B] := l; continuous = x = 0 & p >= 0; }";
    let holds =
        |condition| reached(import("a.imi", model, Some(&format!("#synth EF({condition})")), &Default::default()));
    assert_eq!([holds("loc[A] = m"), holds("A is in k & B is in l")], [["p >= 2"], ["false"]]);
}

#[test]
fn leaving_a_chosen_range_is_an_error() {
    assert_eq!(
        answer("n : int;", &["loc l: invariant True when True do {n := 2 * n + 1} goto l;"], ZERO, "EF(n = -1)"),
        "error"
    );
}

#[test]
fn properties() {
    let automaton = "loc l: invariant x <= 3 when x >= p goto m; accepting loc m: invariant True";
    let holds = |property| answer("", &[automaton], ZERO, property);
    assert_eq!(["EF(accepting)", "AGnot(A is in m)", "AG(loc[A] = l)"].map(holds), ["p <= 3"; 3]);
    assert_eq!(["EF_[0, 2) (loc[A] = m)", "EF_(3, inf) (loc[A] = l)"].map(holds), ["p < 2", "false"]);
}
