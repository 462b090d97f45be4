//! The requests behind the pictures, and `pipta graph`.

mod automata;
mod graph;
mod parameters;
mod zones;

use serde_json::{Value, json};

use crate::support::client::{Client, URI};
use crate::support::{ROOT, items, string};

fn example(name: &str) -> String {
    std::fs::read_to_string(format!("{ROOT}/examples/{name}.pipta")).unwrap()
}

fn reply(client: &mut Client, view: &str, params: Value) -> Value {
    client.about(&format!("pipta/{view}"), params)
}

fn value(client: &mut Client, view: &str, params: Value) -> Value {
    let mut reply = reply(client, view, params);
    assert!(reply.get("problem").is_none(), "{reply}");
    reply["value"].take()
}

/// One field of each entry.
fn each<'a>(list: &'a Value, field: &str) -> Vec<&'a str> {
    items(list).iter().map(|entry| string(&entry[field])).collect()
}

/// Each border of a plot, as `zone open 0,0 2,0`, sorted.
fn borders(plot: &Value) -> Vec<String> {
    let point = |point: &Value| each(point, "text").join(",");
    let border = |border: &Value| {
        let closed = if border["closed"] == true { "closed" } else { "open" };
        format!("{} {closed} {} {}", string(&border["kind"]), point(&border["from"]), point(&border["to"]))
    };
    let mut borders: Vec<_> = items(&plot["borders"]).iter().map(border).collect();
    borders.sort();
    borders
}

#[test]
fn broken_text_is_a_problem_of_its_version_and_no_error() {
    let mut client = Client::analysed(&example("running-example"));
    client.replace(URI, "automaton {");
    for view in ["automata", "zones", "parameters", "valuation", "implement"] {
        assert_eq!(reply(&mut client, view, json!({})), json!({ "version": 2, "problem": "The text has errors." }));
    }
}
