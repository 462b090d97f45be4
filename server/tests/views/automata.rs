use serde_json::{Value, json};

use super::{Client, each, example, value};
use crate::support::client::{position, slice};
use crate::support::items;

fn named<'a>(list: &'a Value, field: &str, name: &str) -> &'a Value {
    items(list).iter().find(|entry| entry[field] == name).unwrap_or_else(|| panic!("no {name} in {list}"))
}

#[test]
fn the_running_example_has_its_fault_marked_and_a_run_to_it() {
    let text = example("running-example");
    let view = value(&mut Client::analysed(&text), "automata", json!({}));
    let automaton = &view["automata"][0];
    assert_eq!(each(&automaton["locations"], "name"), ["l0", "l1", "l2", "l3", "l4", "l5"]);
    let (a, b) = (named(&automaton["edges"], "action", "a"), named(&automaton["edges"], "action", "b"));
    assert_eq!([&b["guard"], &b["fault"]], ["2 <= x <= gamma", "sum <= 0.5"]);
    assert_eq!(each(&b["marks"], "kind"), ["faulty"]);
    assert_eq!(each(&b["branches"], "updates"), ["y := 0", "x := 0, y := 0"]);
    assert_eq!(slice(&text, &a["branches"][0]["range"]), "[0, 1] -> l1 do y := 0;");

    let run = &view["runs"][0];
    assert_eq!(run["range"], b["range"]);
    assert_eq!(run["steps"], json!([[a["source"], a["id"], a["branches"][0]["id"], b["source"]]]));
    assert_eq!(view["runs"][1]["title"], "to goal finished");
}

#[test]
fn what_is_avoided_or_never_reached_is_marked() {
    let text = "automaton A {
        initial location Start { { [0, 1] -> Bad; [0, 1] -> Good; 0 -> Good; } }
        location Bad { { 0.6 -> Good; 0.6 -> Good; } }
        location Good;
        location Island { -> Good; }
    }";
    let view = value(&mut Client::analysed(text), "automata", json!({}));
    let (locations, edges) = (&view["automata"][0]["locations"], &view["automata"][0]["edges"]);
    let kinds = |element: &Value| each(&element["marks"], "kind").join(" ");
    assert_eq!(items(&edges[0]["branches"]).iter().map(kinds).collect::<Vec<_>>(), ["zero", "", "zero"]);
    assert_eq!([kinds(&edges[1]), kinds(&edges[2]), kinds(&locations[3])], ["harmless", "unreachable", "unreachable"]);
    assert_eq!(edges[1]["fault"], "sum == 1.2");
}

#[test]
fn a_family_is_drawn_once_and_faded_only_where_every_member_is() {
    let text = "automaton A[i in 1..3] {
        initial location Start {
            for j in 1 /* first */ ..2 on go when i == j -> Some;
            when i == 4 -> None;
        }
        location Some;
        location None;
    }";
    let view = value(&mut Client::analysed(text), "automata", json!({}));
    assert_eq!(each(&view["automata"], "name"), ["A[i in 1..3]"]);
    let (locations, edges) = (&view["automata"][0]["locations"], &view["automata"][0]["edges"]);
    assert_eq!((items(edges).len(), &edges[0]["binder"]), (2, &json!("for j in 1 ..2")));
    let marks: Vec<_> = items(locations).iter().map(|location| items(&location["marks"]).len()).collect();
    assert_eq!(marks, [0, 0, 1]);
}

#[test]
fn a_large_automaton_is_cut_to_the_part_near_the_cursor() {
    let chain: String = (0..1000).map(|n| format!("location L{n} {{ -> L{}; }}\n", (n + 1) % 1000)).collect();
    let text = format!("automaton A {{\ninitial {chain}}}\n");
    let mut client = Client::analysed(&text);
    let cursor = position(&text, text.find("location L500").unwrap());
    for (params, centre, far) in [(json!({}), "L0", "L500"), (json!({ "position": cursor }), "L500", "L0")] {
        let automaton = value(&mut client, "automata", params)["automata"][0].take();
        let (names, ids) = (each(&automaton["locations"], "name"), each(&automaton["locations"], "id"));
        assert!(names.contains(&centre) && !names.contains(&far) && names.len() == 30, "{names:?}");
        assert!(items(&automaton["edges"]).iter().all(|edge| ids.contains(&each(&edge["branches"], "target")[0])));
        assert_eq!(automaton["omitted"], 2000 - 30 - 29);
    }
}
