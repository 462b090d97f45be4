//! Messages and fixes. Every fix that these tests meet is applied, and must remove its diagnostic and add no error.

use std::fmt::Write;

use pipta_syntax::{LineIndex, Severity, apply, check, codes};

use crate::{TOUR, error_codes, errors, in_location};

/// Each diagnostic with the text that it marks, and the lines that each of its fixes changes.
fn report(text: &str, hints: bool) -> String {
    let checked = check(text);
    assert_eq!(checked.lowered.is_none(), errors(&checked).next().is_some());
    let lines = LineIndex::new(text);
    let mut out = String::new();
    for diagnostic in checked.diagnostics.iter().filter(|diagnostic| hints || diagnostic.severity != Severity::Hint) {
        let (line, marked) = (lines.line(diagnostic.span.start) + 1, diagnostic.span.of(text));
        writeln!(out, "  {line} «{marked}» {}: {}", diagnostic.code.name, diagnostic.message).unwrap();
        for label in &diagnostic.labels {
            writeln!(out, "    «{}» {}", label.span.of(text), label.message).unwrap();
        }
        diagnostic.help.iter().for_each(|help| writeln!(out, "    help: {help}").unwrap());
        assert!(diagnostic.fixes.iter().filter(|fix| fix.preferred).count() <= 1);
        for fix in &diagnostic.fixes {
            let fixed = apply(text, &fix.edits);
            let after = check(&fixed);
            let count =
                |checked: &pipta_syntax::Checked, code| checked.diagnostics.iter().filter(|d| d.code == code).count();
            assert!(
                count(&after, diagnostic.code) < count(&checked, diagnostic.code),
                "{} left it in\n{fixed}",
                fix.title
            );
            // That there is no automaton is said only once all else is right.
            for error in errors(&after).filter(|error| error.code.name != "empty-model") {
                assert!(
                    count(&after, error.code) <= count(&checked, error.code),
                    "{}: {} in\n{fixed}",
                    fix.title,
                    error.message
                );
            }
            let missing_from = |one: &str, other: &str, sign| {
                let changed = one.lines().filter(|line| !other.lines().any(|kept| kept == *line));
                changed.map(|line| format!(" {sign} {}", line.trim())).collect::<String>()
            };
            let change = Some(missing_from(&fixed, text, '+')).filter(|added| !added.is_empty());
            let change = change.unwrap_or_else(|| missing_from(text, &fixed, '-'));
            writeln!(out, "    {} {}:{change}", if fix.preferred { "FIX" } else { "fix" }, fix.title).unwrap();
        }
    }
    out
}

pub(crate) fn reports(cases: &[&str], model: impl Fn(&str) -> String) -> String {
    cases.iter().map(|case| format!("{case}\n{}\n", report(&model(case), false))).collect()
}

fn before_an_automaton(declarations: &str) -> String {
    format!("{declarations}\nautomaton Z {{ initial location L; }}\n")
}

#[test]
fn every_code_is_explained_and_its_example_raises_it() {
    let mut seen = std::collections::HashSet::new();
    for code in codes() {
        assert!(seen.insert(code.name), "{} is declared twice", code.name);
        assert!(
            code.name.split('-').all(|word| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_lowercase()))
        );
        assert!(
            code.explanation.ends_with('.') && code.cure.ends_with('.') && !code.summary.is_empty(),
            "{}",
            code.name
        );
        let report = report(code.example, true);
        assert!(report.contains(&format!("» {}: ", code.name)), "the example of {} gives\n{report}", code.name);
    }
}

#[test]
fn a_sound_model_has_no_diagnostic() {
    assert_eq!(report(TOUR, true), "");
}

#[test]
fn three_mistakes_give_three_errors_and_the_rest_is_understood() {
    let text = TOUR.replace("clock x;", "clock x").replace("1] -> Done;", "1];").replace("-> Log do", "-> Lgo do");
    assert_eq!(error_codes(&text), ["missing-semicolon", "syntax-error", "unknown-name"]);
    let checked = check(&text);
    let symbol = checked.names.at(text.rfind("tries").unwrap() as u32).unwrap().symbol;
    assert_eq!(checked.names.occurrences_of(symbol).count(), text.matches("tries").count());
}

#[test]
fn one_token_left_out_gives_one_error() {
    let mut worst = String::new();
    for token in check(TOUR).tree.tokens {
        let text = apply(TOUR, &[pipta_syntax::TextEdit::replace(token.span, " ")]);
        // A name that is no longer declared is rightly missed at each use.
        if error_codes(&text).iter().filter(|&&code| code != "unknown-name").count() > 1 {
            let line = LineIndex::new(&text).line(token.span.start) + 1;
            write!(worst, "without `{}` on line {line}\n{}", token.span.of(TOUR), report(&text, false)).unwrap();
        }
    }
    assert!(worst.is_empty(), "{worst}");
}

#[test]
fn broken_edges() {
    let cases = [
        "on go;",
        "on go when x < 1",
        "on -> L;",
        "on go -> ;",
        "when -> L;",
        "when x < -> L;",
        "when (x < 1 -> L;",
        "when x < 1) -> L;",
        "when x < 1 y > 2 -> L;",
        "when x < 1 on go -> L;",
        "when b ? x < 1 -> L;",
        "when x < 1, y > 2 -> L;",
        "for j 1..2 -> L;",
        "-> L",
        "-> L x := 0;",
        "-> L do;",
        "-> L do x;",
        "-> L do x := 0 y := 0;",
        "-> L do x := 0; y := 0;",
        "-> L do n++;",
        "-> goal;",
        "0.5 -> L;",
        "{ }",
        "{ 0.5; 0.5 -> L; }",
        "{ 0.5 L; 0.5 -> L; }",
        "{ -> L; }",
        "{ [0.5] -> L; }",
        "{ [0, 1 -> L; }",
        "{ [0..1] -> L; }",
        "{ 0.5 -> L, 0.5 -> Done; }",
        "{ 0.5: L; }",
        "-> L; invariant x < 1;",
        "invariant x < 1; invariant y < 1;",
        "clock z; when z < 1 -> L;",
        "when x < 2p -> L;",
    ];
    insta::assert_snapshot!(reports(&cases, in_location));
}

#[test]
fn broken_declarations() {
    let cases = [
        "const N;",
        "const N := 2;",
        "const int N = 2;",
        "param;",
        "param p q;",
        "param p,;",
        "param p = 3;",
        "param p: int;",
        "param p: [1..3], q;",
        "param p: 1.., q;",
        "clock in;",
        "clock x[1..2];",
        "var n = 0;",
        "var n: 0..3;",
        "var n: int = 0;",
        "var n: [0..3] = 0;",
        "goal Z.L;",
        "goal g Z.L;",
        "goal g: Z.;",
        "}",
        "int n = 0;\nconst M = n;",
        "automaton { initial location L; }",
        "automaton A[1..2] { initial location L; }",
        "automaton A { location L; }",
        "automaton A { initial location L; initial location M; }",
        "automaton A { urgent initial location L; }",
        "automaton A { initial L; }",
        "automaton A { initial location L; on go -> L; }",
        "automaton A { initial location L; const N = 1; }",
        "automaton A {\n initial location L {\n -> M;\n location M;\n}",
        "automaton A {\n initial location L\n -> M;\n }\n location M;\n}",
        "automaton A {\n initial location L {\n -> M;\n }}\n location M;\n location K;\n}",
        "automaton A {\n initial location L {\n on a {\n 1 -> L;\n on b -> L;\n }\n}",
        "/* never closed",
    ];
    insta::assert_snapshot!(reports(&cases, before_an_automaton));
}

#[test]
fn habits_from_elsewhere() {
    let edges = [
        "when n = 1 -> L;",
        "when n == 1 & b | !b -> L;",
        "when n == 1 and not b or b -> L;",
        "when x =< 1 && n <> 2 --> L;",
        "when n^2 < 3 -> L;",
        "when x < ∞ -> L;",
        "when b == True -> L;",
        "On go When b -> L Do x := 0;",
        "invarient x < 1;",
        "on go if b -> L;",
        "-> L do x = 0;",
        "-> L do x'=0;",
        "-> L do (x'=0) & (n' = min(n, 1));",
        "-> L do x := 0 && y := 0;",
        "{ 0,5 -> L; 50% -> L; }",
        "{ [0,2, 0,75] -> L; [0, 0,5] -> L; [0,1] -> L; [10%, 12.5 %] -> L; }",
        "{ [0,5,1] -> L; }",
        "when x < 1,500 && n < min(0,5) -> L;",
        "# a remark; or two",
        "when x < 1 \u{7} -> L;",
    ];
    let declarations = [
        "CLOCK x;",
        "parameter p;",
        "var b: Bool = false;",
        "Automaton A { Initial Location L; }",
        "automaton A { initial locaton L; state M; }",
        "goal NEVER g: Z.L;",
    ];
    insta::assert_snapshot!(reports(&edges, in_location) + &reports(&declarations, before_an_automaton));
}

#[test]
fn a_multiplication_dot_is_fixed_to_a_star() {
    for dot in ["·", "⋅"] {
        let text = format!("param p; assume 2{dot}p < 1; automaton A {{ initial location L; }}");
        let [error] = &pipta_syntax::check(&text).diagnostics[..] else { panic!("{text}") };
        assert_eq!(pipta_syntax::apply(&text, &error.fixes[0].edits), text.replace(dot, "*"));
    }
}

#[test]
fn a_negated_bound_is_told_of_its_opposite() {
    let checked = pipta_syntax::check("param p; assume !(p < 1); automaton A { initial location L; }");
    assert!(checked.diagnostics[0].help.as_ref().is_some_and(|help| help.contains("`a >= b`")));
}

#[test]
fn names_that_resemble_keywords_or_operators_are_names() {
    let text = "clock and, or; var not: bool = false; var Bool: 0..1 = 0; const min = 1;
        automaton On { initial location Initial { on Do when and < min && not -> Location do or := 0, Bool := min(0, 1); }
        location Location { on state -> never; } location never; }
        goal never: On.never; goal never Goal: On.Location;";
    assert_eq!(report(text, true), "");
}

#[test]
fn unknown_names() {
    let edges = [
        "-> Dome;",
        "-> Elsewhere;",
        "-> x;",
        "when z < 3 -> L do z := 0;",
        "when x < limit -> L;",
        "when ready -> L;",
        "-> L do count := count + 1;",
        "-> L do count := 1;",
        "{ loss -> L; }",
        "when X < 1 -> L;",
        "when n < mni(1, 2) + sqrt(2) -> L;",
        "on sned[1] -> L;",
    ];
    let declarations = [
        "goal g: L;",
        "goal g: Z.M;",
        "goal g: Y.L;",
        "automaton A { clock x; initial location L { when x < 1 -> L; } }\nautomaton B {\n initial location L { -> L do x := 0; } }",
        "automaton A { initial location L { on go -> L; } }\nautomaton B { initial location L { on go -> L; } }",
        "automaton A[i in 1..3] { initial location L { on go[i] -> L; } }\nautomaton B { initial location L { on go[0] -> L; } }",
        "automaton A[i in 1..3] { initial location L { on alone -> L; } }",
        "action step1, a;\nautomaton A { initial location L { on step2 -> L; on b -> L; } }",
    ];
    insta::assert_snapshot!(reports(&edges, in_location) + &reports(&declarations, before_an_automaton));
}

#[test]
fn static_rules() {
    let edges = [
        "when x != 1 -> L;",
        "when p != 1 -> L;",
        "when x < 1 || y > 2 -> L;",
        "when !(x < 1) -> L;",
        "when x < 1 => b -> L;",
        "when (x < 1) == b -> L;",
        "when x - y < 1 -> L;",
        "when 1 <= x <= y -> L;",
        "when 2 * x < 1 -> L;",
        "when x -> L;",
        "when x < p * q -> L;",
        "when x < n * p -> L;",
        "when x < 1 / p -> L;",
        "when x < p % 2 -> L;",
        "when x < max(p, 1) -> L;",
        "when x < (b ? p : q) -> L;",
        "when n -> L;",
        "when b < 1 -> L;",
        "when n == b -> L;",
        "when a == 1 && n[1] == 1 -> L;",
        "when a[3] == 1 -> L;",
        "when a[1/2] == 1 -> L;",
        "when n < pow(2, 0.5) -> L;",
        "when Done -> L;",
        "when A.Done -> L;",
        "on send -> L; on go[1] -> L;",
        "on send[n] -> L;",
        "for j in 0..N on send[j] -> L;",
        "for n in 1..2 -> L;",
        "-> L do x := 1;",
        "-> L do x := n;",
        "-> L do n := x, n := p;",
        "-> L do n := 0.5, b := 1;",
        "-> L do N := 1;",
        "{ p -> L; [0.6, 0.4] -> L; [-0.1, 1.1] -> L; }",
    ];
    let declarations = [
        "const A = B + 1; const B = A;",
        "const A = A;",
        "param p; const A = p;",
        "param p: -1..2, q: 2..1, r: 0..1.5, s: 0..p;",
        "param p; assume p < 1 || p > 2;",
        "var n: 0..1 = 0; assume n < 1;",
        "var n: 0..1 = 2; var m: 2..1 = 1; var k: 0..1.5 = 0; var b: bool = 0;",
        "var n: 0..1e30 = 0;",
        "clock x; goal g: x < 1;",
        "goal g: Z; goal g: Z[1].L;",
        "automaton A[i in 1..2] { initial location L; } goal g: A.L; goal h: A[3].L;",
        "automaton A[i in 1..50] { var n: 0..1 = i; initial location L { when y < 1 -> L; } }",
        "clock x; automaton A { var x: bool = true; clock L; initial location L; }",
    ];
    insta::assert_snapshot!(reports(&edges, in_location) + &reports(&declarations, before_an_automaton));
}

#[test]
fn unused_names_are_removed_with_their_comma_or_line() {
    let text = "/// Documented.\nconst N = 1;\nparam p, q, r;\naction a /* kept */, b[1..2];\nassume q < 1;\n\
        automaton A {\n    clock x; var v: bool = true; // kept\n    initial location L;\n}\n";
    insta::assert_snapshot!(report(text, true));
}

#[test]
fn an_empty_file_says_how_to_begin() {
    for text in ["", "\u{FEFF}", " \n", "// Nothing yet.", "const N = 1;"] {
        assert!(report(text, true).contains("empty-model: there is no automaton yet: begin with `automaton Main"));
    }
}
