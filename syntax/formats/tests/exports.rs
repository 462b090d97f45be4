//! What an export does to suit the other tool.

use pipta_formats::{Exported, Target, export};

fn exported(target: Target, globals: &str, edge: &str) -> Exported {
    let text = format!("{globals}\nautomaton P {{ initial location l {{ {edge} }} }}");
    export(&pipta_syntax::check(&text).lowered.unwrap(), target).unwrap()
}

fn to_imitator(globals: &str, edge: &str) -> String {
    exported(Target::Imitator, globals, edge).text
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

#[test]
fn prism_gets_integers_in_place_of_fractions() {
    let cases = [
        ("floor(n * 0.29) == 29", "floor(n * 29 / 100) = 29"),
        ("n / -2 == 0", "n * -1 = 0"),
        ("n / 3 + 0.5 < 7", "n * 2 + 3 < 42"),
        ("(n > 5 ? n / 10 : 0.25) >= 1", "(n > 5 ? n * 2 : 5) >= 20"),
        ("n % 0.1 == 0", "n * 10 - floor(n * 10) = 0"),
        ("ceil(7 / n) == 1", "ceil(7 / n) = 1"),
    ];
    for (guard, written) in cases {
        let Exported { text, notes, .. } =
            exported(Target::Prism, "var n: 1..100 = 1;", &format!("when {guard} -> l;"));
        assert!(text.contains(&format!("[] {written} -> ")) && notes.is_empty(), "{text}{notes:?}");
    }
}

#[test]
fn fractions_that_stay_in_floating_point_get_a_note() {
    for guard in ["1 / n * n == 1", "n * 0.999 > 1"] {
        let notes = exported(Target::Prism, "var n: 1..100000000 = 1;", &format!("when {guard} -> l;")).notes;
        assert!(notes[0].contains("floating point"), "{notes:?}");
    }
}

#[test]
fn prism_gets_a_variable_even_if_the_model_has_none() {
    assert!(exported(Target::Prism, "clock idle;", "-> l;").text.contains("unused : bool"));
    assert!(!exported(Target::Prism, "clock x;", "when x > 1 -> l;").text.contains("unused"));
}

#[test]
fn probabilities_keep_clear_of_the_integers_of_prism() {
    let text = exported(Target::Prism, "", "{ 1 / 30000000001 -> l; 1 - 1 / 30000000001 -> l; }").text;
    assert!(text.contains("1.0/30000000001.0 : true + 30000000000.0/30000000001.0 : true"), "{text}");
}
