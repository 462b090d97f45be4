//! Work in the background: reuse, cancellation, partial answers and fairness.

use serde_json::{Value, json};

use super::searching;
use crate::support::client::{Client, URI, document};
use crate::support::{ENDLESS, SOMETIMES, codes, string, with_code};

fn explored(client: &mut Client, text: &str) -> u64 {
    client.replace(URI, text);
    client.state(URI, "done")["explored"].as_u64().unwrap()
}

/// The states announced since index `from` of the log.
fn states(client: &Client, from: usize) -> Vec<&str> {
    let statuses = client.log[from..].iter().filter(|message| message["method"] == "pipta/status");
    statuses.map(|message| string(&message["params"]["state"])).collect()
}

#[test]
fn comments_layout_and_names_run_no_search() {
    let mut client = Client::on(SOMETIMES);
    assert!(client.state(URI, "done")["explored"].as_u64() > Some(0));
    let from = client.log.len();
    assert_eq!(explored(&mut client, &format!("// A comment.\n{}", SOMETIMES.replace("    ", "\t"))), 0);
    assert_eq!(explored(&mut client, &SOMETIMES.replace("gamma", "γ")), 0);
    assert_eq!(states(&client, from), ["done", "done"]);
    assert!(string(&client.diagnostics(URI)[0]["message"]).contains("inconsistent when γ >= 2"));
}

#[test]
fn an_edit_of_an_interval_reuses_the_zone_graph() {
    let mut client = Client::analysed(SOMETIMES);
    assert_eq!(explored(&mut client, &SOMETIMES.replace("0.2]", "0.1]")), 0);
    assert!(string(&client.diagnostics(URI)[0]["message"]).contains("at most 0.4"));
    assert!(explored(&mut client, &SOMETIMES.replace("2 <= x", "3 <= x")) > 0);
}

#[test]
fn an_edit_of_an_interval_gives_new_values_from_the_same_graph() {
    let model = "clock x; automaton A { initial location S { invariant x <= 1; when x == 1 { [0.5, 0.7] -> T; [0, 1] -> S do x := 0; } }
        location T; } measure soon: probability of A.T within 2; require likely: soon > 0.7;";
    let titles = |client: &mut Client| {
        let lenses = client.about("textDocument/codeLens", json!({}));
        [1, 2].map(|index| string(&lenses[index]["command"]["title"]).to_owned())
    };
    let mut client = Client::analysed(model);
    assert_eq!(titles(&mut client), ["min = 0.75, max = 0.91", "holds"]);
    assert_eq!(explored(&mut client, &model.replace("0.5,", "0.4,")), 0);
    assert_eq!(titles(&mut client), ["min = 0.64, max = 0.91", "fails"]);
    assert!(codes(&client.diagnostics(URI)).contains(&"requirement-fails"));
}

#[test]
fn undo_finds_the_earlier_answer_in_a_bounded_cache() {
    let mut client = Client::on(SOMETIMES);
    let before = client.settled(URI);
    let other = |bound: u32| SOMETIMES.replace("2 <= x", &format!("{bound} <= x"));
    assert!(explored(&mut client, &other(3)) > 0);
    let from = client.log.len();
    assert_eq!(explored(&mut client, SOMETIMES), 0);
    assert_eq!((states(&client, from), client.diagnostics(URI)), (vec!["done"], before));
    for bound in 4..80 {
        explored(&mut client, &other(bound));
    }
    assert!(explored(&mut client, SOMETIMES) > 0);
}

#[test]
fn a_running_search_publishes_what_it_has_and_survives_a_comment() {
    let mut client = Client::on(ENDLESS);
    let partial = client.status(URI, |status| string(&status["text"]).contains("inconsistent when"));
    assert_eq!((&partial["state"], &partial["exact"]), (&json!("analysing"), &json!(false)));
    assert_eq!(codes(&client.diagnostics(URI)), ["inconsistent-for-some"]);
    let from = client.log.len();
    client.replace(URI, &format!("// A comment.\n{ENDLESS}"));
    assert!(client.status(URI, |_| true)["states"].as_u64() >= partial["states"].as_u64());
    assert!(states(&client, from).iter().all(|state| *state == "analysing"));
    assert_eq!(client.diagnostics(URI)[0]["data"], Value::Null);
}

#[test]
fn the_next_edit_cancels_a_search_that_would_never_end() {
    let mut client = searching();
    client.replace(URI, SOMETIMES);
    assert_eq!(client.state(URI, "done")["text"], "consistent when gamma < 2");
}

#[test]
fn a_stopped_search_keeps_what_it_proved_and_starts_again_on_request() {
    let mut client = Client::on(ENDLESS);
    client.status(URI, |status| string(&status["text"]).contains("inconsistent when"));
    client.request("pipta/stop", document(URI));
    assert!(string(&client.state(URI, "stopped")["text"]).contains("inconsistent when"));
    assert!(string(&with_code(&client.diagnostics(URI), "undecided")["message"]).contains("interrupted"));
    let command = |name: &str| json!({ "command": name, "arguments": [URI] });
    client.request("workspace/executeCommand", command("pipta.server.analyse"));
    client.state(URI, "analysing");
    client.request("workspace/executeCommand", command("pipta.server.stop"));
    client.state(URI, "stopped");
}

#[test]
fn longer_raises_the_limits() {
    let mut client = Client::with(json!({}), json!({ "maxStates": 10 })).opening(ENDLESS);
    let first = client.state(URI, "stopped")["states"].as_u64();
    assert!(string(&with_code(&client.diagnostics(URI), "undecided")["message"]).contains("pipta.analysis.maxStates"));
    client.about("pipta/analyse", json!({ "longer": true }));
    let second = client.status(URI, |status| status["state"] == "stopped" && status["states"].as_u64() != first);
    assert!(second["states"].as_u64() > first);
}

#[test]
fn a_long_search_shows_progress_and_can_be_cancelled_there() {
    let mut client = Client::with(json!({ "window": { "workDoneProgress": true } }), json!({})).opening(ENDLESS);
    let begin = client.first("$/progress");
    assert_eq!(
        (&begin["value"]["kind"], &begin["value"]["title"]),
        (&json!("begin"), &json!("Analysing example.pipta"))
    );
    client.notify("window/workDoneProgress/cancel", json!({ "token": begin["token"] }));
    client.state(URI, "stopped");
    assert_eq!(
        client.find(0, |message| message["params"]["value"]["kind"] == "end")["params"]["token"],
        begin["token"]
    );
}

#[test]
fn lenses_are_refreshed_when_an_answer_comes() {
    let mut client =
        Client::with(json!({ "workspace": { "codeLens": { "refreshSupport": true } } }), json!({})).opening(SOMETIMES);
    client.first("workspace/codeLens/refresh");
    assert!(client.status(URI, |_| true)["states"].as_u64() > Some(0));
}

#[test]
fn a_hundred_documents_get_answers_beside_an_endless_search() {
    let mut client = Client::new();
    client.open("untitled:endless", ENDLESS);
    client.state("untitled:endless", "analysing");
    let uri = |number| format!("untitled:{number}");
    (1..100)
        .for_each(|number| client.open(&uri(number), &SOMETIMES.replace("2 <= x", &format!("{} <= x", number + 1))));
    for number in 1..100 {
        assert_eq!(client.state(&uri(number), "done")["text"], format!("consistent when gamma < {}", number + 1));
    }
    client.state("untitled:endless", "analysing");
}

#[test]
fn the_focused_document_is_not_starved_by_endless_searches() {
    let mut client = Client::new();
    for number in 1..=4 {
        let uri = format!("untitled:{number}");
        client.open(&uri, &ENDLESS.replace("x == 1", &format!("x == {number}")));
        client.state(&uri, "analysing");
    }
    client.open(URI, SOMETIMES);
    assert_eq!(client.state(URI, "done")["verdict"], "sometimes");
}
