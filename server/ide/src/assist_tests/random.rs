//! Every fix and refactoring, applied to random models. `PIPTA_CASES` and `PIPTA_SEED` choose them.

use std::collections::BTreeSet;
use std::sync::Arc;

use pipta_analysis::{Answer, FaultStatus, ParameterKind, Verdict, at_valuation, classify, consistency};
use pipta_model::{EdgeId, Model, Rational};
use pipta_polyhedra::Budget;
use pipta_reference::generator;
use pipta_report::{Snapshot, Words};
use pipta_syntax::Lowered;
use pipta_syntax::{Fix, Span, apply, check_with, parse_number};

use self::generator::Random;
use super::{analysed, limits};
use crate::refactor::{self, implementation};
use crate::repair;

const DEFAULT_CASES: u64 = 48;

/// Runs `property` on each model, and returns the first words of all the titles that it met.
fn for_each_model(property: fn(&Snapshot) -> Vec<String>) -> Option<BTreeSet<String>> {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().expect("a whole number"));
    let (first, cases) = (setting("PIPTA_SEED").unwrap_or(0), setting("PIPTA_CASES").unwrap_or(DEFAULT_CASES));
    let mut verbs = BTreeSet::new();
    for seed in first..first + cases {
        let text = if seed % 4 == 3 { family(seed) } else { generator::network(seed - seed / 4) };
        let text: String = text.lines().zip(0..).map(|(line, number)| format!("{line} // {number}\n")).collect();
        let titles = std::panic::catch_unwind(|| property(&analysed(Snapshot::new(&text))));
        let titles = titles.unwrap_or_else(|_| panic!("PIPTA_SEED={seed} PIPTA_CASES=1\n{text}"));
        verbs.extend(titles.iter().filter_map(|title| Some(title.split(' ').next()?.to_owned())));
    }
    (first == 0 && cases >= DEFAULT_CASES).then_some(verbs)
}

/// Edges whose text stands for several distributions.
fn family(seed: u64) -> String {
    const ASCENDING: [&str; 7] =
        ["0", "LOSS", "i / 8", "(i + j) / 8", "max(i, j) / 3 /* a third */", "1 - LOSS * j", "1"];
    let mut random = Random(seed);
    let mut text = String::from("const LOSS = 0.1;\nparam p;\nautomaton A[i in 1..2] {\nclock x;\n");
    for location in 0..3 {
        let guard = random.pick(&["x == p", "i <= x <= p", "x < j", "p <= x < 2", "x <= p <= 2 * j"]);
        text += &format!("{}location l{location} {{\n", if location == 0 { "initial " } else { "" });
        text += &format!("for j in 1..2 when {guard} {{\n");
        for _ in 0..1 + random.below(3) {
            let (one, other) = (random.below(7), random.below(7));
            let (low, high) = (ASCENDING[one.min(other)], ASCENDING[one.max(other)]);
            let probability = if random.percent(40) { low.to_owned() } else { format!("[{low}, {high}]") };
            text += &format!("{probability} -> l{};\n", location + 1 + random.below(3 - location));
        }
        text += "}\n}\n";
    }
    text + "location l3;\n}\n"
}

fn faulty_heads(snapshot: &Snapshot) -> BTreeSet<Span> {
    let lowered = snapshot.lowered().expect("no static error");
    let faulty = lowered.model.edge_ids().filter(|edge| lowered.model.edge(*edge).distribution().is_faulty());
    faulty.map(|edge| lowered.map.edge(edge).head).collect()
}

/// A fix must add no static error, and lose no comment.
fn applied(before: &Snapshot, fix: &Fix) -> Snapshot {
    let after = Snapshot::new(&apply(&before.text, &fix.edits));
    assert!(after.lowered().is_some(), "{}: {:?}", fix.title, after.checked.diagnostics);
    let comments = |snapshot: &Snapshot| -> Vec<String> {
        snapshot.checked.tree.comments.iter().map(|comment| comment.span.of(&snapshot.text).to_owned()).collect()
    };
    assert_eq!(comments(before), comments(&after), "{}", fix.title);
    after
}

fn answer(model: &Arc<Model>) -> Option<Answer> {
    consistency(model, &limits()).ok()
}

fn verdict_at(model: &Model, valuation: &[Rational]) -> Option<Verdict> {
    answer(&Arc::new(at_valuation(model, valuation))).map(|answer| answer.verdict())
}

fn check_claim(after: &Snapshot, claim: &str) {
    let (lowered, answer) = (after.lowered().unwrap(), answer(after.model().unwrap()).expect("no run-time error"));
    let expected = match claim.strip_prefix("consistent") {
        None => Verdict::Never,
        Some(rest) if rest.is_empty() || rest.starts_with(" for every") => Verdict::Always,
        Some(_) => Verdict::Sometimes,
    };
    assert_eq!(answer.verdict(), expected, "{claim}");
    if let Some(set) = claim.strip_prefix("consistent when ") {
        assert_eq!(Words::new(lowered).set(&answer.holds), set);
    }
    // A search without parameters is a second opinion.
    for (set, verdict) in [(&answer.holds, Verdict::Always), (&answer.fails, Verdict::Never)] {
        for piece in set.region.pieces() {
            let valuation: Vec<_> = piece.sample().iter().map(|value| value.to_big()).collect();
            let found = verdict_at(&lowered.model, &valuation).unwrap();
            assert!(found == verdict || found == Verdict::Unknown, "{claim} at {valuation:?}");
        }
    }
}

#[test]
fn every_repair_does_what_its_title_says() {
    let verbs = for_each_model(|before| {
        let mut titles = Vec::new();
        for head in faulty_heads(before).into_iter().take(2) {
            let fixes = repair::at(before, head, &limits()).expect("a faulty edge has a fix").fixes;
            assert_eq!(fixes.iter().filter(|fix| fix.preferred).count(), 1);
            let Lowered { model, map } = before.lowered().unwrap();
            let edges: Vec<EdgeId> = model.edge_ids().filter(|id| map.edge(*id).whole.touches(head.start)).collect();
            for fix in fixes {
                let after = analysed(applied(before, &fix));
                let was_sound = before.findings().is_some_and(|findings| !findings.errors_possible);
                assert!(!was_sound || after.findings().is_some(), "{} adds an error", fix.title);
                if let Some((_, claim)) = fix.title.rsplit_once(": ") {
                    check_claim(&after, claim);
                }
                let mut faults = after
                    .findings()
                    .into_iter()
                    .flat_map(|findings| &findings.faults)
                    .filter(|fault| edges.contains(&fault.edge));
                match fix.title.split(' ').next().unwrap() {
                    "Let" | "Assume" => {}
                    "Require" | "Tighten" => {
                        let fires =
                            faults.any(|fault| matches!(fault.status, FaultStatus::Cause(_) | FaultStatus::Avoided(_)));
                        assert!(!fires, "{}", fix.title);
                    }
                    _ => assert_eq!(faulty_heads(&after).len() + 1, faulty_heads(before).len(), "{}", fix.title),
                }
                titles.push(fix.title);
            }
        }
        titles
    });
    let all = ["Assume", "Let", "Lower", "Raise", "Require", "Scale", "Send", "Tighten", "Widen"];
    assert!(verbs.as_ref().is_none_or(|verbs| verbs.iter().eq(all)), "{verbs:?}");
}

#[test]
fn preferred_fixes_end_in_a_consistent_model() {
    for_each_model(|before| {
        let mut snapshot = Snapshot::new(&before.text);
        for _ in faulty_heads(before) {
            let fixes = repair::at(&snapshot, Span::new(0, snapshot.text.len()), &limits()).unwrap().fixes;
            snapshot = applied(&snapshot, fixes.iter().find(|fix| fix.preferred).unwrap());
        }
        assert_eq!(faulty_heads(&snapshot), BTreeSet::new());
        if before.findings().is_some_and(|findings| !findings.errors_possible) {
            assert_eq!(answer(snapshot.model().unwrap()).unwrap().verdict(), Verdict::Always);
        }
        Vec::new()
    });
}

/// With both halves equal, the model is the one before.
fn check_split(before: &Snapshot, after: &Snapshot, parameter: usize) {
    let (old, new) = (before.model().unwrap(), after.model().unwrap());
    let kinds = &classify(new).parameters[parameter..];
    assert!(matches!(kinds, [ParameterKind::Lower, ParameterKind::Upper, ..]), "{kinds:?}");
    let Some(findings) = before.findings() else { return };
    let answer = &findings.consistency;
    for piece in answer.holds.region.pieces().iter().chain(answer.fails.region.pieces()) {
        let mut valuation: Vec<_> = piece.sample().iter().map(|value| value.to_big()).collect();
        let verdict = verdict_at(old, &valuation);
        valuation.insert(parameter, valuation[parameter].clone());
        let both = [verdict, verdict_at(new, &valuation)];
        assert!(both[0] == both[1] || both.contains(&Some(Verdict::Unknown)), "{valuation:?}");
    }
}

#[test]
fn every_refactoring_keeps_the_meaning_that_it_promises() {
    let verbs = for_each_model(|before| {
        let (lowered, mut titles) = (before.lowered().unwrap(), Vec::new());
        let offered = |span: Span| refactor::at(before, span.start, &Budget::unlimited());
        for (index, named) in lowered.map.parameters.iter().enumerate() {
            let fixes = offered(named.span);
            let is_both = classify(&lowered.model).parameters[index] == ParameterKind::Both;
            assert_eq!(fixes.len(), usize::from(is_both) + usize::from(before.findings().is_some()));
            for fix in fixes {
                let after = applied(before, &fix);
                match fix.title.strip_prefix(&format!("Fix {} to ", named.name)).and_then(parse_number) {
                    Some(value) => {
                        let set = check_with(&before.text, &[(named.name.clone(), value)]).unwrap().lowered.unwrap();
                        let holds =
                            |model| answer(model).map(|answer| answer.exact.then_some(answer.holds.description));
                        let (written, set) = (holds(after.model().unwrap()), holds(&set.model));
                        assert!(written == set || written == Some(None) || set == Some(None), "{}", fix.title);
                    }
                    None => check_split(before, &after, index),
                }
                titles.push(fix.title);
            }
        }
        let heads: BTreeSet<_> = lowered.map.edges.iter().map(|edge| edge.head).collect();
        for fix in heads.into_iter().flat_map(offered) {
            let after = applied(before, &fix);
            for (old, new) in lowered.model.edges.iter().zip(&after.model().unwrap().edges) {
                let (old, new) = (old.distribution(), new.distribution());
                assert!((0..old.intervals().len()).all(|branch| old.attainable(branch) == new.attainable(branch)));
            }
            titles.push(fix.title);
        }
        let names = lowered.map.automata.iter().take(1).map(|automaton| (automaton, None));
        for (named, goal) in names.chain(lowered.map.goals.iter().zip((0..).map(Some))) {
            let Some(file) = implementation::at(before, named.span.start, &limits()) else { continue };
            let written = analysed(Snapshot::new(&file.text));
            let findings = written.findings().expect("an implementation has no error");
            assert!(findings.faults.is_empty());
            assert!(goal.is_none_or(|goal: usize| findings.goals[goal].answer.verdict() != Verdict::Never));
            titles.push(file.title);
        }
        titles
    });
    assert!(verbs.as_ref().is_none_or(|verbs| verbs.iter().eq(["Fix", "Narrow", "Split", "Write"])), "{verbs:?}");
}
