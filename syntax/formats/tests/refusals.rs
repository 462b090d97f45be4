//! What cannot be kept is refused, with its place and name.

use pipta_formats::{Target, export};

use crate::{imitator, refusal, tchecker};

#[track_caller]
fn assert_starts(found: &str, place: &str, words: &str) {
    assert!(found.starts_with(&format!("{place}: ")) && found.contains(words), "{found}");
}

#[test]
fn imitator_constructs() {
    let cases = [
        ("", "True stop {x}", "3:23", "stopwatches"),
        ("", "True flow {x' = 2}", "3:29", "flows"),
        ("", "True when x - y < 1 goto l;", "3:23", "clock differences"),
        ("", "x <= y", "3:5", "clock differences"),
        ("", "True when True do {x := y} goto l;", "3:37", "the value of a clock"),
        ("", "True when x * p < 1 goto l;", "3:23", "not linear"),
        ("", "(x < 1 | y < 1)", "3:5", "disjunction"),
        ("", "True when True sync b goto l;", "3:38", "`b` is not among"),
        ("", "True when z < 1 goto l;", "3:28", "`z` is not declared"),
        ("s : int stack;", "True when stack_top(s) = 1 goto l;", "3:28", "`stack_top`"),
        ("s : int list;", "True when s = s goto l;", "3:28", "lists"),
        ("n : int;", "True when True do {while n < 3 do n := n + 1 done} goto l;", "3:43", "`while` loop"),
        ("r : rational;", "r < 5 when True do {r := (r + 1) / 3} goto l;", "1:34", "no common denominator"),
    ];
    for (declarations, rest, place, words) in cases {
        assert_starts(&refusal("a.imi", &imitator(declarations, rest, "x = 0 & y = 0"), None), place, words);
    }
}

#[test]
fn imitator_arrays_with_two_names() {
    let declarations = "a : int array(2); T = [1, 2] : int array(2); n : int; \
        fn fill(v : int array(2)) : int begin v[0] := 5; return 1 end \
        fn same() : int array(2) begin return a end \
        fn second(v : int array(2)) : int begin var w : int array(2) = [0, 0]; w[0] := v[1]; return w[0] end";
    let model = |updates: &str| {
        let rest = format!("True when n < 9 do {{var u : int array(2) = [1, 2]; {updates}}} goto l;");
        imitator(declarations, &rest, "x = 0")
    };
    let refused = [
        ("var v : int array(2) = u; v[0] := 5", "v"),
        ("var v : int array(2) = u; u[0] := 5", "v"),
        ("var v : int array(2) = T; v[0] := 5", "v"),
        ("var v : int array(2) = same(); v[0] := 5", "v"),
        ("var k : int array(2) = same(); a[0] := 5", "k"),
        ("var m : int array(2) array(1) = [u]; u[0] := 5", "m"),
        ("fill(u)", "v"),
        ("n := fill(u)", "v"),
    ];
    for (updates, name) in refused {
        let message = refusal("a.imi", &model(updates), None);
        assert!(message.contains("two names") && message.ends_with(&format!("`{name}`")), "{message}");
    }
    for updates in
        ["fill(a)", "fill(array_copy(u))", "n := second(u); u[0] := 5", "var v : int array(2) = T; a[0] := v[1]"]
    {
        crate::import_as("a.imi", model(updates), None).unwrap();
    }
}

#[test]
fn imitator_initial_constraints() {
    let both = "True when x > 1 & y > 1 goto l;";
    assert_starts(&refusal("a.imi", &imitator("", both, "x >= 0 & y >= x + 1"), None), "5:1", "clock differences");
    assert_starts(&refusal("a.imi", &imitator("", "True when x < p goto l;", "x = y"), None), "3:23", "below 0");
    assert_starts(&refusal("a.imi", &imitator("", "True", "x = 0 & x > 1"), None), "5:65", "impossible");
}

#[test]
fn imitator_properties() {
    let model = imitator("", "True", "x = 0 & y = 0");
    assert_starts(&refusal("a.imi", &model, Some("property := #synth NZCycle;")), "1:20", "`NZCycle`");
    assert_starts(&refusal("a.imi", &model, Some("#synth EF(loc[A] = m)")), "1:20", "no location `m`");
    let model = imitator("global_time : clock;", "True when True do {global_time := 0} goto l;", "global_time = 0");
    assert_starts(&refusal("a.imi", &model, Some("#synth EF_[1, 2] (True)")), "3:23", "`global_time`");
}

#[test]
fn prism_constructs() {
    let module =
        |command: &str| format!("pta const int K;\nmodule M s : [0..1]; x : clock; y : clock;\n{command}\nendmodule");
    let cases = [
        ("[] x <= y -> true;", "3:1", "clock differences"),
        ("[] s < K -> true;", "3:1", "--set K=VALUE"),
        ("[] true -> (s'=K);", "3:16", "--set K=VALUE"),
        ("[] x < K * K -> true;", "3:1", "--set K=VALUE"),
        ("[] true -> 0.5 : true + 3/2 : true;", "3:25", "is 1.5, outside 0..1"),
        ("[] true -> 1/0 : true;", "3:12", "divides by zero"),
        ("[] true -> [0.6, 0.4] : true;", "3:13", "at least 0.6 and at most 0.4"),
        ("t : [1..4] init 2*3;", "3:1", "is 6, outside its range 1..4"),
        ("t : [1..4] init 1.5;", "3:1", "is 1.5, not a whole number"),
        ("[] s < pow(2, 0.5) -> true;", "3:4", "no rational value"),
        ("[] log(s, 2) > 0 -> true;", "3:4", "`log`"),
        ("[] s + true > 0 -> true;", "3:8", "expected a number"),
    ];
    for (command, place, words) in cases {
        assert_starts(&refusal("a.nm", &module(command), None), place, words);
    }
    let outside = "module M n : [0..2]; endmodule init n=7 endinit";
    assert_starts(&refusal("a.nm", outside, None), "1:37", "is 7, outside its range 0..2");
    assert_starts(&refusal("a.sm", "ctmc", None), "1:1", "`ctmc`");
    assert_starts(&refusal("a.nm", "const a = b; const b = a; module M s : [0..a]; endmodule", None), "1:44", "itself");
    assert_starts(&refusal("a.nm", "formula f = f; module M [] f -> true; endmodule", None), "1:13", "itself");
}

#[test]
fn malformed_properties() {
    let cases = [
        ("Pmax=? [ F s==1 ]", "1:13", "found `==`"),
        ("Pmx=? [ F s=1 ]", "1:5", "found `?`"),
        ("Pmax=? [ F s=1 & ]", "1:18", "expected an expression"),
        ("Pmax [ F s=1 ]", "1:6", "expected `=`"),
        ("Pmax=? [ F s=1", "1:15", "expected `]`"),
        ("F s=1", "1:1", "found `F`"),
        ("P>=2 [ F s=1 ]", "1:4", "is 2, outside 0..1"),
        ("Pmax=? [ F s ]", "1:12", "expected a condition"),
        ("Rmax=? [ F s=1 ]", "1:1", "no such `rewards`"),
        ("R{\"fuel\"}max=? [ C ]", "1:3", "no rewards \"fuel\""),
    ];
    for (property, place, words) in cases {
        assert_starts(&refusal("a.nm", "module M s : [0..1]; endmodule", Some(property)), place, words);
    }
}

#[test]
fn undeclared_names_in_what_is_never_used() {
    let cases = [
        ("a.imi", imitator("n : int; fn f(k : int) : int begin var j : int = k; return j + z end", "True", "x = 0")),
        ("a.imi", imitator("n : int; fn f() : void begin z(n) end", "True", "x = 0")),
        ("a.imi", imitator("template T(k : int) loc l: invariant x < k + z end", "True", "x = 0")),
        ("a.imi", imitator("", "True when True do {if False then z := 1 end} goto l;", "x = 0")),
        ("a.nm", "formula f = z; module M s : bool; endmodule".into()),
        ("a.nm", "const c = z; module M s : bool; endmodule".into()),
        ("a.nm", "module M s : bool; endmodule rewards s : z; endrewards".into()),
        ("a.tck", tchecker("edge:P:l:l:e{do: while 0 do z = 1 end}")),
    ];
    for (name, model) in cases {
        assert!(refusal(name, &model, None).ends_with("`z` is not declared"), "{model}");
    }
}

#[test]
fn all_the_constants_that_need_a_value_are_named_at_once() {
    let model = "const N; const idle; const double p; const T; const M = 2*N;
        module A n : [0..M]; x : clock; [] x<=T -> p : true + 1-p : true; endmodule";
    assert!(
        refusal("a.nm", model, None).contains("`N` and `p` have no value; give them one with `--set N=VALUE,p=VALUE`")
    );
    let untimed = model.replace("x : clock", "x : [0..1]");
    assert!(refusal("a.nm", &untimed, None).contains("`N`, `p` and `T` have no value"));
}

#[test]
fn the_syntax_of_imitator_2_is_named() {
    let rest = "loc l: while True wait {} end";
    let models = [
        format!("automaton A synclabs: ; initially l; {rest}"),
        format!("automaton A {rest} var init : region;"),
        format!("automaton A {rest} init := loc[A] = l; property := unreachable loc[A] = l;"),
        format!("var x : analog; automaton A {rest}"),
    ];
    for model in models {
        assert!(refusal("a.imi", &model, None).contains("IMITATOR 2; since version 3"), "{model}");
    }
}

#[test]
fn tchecker_constructs() {
    let cases = [
        ("sync:P@e:Q@e?", "9:10", "weak synchronisation"),
        ("edge:P:l:l:e{provided: x-y<=1}", "9:1", "clock differences"),
        ("edge:P:l:l:e{do: x=y+1}", "9:18", "the value of a clock"),
        ("edge:P:l:m:e", "9:10", "`m` is not declared"),
        ("edge:P:l:l", "9:1", "edge:PROCESS:SOURCE:TARGET:EVENT"),
        ("edge:P:l:l:e{provided: n=1}", "9:25", "found `=`"),
    ];
    for (line, place, words) in cases {
        assert_starts(&refusal("a.tck", &tchecker(line), None), place, words);
    }
}

#[test]
fn exports() {
    let joint = "action a; automaton B { initial location l { on a { 0.5 -> l; 0.5 -> l; } } }";
    let cases = [
        (Target::Prism, "", "{ 0.5 -> l; }", "add up to 1"),
        (Target::Imitator, "", "{ 0.5 -> l; }", "add up to 1"),
        (Target::Prism, "clock x;", "when x > 1 { [0, 1] -> l; [0, 1] -> l; }", "no intervals"),
        (Target::Prism, joint, "on a { [0, 1] -> l; [0, 1] -> l; }", "multiply the intervals"),
        (Target::Prism, "clock x;", "when x > 1e10 -> l;", "32-bit"),
        (Target::Imitator, "clock x; var b: bool = true;", "invariant b => x < 1;", "cannot depend on a condition"),
        (Target::Imitator, "clock x; var n: 0..3 = 0;", "invariant x < n % 2 + 1;", "remainders"),
    ];
    for (target, globals, body, words) in cases {
        let text = format!("{globals}\nautomaton A {{ initial location l {{ {body} }} }}");
        let error = export(&pipta_syntax::check(&text).lowered.unwrap(), target).unwrap_err();
        assert!(error.message.contains(words) && error.offset as usize > globals.len(), "{text}: {error:?}");
    }
}
