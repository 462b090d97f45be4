use insta::assert_snapshot;
use pipta_polyhedra::Budget;

use super::{RUNNING, changes, limits, place};
use crate::fixture::each;
use crate::refactor::{self, implementation};

fn show(model: &str, excerpt: &str) -> String {
    let (snapshot, offset) = place(model, excerpt);
    changes(&snapshot, &refactor::at(&snapshot, offset, &Budget::unlimited()))
}

#[test]
fn a_parameter_is_split_or_fixed() {
    let model = "param p, /* second */ q, p_upper; // all three
assume 1 <= p <= 5;
clock x, y;
automaton A { initial location S {
    invariant x <= p;
    when x == p -> S do x := 0;
    when 9 - p == y -> S;
    when x <= p <= y /* between */ && q + p_upper > p -> S;
    when p + 1 == 2 * p -> S;
} }";
    assert_snapshot!(
        each(&["param $0p", "$0q,", "$0p_upper"], |excerpt| show(model, excerpt)) + &show(RUNNING, "x <= $0gamma")
    );
}

#[test]
fn a_parameter_whose_side_depends_on_an_index_is_not_split() {
    let model = "param p; automaton A[i in 0..1] { clock x; initial location S { when x <= (2 * i - 1) * p -> S; } }";
    let shown = show(model, "param $0p");
    assert!(shown.contains("Fix p") && !shown.contains("Split"), "{shown}");
}

#[test]
fn intervals_are_narrowed() {
    let edges = [
        "$0{ [0, 1] -> S; [0, 0.5] -> S; }",
        "$0{ [0, 0.5] -> S; [0.1, 0.5] -> S; }",
        "$0{ [0, 1] -> S; [0, i / 4] -> S; 0.25 -> S; }",
        "$0{ [0, 1] -> S; [0, 1] -> S; }",
    ];
    assert_snapshot!(each(&edges, |edge| {
        show(&format!("automaton A[i in 1..2] {{ initial location S {{\n{}\n}} }}", edge.replace("$0", "")), edge)
    }));
}

#[test]
fn an_implementation_is_offered_where_there_is_one() {
    let title = |model: &str, excerpt| {
        let (snapshot, offset) = place(model, excerpt);
        implementation::at(&snapshot, offset, &limits()).map(|file| file.title)
    };
    assert_eq!(title(RUNNING, "automaton $0Example").unwrap(), "Write an implementation at gamma = 1");
    assert_eq!(
        title(RUNNING, "goal $0finished").unwrap(),
        "Write an implementation that reaches finished at gamma = 1"
    );
    assert_eq!(title(RUNNING, "clock $0x"), None);
    assert_eq!(title(&RUNNING.replace("2 <= x <= gamma {", "x >= 2 {"), "automaton $0Example"), None);
}

#[test]
fn a_range_goes_with_its_parameter() {
    let rest = "\nclock x; automaton A { initial location S { when x == n -> S; } }";
    let shown = show(&format!("param p, n: 2..2;{rest}"), "$0n:");
    assert!(shown.contains("+ param p, n_lower: 2..2, n_upper: 2..2;") && shown.contains("+ param p;"), "{shown}");
    assert!(show(&format!("param n: 2..2;{rest}"), "$0n:").contains("+ const n = 2;"));
}
