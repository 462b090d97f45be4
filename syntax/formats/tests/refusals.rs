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
    assert_starts(&refusal("a.imi", &model, Some("property := #synth DeadlockFree;")), "1:20", "`DeadlockFree`");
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
        ("[] true -> 1.5 : true;", "3:1", "between 0 and 1"),
        ("[] log(s, 2) > 0 -> true;", "3:4", "`log`"),
        ("[] s + true > 0 -> true;", "3:8", "expected a number"),
    ];
    for (command, place, words) in cases {
        assert_starts(&refusal("a.nm", &module(command), None), place, words);
    }
    assert_starts(&refusal("a.nm", "global g : bool; module M [a] g -> (g'=false); endmodule", None), "1:27", "global");
    assert_starts(&refusal("a.sm", "ctmc", None), "1:1", "`ctmc`");
    assert_starts(&refusal("a.nm", "const a = b; const b = a; module M s : [0..a]; endmodule", None), "1:44", "itself");
    assert_starts(&refusal("a.nm", "formula f = f; module M [] f -> true; endmodule", None), "1:13", "itself");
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
