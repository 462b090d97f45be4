//! Hovers, code actions, lenses and hints, as they arrive at an editor.

use serde_json::{Value, json};

use crate::support::client::{Client, URI, apply, document, position, range, slice};
use crate::support::{ENDLESS, SOMETIMES, check, codes, items, string};

fn hover(client: &mut Client, text: &str, part: &str) -> Value {
    let params = json!({ "textDocument": { "uri": URI }, "position": position(text, text.find(part).unwrap()) });
    loop {
        let hover = client.request("textDocument/hover", params.clone());
        if !["still being computed", "the first"]
            .iter()
            .any(|words| string(&hover["contents"]["value"]).contains(words))
        {
            return hover;
        }
    }
}

fn actions(client: &mut Client, uri: &str, part: &str, only: Value) -> Value {
    let start = SOMETIMES.find(part).unwrap();
    let (range, context) = (range(SOMETIMES, start, start), json!({ "diagnostics": [], "only": only }));
    client.request(
        "textDocument/codeAction",
        json!({ "textDocument": { "uri": uri }, "range": range, "context": context }),
    )
}

fn lenses(client: &mut Client) -> Vec<String> {
    let lenses = client.request("textDocument/codeLens", document(URI));
    items(&lenses).iter().map(|lens| string(&lens["command"]["title"]).to_owned()).collect()
}

fn opened(capabilities: Value, uri: &str) -> Client {
    let mut client = Client::with(capabilities, json!({}));
    client.open(uri, SOMETIMES);
    client.settled(uri);
    client
}

#[test]
fn a_hover_has_the_zones_of_the_present_text() {
    let mut client = opened(json!({}), URI);
    let first = hover(&mut client, SOMETIMES, "l1 {");
    assert_eq!(slice(SOMETIMES, &first["range"]), "l1");
    assert!(string(&first["contents"]["value"]).contains("`0 <= x - y < 2`"), "{first}");
    let edited = SOMETIMES.replace("y < 2", "y < 7");
    client.replace(URI, &edited);
    assert!(string(&hover(&mut client, &edited, "l1 {")["contents"]["value"]).contains("`0 <= x - y < 7`"));
}

#[test]
fn a_hover_does_not_wait_for_the_analysis_and_is_plain_where_it_must_be() {
    let mut client =
        Client::with(json!({ "textDocument": { "hover": { "contentFormat": ["plaintext"] } } }), json!({}));
    client.open(URI, ENDLESS);
    client.state(URI, "analysing");
    let contents = hover(&mut client, ENDLESS, "p;")["contents"].take();
    assert_eq!(contents["kind"], "plaintext");
    assert!(string(&contents["value"]).contains("`y == p` on line 8"), "{contents}");
}

#[test]
fn the_preferred_fix_makes_the_warning_go() {
    let mut client = opened(json!({}), URI);
    // On a loaded machine its trial may run out of time, and then another fix may come first.
    let mut firsts = (0..30).map(|_| actions(&mut client, URI, "on b", Value::Null)[0].take());
    let fix = firsts.find(|fix| fix["title"] == "Raise to [0, 0.7]: consistent for every gamma");
    let fix = fix.expect("the least change comes first, confirmed");
    assert_eq!((&fix["isPreferred"], codes(&fix["diagnostics"])), (&json!(true), vec!["inconsistent-for-some"]));
    client.replace(URI, &apply(SOMETIMES, &fix["edit"]["changes"][URI]));
    assert!(!codes(&client.settled(URI)).contains(&"inconsistent-for-some"));
}

#[test]
fn only_the_kinds_asked_for_are_offered() {
    let mut client = opened(json!({}), URI);
    let mut first = |only| actions(&mut client, URI, "gamma {", json!([only]))[0]["kind"].clone();
    assert_eq!(
        [first("quickfix"), first("refactor"), first("source")],
        [json!("quickfix"), json!("refactor.rewrite"), Value::Null]
    );
}

#[test]
fn an_implementation_goes_to_a_file_that_does_not_exist() {
    let folder = tempfile::tempdir().unwrap();
    let uri = |name: &str| url::Url::from_file_path(folder.path().join(name)).unwrap().to_string();
    let creates =
        json!({ "workspace": { "workspaceEdit": { "documentChanges": true, "resourceOperations": ["create"] } } });
    let mut client = opened(creates, &uri("m.pipta"));
    std::fs::write(folder.path().join("m-implementation.pipta"), "mine").unwrap();
    client.open(&uri("m-implementation-2.pipta"), "not saved yet");
    let action = actions(&mut client, &uri("m.pipta"), "Example {", Value::Null)[0].take();
    assert_eq!(action["title"], "Write an implementation at gamma = 1 to m-implementation-3.pipta");
    let [create, fill] = items(&action["edit"]["documentChanges"]) else { panic!("{action}") };
    assert_eq!(
        (string(&create["uri"]), &create["options"]["overwrite"]),
        (&*uri("m-implementation-3.pipta"), &json!(false))
    );
    assert_eq!(check(&apply("", &fill["edits"]), &[])["consistency"]["verdict"], "always");

    assert_eq!(actions(&mut opened(json!({}), URI), URI, "Example {", Value::Null), json!([]));
}

#[test]
fn a_lens_never_shows_the_verdict_of_other_text() {
    let refreshes = json!({ "workspace": { "codeLens": { "refreshSupport": true } } });
    let mut client = Client::with(refreshes, json!({ "when": "onRequest" })).opening(SOMETIMES);
    client.request("pipta/analyse", document(URI));
    client.first("workspace/codeLens/refresh");
    client.settled(URI);
    assert_eq!(lenses(&mut client), ["class U · consistent when gamma < 2", "reached when gamma < 2"]);
    client.replace(URI, &SOMETIMES.replace("2 <= x", "3 <= x"));
    assert_eq!(lenses(&mut client), ["class U · not analysed yet", "not analysed yet"]);
    assert_eq!(client.status(URI, |_| true)["state"], "idle");
}

#[test]
fn hints_come_for_a_range_that_runs_past_the_end() {
    let all = json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 999, "character": 0 } });
    let hints = opened(json!({}), URI).about("textDocument/inlayHint", json!({ "range": all }));
    let labels: Vec<_> = items(&hints).iter().map(|hint| string(&hint["label"])).collect();
    assert_eq!(labels, [": upper", "sum [0.5, 1.5]", "sum [0, 0.5], faulty"]);
}
