//! Past a limit there is one clear error. Up to it there is none, on the 2 MiB stack of an ordinary thread.

use pipta_syntax::{Severity, check, format, limits};

use crate::{error_codes, in_location};

fn on_a_small_stack(text: String) -> Vec<&'static str> {
    std::thread::Builder::new().stack_size(2 << 20).spawn(move || error_codes(&text)).unwrap().join().unwrap()
}

fn nest(open: &str, inner: &str, close: &str, depth: usize) -> String {
    in_location(&format!("when {}{inner}{} -> L;", open.repeat(depth), close.repeat(depth)))
}

#[test]
fn nesting_is_accepted_up_to_the_limit_and_refused_past_it() {
    for (open, inner, close, levels) in [
        ("(", "b", ")", 1),
        ("!", "b", "", 1),
        ("b ? b : ", "b", "", 1),
        ("b && (", "b", ")", 2),
        ("0 == a[", "b", " ? 1 : 2]", 3),
        ("b => b || b && 0 < 1 + 2 * -abs(", "b", " ? 1 : 2)", 9),
    ] {
        let most = (limits::NESTING - 1) / levels;
        assert_eq!(on_a_small_stack(nest(open, inner, close, most)), [""; 0], "{open}");
        for depth in [most + 1, 5000] {
            assert_eq!(on_a_small_stack(nest(open, inner, close, depth)), ["too-deep"], "{depth} of {open}");
        }
        assert_eq!(on_a_small_stack(nest(open, inner, "", 5000)), ["too-deep"], "unclosed {open}");
    }
    for open in ["a[", "abs("] {
        let (depth, close) = (limits::NESTING - 2, if open == "a[" { "]" } else { ")" });
        let text = in_location(&format!("when 0 < {}n{} -> L;", open.repeat(depth), close.repeat(depth)));
        assert_eq!(on_a_small_stack(text), [""; 0]);
    }
}

#[test]
fn flat_chains_may_be_very_long() {
    for (term, joint, end, count) in [
        ("b", "||", "", 100_000),
        ("n", "+", "> 0", 100_000),
        ("p", "-", "> x", 10_000),
        ("x<1", "&&", "", 10_000),
        ("b", "=>", "", 10_000),
        ("(n * n + 1 > 0 && b || b)", "&&", "", 1_000),
        ("n", "<=", "", 10_000),
    ] {
        let text = in_location(&format!("when {} {end} -> L;", vec![term; count].join(joint)));
        assert_eq!(on_a_small_stack(text), [""; 0], "{joint}");
    }
}

#[test]
fn a_long_chain_of_constants_is_computed_and_a_long_cycle_is_one_error() {
    let chain: String = (0..20_000).map(|n| format!("const C{n} = C{} + 1;\n", n + 1)).collect();
    let model =
        |last| format!("{chain}const C20000 = {last}; var v: 20000..20000 = C0; automaton A {{ initial location L; }}");
    assert_eq!(on_a_small_stack(model("0")), [""; 0]);
    assert_eq!(on_a_small_stack(model("C0")), ["constant-cycle"]);
}

#[test]
fn runaway_numbers_are_refused() {
    let squares: String = (0..60).map(|n| format!("const S{} = S{n} * S{n};", n + 1)).collect();
    for declaration in [
        format!("const C = {};", "9".repeat(limits::DIGITS + 1)),
        format!("const S0 = 3; {squares}"),
        "const C = 1e501;".into(),
        "const C = 1e-99999999999999999999;".into(),
        "const C = pow(2, 1e30);".into(),
        "const C = pow(1/2, 5000);".into(),
        "var v: 0..9223372036854775808 = 0;".into(),
    ] {
        assert_eq!(error_codes(&(declaration + &in_location(""))), ["number-too-large"]);
    }
}

#[test]
fn the_ends_of_the_integers_do_not_wrap() {
    let (min, max) = (i64::MIN, i64::MAX);
    assert_eq!(error_codes(&in_location(&format!("for j in {min}..{max} -> L;"))), ["too-large"]);
    assert_eq!(error_codes(&in_location(&format!("for j in {max}..{max} -> L; for j in {max}..{min} -> L;"))), [""; 0]);
    assert_eq!(error_codes(&in_location(&format!("on send[{min}] -> L;"))), ["constant-index-out-of-range"]);
}

#[test]
fn limits_that_each_hold_may_not_multiply() {
    let updates = ["x := 0"; 100].join(",");
    let family = format!(
        "clock x; automaton A[i in 1..100000] {{ initial location L {{ for j in 1..100000 -> L do {updates}; }} }}"
    );
    assert_eq!(error_codes(&family), ["too-large"]);
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let text = " ".repeat(limits::FILE_SIZE + 1);
    assert_eq!(error_codes(&text), ["too-large"]);
    assert_eq!(format(&text), None);
}

#[test]
fn there_is_no_flood_of_diagnostics() {
    let unused: String = (0..1000).map(|n| format!("clock c{n};")).collect();
    for (text, severity) in [
        ("} $ -> L do z;\n".repeat(1000), Severity::Error),
        (in_location(&"when z -> Nowhere;\n".repeat(1000)), Severity::Error),
        (unused + &in_location(""), Severity::Hint),
    ] {
        let diagnostics = check(&text).diagnostics;
        assert_eq!(
            diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count(),
            limits::DIAGNOSTICS
        );
        assert_eq!(diagnostics.last().unwrap().code.name, "too-many-diagnostics");
    }
}
