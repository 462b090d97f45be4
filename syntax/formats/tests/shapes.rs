//! An import adds nothing that the model can do without.

use crate::{imitator, import_as, tchecker};

fn text(name: &str, model: &str) -> String {
    import_as(name, model, None).unwrap().text
}

#[track_caller]
fn assert_has(text: &str, wanted: &str) {
    assert!(text.contains(wanted), "no `{wanted}` in\n{text}");
}

#[test]
fn only_a_clock_that_is_read_before_its_reset_needs_a_set_up_phase() {
    let model = |first: &str| {
        imitator("", &format!("True when {first} do {{x := 0}} goto m; loc m: invariant x <= p"), "x >= 0")
    };
    assert!(!text("a.imi", &model("True")).contains("Setup"));
    assert_has(&text("a.imi", &model("x < 1")), "automaton Setup");
}

#[test]
fn a_reset_by_a_partner_counts() {
    let model = "var x : clock;
        automaton A actions: a; loc l: invariant True when True sync a goto m; loc m: invariant x <= 1 end
        automaton B actions: a; loc l: invariant True when True sync a do {x := 0} goto l; end
        init := { discrete = loc[A] := l, loc[B] := l; }";
    assert!(!text("a.imi", model).contains("Setup"));
}

#[test]
fn imitator_has_two_spellings_of_assignment() {
    let model = "var x : clock; n : int; a : int array(2);
        template T(k : int) loc l: invariant True when n<-1 do {n := k; a[n] := -1; x := 0} goto l; end
        instantiate A := T(1);
        init := { discrete = loc[A] := l, n := -2, a := [0, 0]; continuous = x = 0; }";
    let expected = text("a.imi", model);
    assert_has(&expected, "when n < -1");
    assert_eq!(text("a.imi", &model.replace(":=", "<-")), expected);
    assert_eq!(text("a.imi", &model.replace(" := ", "<-")), expected);
    assert_eq!(text("a.imi", &model.replace("init :=", "init =")), expected);
}

#[test]
fn a_time_bound_is_held_against_global_time_if_there_is_one() {
    let timed = |declarations, constraint| {
        import_as("a.imi", imitator(declarations, "True", constraint), Some(b"#synth EF_[2, inf) (True)")).unwrap().text
    };
    assert_has(&timed("", "x = 0"), "elapsed >= 2");
    let late = timed("global_time : clock;", "global_time = 5");
    assert_has(&late, "global_time >= 2");
    assert_has(&late, "automaton Setup");
    assert!(!late.contains("elapsed"));
}

#[test]
fn imitator_groups_comparisons_to_the_right() {
    let guarded = |guard| text("a.imi", &imitator("a, b, c : bool;", &format!("True when {guard} goto l;"), "x = 0"));
    assert_eq!(guarded("a <= b <= c"), guarded("a <= (b <= c)"));
    assert_eq!(guarded("a < b = c"), guarded("a < (b = c)"));
    assert_ne!(guarded("a < b = c"), guarded("(a < b) = c"));
}

#[test]
fn a_clock_set_to_itself_is_left_alone() {
    let model = |updates| imitator("", &format!("True when x > 1 do {{{updates}}} goto l;"), "x = 0 & y = 0");
    assert_eq!(text("a.imi", &model("x := x; y := 0")), text("a.imi", &model("y := 0")));
}

#[test]
fn a_property_with_no_predicate_asks_for_false() {
    let goal =
        |property: &str| import_as("a.imi", imitator("", "True", "x = 0"), Some(property.as_bytes())).unwrap().text;
    for (empty, full) in [("EF;", "EF(False)"), ("AG", "AG(False)"), ("AGnot projectresult(p)", "AGnot(False)")] {
        assert_eq!(goal(&format!("#synth {empty}")), goal(&format!("#synth {full}")));
    }
}

#[test]
fn ranges_are_tight() {
    let range = |rest: &str| text("a.imi", &imitator("n : int;", rest, "x = 0 & y = 0"));
    assert_has(&range("True when n < 500 do {n := n + 1} goto l;"), "var n: 0..500 = 0;");
    assert_has(&range("True when n <> 7 do {n := n + 1} goto l;"), "var n: 0..7 = 0;");
    assert_has(&range("n < 9 when True do {n := mod(n + 3, 4) - 1} goto l;"), "var n: -1..2 = 0;");
    let counter = "n < 9 when True do {n := n + 2} goto m; loc m: invariant True when True do {n := n - 2} goto l;";
    assert_has(&range(counter), "var n: 0..2 = 0;");
    assert_has(&range("n >= 0 when True do {n := n + 1} goto l;"), "var n: 0..2147483647 = 0;");
    assert!(!range("True when True do {n := n + 1} goto l;").contains("var n"));
}

#[test]
fn a_guard_for_a_range_is_added_only_where_it_can_fail() {
    assert_has(&text("a.tck", &tchecker("edge:P:l:l:e{do: n=n+1}")), "on e when n <= 2 -> l do n := n + 1;");
    assert_has(
        &text("a.tck", &tchecker("edge:P:l:l:e{provided: n<2 : do: n=n+1}")),
        "on e when n < 2 -> l do n := n + 1;",
    );
}

#[test]
fn only_clashing_names_change() {
    let model =
        "module automaton when : [0..1]; when_ : bool; [on] when_ -> (when'=1); endmodule label \"a b\" = when=1;";
    let text = text("a.nm", model);
    for wanted in
        ["automaton automaton_ {", "var when_2: 0..1 = 0;", "on on_ when when_ ->", "goal a_b: automaton_.when_2 == 1;"]
    {
        assert_has(&text, wanted);
    }
}

#[test]
fn a_state_variable_stays_only_if_another_module_reads_it() {
    let model = |guard: &str| {
        format!(
            "module A s : [0..1]; [] s=0 -> (s'=1); endmodule module B b : bool; [] {guard} -> (b'=true); endmodule"
        )
    };
    assert!(!text("a.nm", &model("true")).contains("var s"));
    assert_has(&text("a.nm", &model("s=1")), "-> s_1 do s := 1;");
}

#[test]
fn a_constant_that_is_rational_in_the_end_is_exact() {
    let cases = [
        ("log(1000, 10)", "3"),
        ("log(8, 4)", "1.5"),
        ("ceil(log(125, 5))", "3"),
        ("ceil(log(126, 5))", "4"),
        ("log(243, 10) / log(3, 10)", "5"),
        ("pow(27/8, -2/3)", "4/9"),
        ("floor(100 * root)", "141"),
        ("root * pow(8, 0.5)", "4"),
        ("root < 1.5 ? 1 : 2", "1"),
    ];
    for (value, exact) in cases {
        let model = format!(
            "const double root = pow(2, 0.5); const double c = {value}; module M n : [0..1]; [] n < c -> true; endmodule"
        );
        assert_has(&text("a.nm", &model), &format!("const c = {exact};"));
    }
    let refused =
        crate::refusal("a.nm", "const double r = log(3, 2); module M n : [0..1]; [] n < r -> true; endmodule", None);
    assert!(refused.starts_with("1:57: `r` has no rational value"), "{refused}");
}

#[test]
fn a_model_keeps_a_name_that_is_an_operator_of_properties() {
    let imported = import_as("a.nm", "module M P : [0..1]; F : bool; endmodule", Some(b"P=? [ F P=1 & F ]")).unwrap();
    assert_has(&imported.text, "goal property: M.P == 1 && M.F;");
}
