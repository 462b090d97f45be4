use serde_json::json;

use super::each;
use crate::support::{items, run};

const COIN: &str = "param p;
automaton Coin {
    clock x;
    initial location Toss {
        invariant x <= p;
        on toss when x >= 1 /* \" */ && x < 2 { [0.4, 0.6] -> Toss do x := 0; [0.4, 0.6] -> Heads; }
    }
    urgent location Heads { -> Heads; }
}";

#[test]
fn automata_and_zones_are_printed_for_graphviz() {
    insta::assert_snapshot!(run(&["graph", "-"], COIN).out, @r#"
    digraph automata {
        node [shape=box, style=rounded, fontname=Helvetica, fontsize=11]
        edge [fontname=Helvetica, fontsize=10, arrowsize=0.7]
        fontname=Helvetica
        subgraph cluster_0 {
            label="Coin"
            color=gray
            start_l0 [shape=point, style=invis]
            start_l0 -> l0
            l0 [label="Toss\nx <= p"]
            l1 [label="Heads\nurgent"]
            e0 [shape=point, width=0.08]
            l0 -> e0 [label="toss\nx >= 1 && x < 2", dir=none]
            e0 -> l0 [label="[0.4, 0.6]\nx := 0", style=dotted]
            e0 -> l1 [label="[0.4, 0.6]", style=dotted]
            l1 -> l1 [label=""]
        }
    }
    "#);
    insta::assert_snapshot!(run(&["graph", "-", "--zones"], COIN).out, @r#"
    digraph zones {
        node [shape=box, style=rounded, fontname=Helvetica, fontsize=11]
        edge [fontname=Helvetica, fontsize=10, arrowsize=0.7]
        fontname=Helvetica
        start_s0 [shape=point, style=invis]
        start_s0 -> s0
        s0 [label="Toss\nx <= p"]
        s0_0 [shape=point, width=0.08]
        s0 -> s0_0 [label="toss", dir=none]
        s0_0 -> s1 [label="[0.4, 0.6]", style=dotted]
        s0_0 -> s2 [label="[0.4, 0.6]", style=dotted]
        s1 [label="Toss\nx <= p\nreached when p >= 1"]
        s1_0 [shape=point, width=0.08]
        s1 -> s1_0 [label="toss", dir=none]
        s1_0 -> s1 [label="[0.4, 0.6]", style=dotted]
        s1_0 -> s2 [label="[0.4, 0.6]", style=dotted]
        s2 [label="Heads\n1 <= x < 2 && x <= p\nreached when p >= 1"]
        s2 -> s2 [label="line 8"]
    }
    "#);
}

#[test]
fn json_counts_lines_and_columns_from_one() {
    let automata = run(&["graph", "-", "--format", "json"], COIN).json();
    assert_eq!(automata["automata"][0]["locations"][0]["range"]["start"], json!({ "line": 4, "column": 5 }));
    let zones = run(&["graph", "-", "--zones", "--format", "json", "--set", "p=0.5"], COIN).json();
    assert_eq!((&zones["complete"], each(&zones["states"], "zone")), (&json!(true), vec!["x <= 0.5"]));
}

#[test]
fn a_graph_that_is_cut_says_so() {
    let counter = "automaton A { var n: 0..99 = 0; initial location S { when n < 99 -> S do n := n + 1; } }";
    let ran = run(&["graph", "-", "--zones", "--format", "json", "--max-states", "5"], counter);
    let graph = ran.json();
    assert_eq!((ran.status, &graph["complete"]), (3, &json!(false)));
    assert!(
        ran.err.contains("was cut") && items(&graph["states"]).iter().any(|state| state["steps"].is_null()),
        "{ran:?}"
    );
}

#[test]
fn a_model_with_errors_gets_no_graph() {
    let ran = run(&["graph", "-"], "automaton A { initial location S { -> T; } }");
    assert!(ran.status == 1 && ran.out.is_empty() && ran.err.contains("`T`"), "{ran:?}");
}
