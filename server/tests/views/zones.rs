use serde_json::{Value, json};

use super::{Client, borders, each, example, value};
use crate::support::items;

fn current(view: &Value) -> &Value {
    items(&view["states"]).iter().find(|state| state["id"] == view["current"]).unwrap()
}

fn first_choice(view: &Value) -> Value {
    current(view)["steps"][0]["outcomes"][0]["choice"].clone()
}

#[test]
fn a_small_graph_is_whole_and_each_state_has_a_path_that_leads_to_it() {
    let mut client = Client::analysed(&example("running-example"));
    let start = value(&mut client, "zones", json!({}));
    assert_eq!((&start["whole"], items(&start["states"]).len()), (&json!(true), 10));
    for state in items(&start["states"]) {
        assert_eq!(current(&value(&mut client, "zones", json!({ "path": state["path"] }))), state);
    }
}

#[test]
fn a_zone_is_plotted_with_its_open_and_closed_borders() {
    let mut client = Client::analysed(&example("running-example"));
    let path = [first_choice(&value(&mut client, "zones", json!({})))];
    let view = value(&mut client, "zones", json!({ "path": path }));
    let state = current(&view);
    assert_eq!(
        [&state["zone"], &state["inconsistent"], &state["verdict"]],
        ["0 <= x - y < 2", "gamma >= 2", "sometimes"]
    );
    assert_eq!(borders(&view["plot"]), ["zone closed 0,0 2,0", "zone closed 0,0 3,3", "zone open 2,0 3,1"]);
    let swapped = value(&mut client, "zones", json!({ "path": path, "axes": ["y", "x"] }));
    assert_eq!(borders(&swapped["plot"]), ["zone closed 0,0 0,2", "zone closed 0,0 3,3", "zone open 0,2 1,3"]);
}

#[test]
fn a_parametric_zone_follows_the_valuation_and_is_empty_where_it_is_not_reached() {
    let text =
        "param p; clock x; automaton A { initial location S { when p > 1 -> T; } location T { invariant x < p; } }";
    let mut client = Client::analysed(text);
    let path = [first_choice(&value(&mut client, "zones", json!({})))];
    let mut plot = |p| borders(&value(&mut client, "zones", json!({ "path": path, "valuation": { "p": p } }))["plot"]);
    assert_eq!(plot("4/3"), ["zone closed 0,0 0,1", "zone open 4/3,0 4/3,1"]);
    assert!(plot("1").is_empty());
}

#[test]
fn a_large_graph_is_explored_only_around_the_path() {
    let text = "automaton A { var n: 0..1000000 = 0; initial location S { when n < 1000000 -> S do n := n + 1; } }";
    let mut client = Client::analysed(text);
    let choice = first_choice(&value(&mut client, "zones", json!({})));
    let view = value(&mut client, "zones", json!({ "path": vec![choice; 50] }));
    let counts: Vec<_> = items(&view["states"]).iter().flat_map(|state| each(&state["variables"], "value")).collect();
    assert_eq!((&view["whole"], counts), (&json!(false), vec!["48", "49", "50", "51"]));
    assert_eq!((items(&view["trail"]).len(), &view["plot"]), (50, &Value::Null));
}

#[test]
fn a_path_is_followed_as_far_as_it_can_fire() {
    for name in ["running-example", "root-contention"] {
        let mut client = Client::analysed(&example(name));
        let first = first_choice(&value(&mut client, "zones", json!({})));
        for wrong in [&first, &json!("9999.0"), &json!("0.99"), &json!(""), &json!("0.0+0.0")] {
            let view = value(&mut client, "zones", json!({ "path": [first, wrong, first] }));
            assert_eq!(view["trail"], json!([{ "from": 0, "choice": first }]), "{name}, {wrong}");
        }
    }
}

#[test]
fn every_run_can_be_replayed_to_its_end() {
    let mut client = Client::analysed(&example("root-contention"));
    let runs = value(&mut client, "automata", json!({}))["runs"].take();
    assert!(items(&runs).len() >= 2);
    for run in items(&runs) {
        let view = value(&mut client, "zones", json!({ "path": run["path"], "valuation": run["valuation"] }));
        assert_eq!(json!(each(&view["trail"], "choice")), run["path"], "{}", run["title"]);
        assert!(!items(&view["plot"]["areas"]).is_empty(), "{}", run["title"]);
    }
}
