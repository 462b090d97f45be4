//! Settings, applied while the server runs.

use serde_json::json;

use super::searching;
use crate::support::client::{Client, URI, document};
use crate::support::{ENDLESS, SOMETIMES, string, with_code};

#[test]
fn on_save_analyses_what_is_opened_or_saved() {
    let mut client = Client::with(json!({}), json!({ "when": "onSave" })).opening(SOMETIMES);
    client.state(URI, "done");
    client.replace(URI, &SOMETIMES.replace("0.2]", "0.7]"));
    assert_eq!(client.status(URI, |_| true)["state"], "idle");
    client.notify("textDocument/didSave", document(URI));
    assert_eq!(client.state(URI, "done")["verdict"], "always");
}

#[test]
fn on_request_waits_to_be_asked_or_for_another_setting() {
    let mut client = Client::with(json!({}), json!({ "when": "onRequest" })).opening(SOMETIMES);
    client.notify("textDocument/didSave", document(URI));
    assert_eq!(client.request("pipta/stop", document(URI))["state"], "idle");
    client.request("pipta/analyse", document(URI));
    assert_eq!(client.state(URI, "done")["verdict"], "sometimes");
    client.replace(URI, &SOMETIMES.replace("0.2]", "0.7]"));
    assert_eq!(client.status(URI, |_| true)["state"], "idle");
    client.configure(json!({ "when": "onChange" }));
    assert_eq!(client.state(URI, "done")["verdict"], "always");
}

#[test]
fn a_new_limit_applies_to_the_search_that_is_running() {
    for (setting, value) in [("timeout", 0.05), ("maxStates", 20.0)] {
        let mut client = searching();
        client.configure(json!({ setting: value }));
        let diagnostics = client.settled(URI);
        assert!(
            string(&with_code(&diagnostics, "undecided")["message"]).contains(&format!("pipta.analysis.{setting}"))
        );
    }
}

#[test]
fn settings_are_asked_for_at_the_start_and_after_an_empty_notification() {
    let mut client = Client::with(json!({ "workspace": { "configuration": true } }), json!({}));
    client.configuration = json!({ "analysis": { "maxStates": 10, "timeout": 0 } });
    client.open(URI, ENDLESS);
    let first = client.state(URI, "stopped")["states"].as_u64();
    assert_eq!(client.first("workspace/configuration")["items"][0]["section"], "pipta");
    client.configuration = json!({ "analysis": { "maxStates": 0, "timeout": 0 } });
    client.notify("workspace/didChangeConfiguration", json!({ "settings": null }));
    assert!(client.state(URI, "analysing")["states"].as_u64() >= first);
}

#[test]
fn a_wrong_setting_is_shown_to_the_user() {
    let mut client = Client::with(json!({}), json!({ "when": "often" }));
    let shown = client.first("window/showMessage");
    assert_eq!(shown["message"], r#"pipta.analysis.when must be onChange, onSave or onRequest, not "often""#);
}

#[test]
fn a_setting_that_is_removed_has_its_default_again() {
    let mut client = Client::on(SOMETIMES);
    client.configure(json!({ "when": "onRequest" }));
    client.replace(URI, &SOMETIMES.replace("0.2]", "0.7]"));
    client.state(URI, "idle");
    client.configure(json!({}));
    assert_eq!(client.state(URI, "done")["verdict"], "always");
}

#[test]
fn a_misspelt_setting_is_shown_once() {
    let mut client = Client::with(json!({}), json!({ "timout": 30 }));
    client.configure(json!({ "timout": 30 }));
    client.request("shutdown", json!(null));
    let shown = client.log.iter().filter(|message| message["method"] == "window/showMessage");
    let shown: Vec<_> = shown.map(|message| &message["params"]["message"]).collect();
    assert_eq!(shown, ["pipta.analysis.timout is not a setting. The nearest is pipta.analysis.timeout."]);
}
