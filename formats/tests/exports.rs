//! What an export does to suit the other tool.

use pipta_formats::{Target, export};

fn to_imitator(globals: &str, edge: &str) -> String {
    let text = format!("{globals}\nautomaton P {{ initial location l {{ {edge} }} }}");
    export(&pipta_syntax::check(&text).lowered.unwrap(), Target::Imitator).unwrap().text
}

#[test]
fn arithmetic_that_could_wrap_around_is_rational() {
    let squared = |high: u32| to_imitator(&format!("var n: 0..{high} = 0;"), "when n * n > 0 -> l do n := 1;");
    assert!(squared(46_340).contains("n : int;"));
    assert!(squared(46_341).contains("n : rational;"));
}

#[test]
fn keywords_of_imitator_are_renamed() {
    let text = to_imitator("clock EG, synt_var;", "when EG > 1 && synt_var > 1 -> l;");
    assert!(text.contains("EG_, synt_var_ : clock;"), "{text}");
}

#[test]
fn a_parameter_that_only_an_assumption_uses_is_mentioned_in_an_invariant() {
    let text = to_imitator("param p, q, idle; assume p < q; clock x;", "when x > p -> l;");
    assert!(text.contains("loc l: invariant q >= 0\n"), "{text}");
}
