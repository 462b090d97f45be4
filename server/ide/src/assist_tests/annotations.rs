use insta::assert_snapshot;
use pipta_report::Snapshot;
use pipta_syntax::Span;

use super::{LARGE, RUNNING, analysed};
use crate::fixture::{MEASURED, TOUR, draw};
use crate::{hints, lenses};

fn hinted(text: &str) -> String {
    let hints = hints::within(&Snapshot::new(text), Span::new(0, text.len()));
    draw(text, hints.into_iter().map(|hint| (Span::empty(hint.offset), format!("‹{}›", hint.label)))).replace("«»", "")
        + "\n"
}

fn lensed(snapshot: Snapshot) -> String {
    draw(&snapshot.text, lenses::all(&snapshot).into_iter().map(|lens| (lens.span, format!("‹{}›", lens.title)))) + "\n"
}

#[test]
fn hints_show_kinds_and_sums() {
    let family = "param p, n: 1..3; automaton A[i in 1..3] { initial location S { { i / 4 -> S; 0.5 -> S; } } }";
    assert_snapshot!([RUNNING, TOUR, family, &RUNNING.replace("x == 5", "x ==")].map(hinted).concat());
}

#[test]
fn hints_keep_to_their_range() {
    let start = RUNNING.find("location l1").unwrap();
    let hints = hints::within(&Snapshot::new(RUNNING), Span::new(start, RUNNING.find("location l2").unwrap()));
    assert_eq!(hints.into_iter().map(|hint| hint.label).collect::<Vec<_>>(), ["sum [0, 0.5], faulty"]);
}

#[test]
fn lenses_show_values() {
    assert_snapshot!(lensed(analysed(Snapshot::new(MEASURED))));
}

#[test]
fn lenses_show_verdicts_only_where_there_are_some() {
    let overflowing = "automaton A { var n: 0..1 = 0; initial location S { -> S do n := n + 1; } }";
    let edges = (1..12).map(|value| format!("when p == {value} -> T;")).collect::<String>();
    let many = format!("param p; automaton A {{ initial location S {{ {edges} }} location T; }}\ngoal g: A.T;");
    let models = [&many, RUNNING, LARGE, &RUNNING.replace("x == 5", "x =="), overflowing];
    assert_snapshot!(
        models.map(|text| lensed(analysed(Snapshot::new(text)))).concat() + &lensed(Snapshot::new(RUNNING))
    );
}
