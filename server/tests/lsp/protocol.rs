//! The session's life, and each pitfall of tower-lsp. Panics are tested beside the server's source.

use serde_json::{Value, json};

use super::searching;
use crate::support::client::{Client, URI, document, range};
use crate::support::{SOMETIMES, codes, pipta, with_code};

fn actions(uri: &str, line: u32) -> Value {
    let position = json!({ "line": line, "character": 0 });
    json!({ "textDocument": { "uri": uri }, "range": { "start": position, "end": position }, "context": { "diagnostics": [] } })
}

#[test]
fn a_burst_of_200_edits_ends_with_the_diagnostics_of_the_last() {
    let mut client = Client::new();
    let mut text = SOMETIMES.to_owned();
    client.open(URI, &text);
    // Each edit relies on the one before: it adds a line, and replaces a number whose length keeps changing.
    for bound in 1..=200 {
        let (start, end) = (text.find("on b when ").unwrap() + 10, text.find(" <= x").unwrap());
        let number = json!({ "range": range(&text, start, end), "text": bound.to_string() });
        client.change(URI, json!([number, { "range": range(&text, 0, 0), "text": "\n" }]));
        text = format!("\n{}{bound}{}", &text[..start], &text[end..]);
    }
    let diagnostics = client.settled(URI);
    let warning = with_code(&diagnostics, "inconsistent-for-some");
    assert!(warning["message"].as_str().unwrap().contains("inconsistent when gamma >= 200\n"), "{warning}");
    assert_eq!(warning["range"]["start"]["line"], 211);
    assert!(client.publications(URI).iter().map(|params| params["version"].as_i64()).is_sorted());
}

#[test]
fn exit_ends_the_process_while_its_input_is_open_and_a_search_runs() {
    for (shutdown, status) in [(true, 0), (false, 1)] {
        let mut client = searching();
        if shutdown {
            assert_eq!(client.request("shutdown", Value::Null), Value::Null);
            assert_eq!(client.refusal("pipta/stop", document(URI))["code"], -32600);
        }
        client.notify("exit", Value::Null);
        assert_eq!(client.exit_status(), Some(status));
    }
}

#[test]
fn closed_input_ends_the_process_after_the_last_answer() {
    let mut client = searching();
    let id = client.ask("pipta/analyse", document(URI));
    client.send_bytes(b"Content-Length: 100\r\n\r\n{");
    client.close_input();
    assert_eq!(client.exit_status(), Some(0));
    assert_eq!(client.response(id)["result"]["state"], "analysing");
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_its_editor() {
    let mut editor = pipta().args(["check", "-"]).spawn().unwrap();
    let mut told = Client::uninitialised();
    told.initialise(json!({ "processId": editor.id(), "capabilities": {} }));
    let mut started = Client::spawn(pipta().args(["lsp", &format!("--clientProcessId={}", editor.id())])).unwrap();
    started.initialise(json!({ "capabilities": {} }));
    editor.kill().unwrap();
    editor.wait().unwrap();
    assert_eq!([told.exit_status(), started.exit_status()], [Some(1); 2]);
}

#[test]
fn an_editor_that_cannot_be_seen_is_not_taken_for_dead() {
    let mut client = Client::uninitialised();
    client.initialise(json!({ "processId": i32::MAX, "capabilities": {} }));
    client.open(URI, SOMETIMES);
    assert_eq!(client.state(URI, "done")["verdict"], "sometimes");
}

#[test]
fn malformed_messages_get_errors_and_the_server_stays_up() {
    let mut client = Client::uninitialised();
    assert_eq!(client.refusal("pipta/stop", document(URI))["code"], -32002);
    client.initialise(json!({ "capabilities": {} }));
    let nested = "[".repeat(100_000);
    let bodies =
        [("{ not json", -32700), (&nested, -32700), ("[]", -32600), ("{}", -32600), (r#"{"method":7}"#, -32600)];
    for (body, code) in bodies {
        let from = client.log.len();
        client.send(body);
        assert_eq!(client.find(from, |_| true)["error"]["code"], code);
    }
    client.send_bytes(b"Content-Length: many\r\n\r\n");
    client.send(json!({ "jsonrpc": "2.0", "id": "never asked", "result": null }));
    client.notify("textDocument/didOpen", json!({ "textDocument": 1 }));
    let logged = client.first("window/logMessage");
    assert!(logged["message"].as_str().unwrap().starts_with("textDocument/didOpen was ignored: "));
    assert_eq!(client.refusal("no/such", json!({}))["code"], -32601);
    assert_eq!(client.refusal("$/noSuch", json!({}))["code"], -32601);
    assert_eq!(client.refusal("pipta/analyse", json!({ "textDocument": 1 }))["code"], -32602);
    assert_eq!(client.refusal("workspace/executeCommand", json!({ "command": "pipta.server.stop" }))["code"], -32602);
    client.open(URI, SOMETIMES);
    assert_eq!(codes(&client.settled(URI)), ["inconsistent-for-some"]);
}

#[test]
fn unknown_documents_and_lines_get_errors() {
    let mut client = Client::new();
    client.replace("file:///other.pipta", "");
    let logged = client.first("window/logMessage");
    assert_eq!(logged["message"], "file:///other.pipta is not open");
    assert_eq!(client.refusal("textDocument/codeAction", actions(URI, 0))["code"], -32602);
    client.open(URI, SOMETIMES);
    assert_eq!(client.refusal("textDocument/codeAction", actions(URI, 999))["code"], -32602);
    assert!(client.request("textDocument/codeAction", actions(URI, 2)).is_array());
}

#[test]
fn uris_come_back_as_they_were_sent() {
    let mut client = Client::new();
    let uris = [
        "file:///c%3A/a.pipta",
        "file:///C:/b.pipta",
        "file:///mes modèles/é.pipta",
        "file://localhost/d.pipta",
        "untitled:Untitled-1",
    ];
    for uri in uris {
        client.open(uri, SOMETIMES);
        assert_eq!(client.settled(uri)[0]["relatedInformation"][0]["location"]["uri"], uri);
    }
    assert_eq!(client.request("pipta/analyse", document("file:///C:/a.pipta"))["uri"], uris[0]);
}

#[test]
fn a_late_answer_to_the_server_and_cancelled_requests_do_no_harm() {
    let capabilities = json!({ "window": { "workDoneProgress": true }, "workspace": { "configuration": true } });
    let mut client = Client::with(capabilities, json!({})).opening(SOMETIMES);
    // The server's request for the configuration is answered only once the client reads again, after all these.
    let ids = (0..50).map(|_| {
        client.notify("workspace/didChangeConfiguration", json!({ "settings": null }));
        let id = client.ask("textDocument/codeAction", actions(URI, 12));
        client.notify("$/cancelRequest", json!({ "id": id }));
        id
    });
    for id in ids.collect::<Vec<_>>() {
        let response = client.response(id);
        assert!(response["result"].is_array() || response["error"]["code"] == -32800, "{response}");
    }
    assert_eq!(client.state(URI, "done")["verdict"], "sometimes");
}

#[cfg(target_os = "linux")]
#[test]
fn an_idle_server_never_wakes() {
    let mut client = Client::uninitialised();
    client.initialise(json!({ "processId": std::process::id(), "capabilities": {} }));
    client.open(URI, SOMETIMES);
    client.settled(URI);
    assert_comes_to_rest(&client);
}

#[cfg(target_os = "linux")]
#[test]
fn no_work_goes_on_after_shutdown() {
    let mut client = searching();
    let id =
        client.ask("pipta/implement", json!({ "textDocument": { "uri": URI }, "valuation": { "p": "99999999.5" } }));
    client.request("shutdown", Value::Null);
    client.response(id);
    assert_comes_to_rest(&client);
}

#[cfg(target_os = "linux")]
fn assert_comes_to_rest(client: &Client) {
    let threads = || {
        let threads = std::fs::read_dir(format!("/proc/{}/task", client.process_id())).unwrap();
        let states = threads.filter_map(|thread| std::fs::read_to_string(thread.ok()?.path().join("status")).ok());
        let telling = |line: &&str| line.contains("ctxt_switches") || line.starts_with("State");
        states.map(|state| state.lines().filter(telling).collect::<String>()).collect::<String>()
    };
    // On a loaded machine its threads may take a while to lie down.
    let quiet = (0..30).any(|_| {
        let before = threads();
        std::thread::sleep(std::time::Duration::from_secs(1));
        !before.contains("running") && threads() == before
    });
    assert!(quiet);
}
