//! What the protocol lets a server send only to an editor that declares it.

use serde_json::{Value, json};

use crate::support::client::{Client, URI, apply, capabilities, position, range, slice};
use crate::support::{SOMETIMES, items, string, with_code};

/// The client, with `text` analysed, and the server's capabilities.
fn declaring(capabilities: Value, text: &str) -> (Client, Value) {
    let mut client = Client::uninitialised();
    let offered = client.initialise(json!({ "capabilities": capabilities }));
    client.open(URI, text);
    client.settled(URI);
    (client, offered)
}

fn at(part: &str) -> Value {
    let offset = SOMETIMES.find(part).unwrap();
    json!({ "position": position(SOMETIMES, offset), "range": range(SOMETIMES, offset, offset), "context": { "diagnostics": [], "triggerKind": 1 } })
}

#[test]
fn initialize_passes_over_what_it_cannot_read() {
    let later = json!({
        "general": { "positionEncodings": ["utf-7", "utf-8"] },
        "textDocument": { "hover": { "contentFormat": ["asciidoc", "markdown"] }, "rename": 7 },
        "workspace": { "workspaceEdit": { "resourceOperations": ["copy"], "failureHandling": "shrug" } },
    });
    for (root, folders) in [("", json!(null)), ("not a uri", json!([{ "uri": "/tmp", "name": "bare path" }]))] {
        let mut client = Client::uninitialised();
        let params = json!({ "capabilities": later, "rootUri": root, "workspaceFolders": folders, "trace": "compact" });
        assert_eq!(client.initialise(params)["positionEncoding"], "utf-8");
        client.open(URI, SOMETIMES);
        assert_eq!(client.about("textDocument/hover", at("gamma"))["contents"]["kind"], "markdown");
    }
}

#[test]
fn diagnostics_have_only_what_is_declared() {
    let text = SOMETIMES.replace("location l2;", "location l2; location island;");
    let bare = declaring(json!({}), &text).0.diagnostics(URI);
    assert!(items(&bare).iter().all(|found| found.get("tags").or(found.get("relatedInformation")).is_none()), "{bare}");
    assert!(
        string(&with_code(&bare, "inconsistent-for-some")["message"]).contains("\nline 7: step 1: Example goes to l1")
    );

    let full = declaring(capabilities(), &text).0.diagnostics(URI);
    assert_eq!(with_code(&full, "unreachable-location")["tags"], json!([1]));
    assert!(!string(&with_code(&full, "inconsistent-for-some")["message"]).contains("step 1"));
}

#[test]
fn a_bare_editor_gets_plain_text_and_the_first_kinds() {
    for (declared, format, is_beyond) in [(json!({}), "plaintext", false), (capabilities(), "markdown", true)] {
        let (mut client, _) = declaring(declared, SOMETIMES);
        assert_eq!(client.about("textDocument/hover", at("gamma"))["contents"]["kind"], format);
        let beyond = |list: &Value| items(list).iter().any(|item| item["kind"].as_u64() > Some(18));
        assert_eq!(beyond(&client.about("textDocument/completion", at("l1 do"))["items"]), is_beyond);
        assert_eq!(beyond(&client.about("textDocument/documentSymbol", json!({}))), is_beyond);
        assert!(!beyond(&client.request("workspace/symbol", json!({ "query": "" }))));
    }
}

#[test]
fn without_literals_a_code_action_is_a_command_that_applies_its_edit() {
    let (mut bare, offered) = declaring(json!({}), SOMETIMES);
    assert_eq!(
        (bare.about("textDocument/codeAction", at("on b")), &offered["codeActionProvider"]),
        (json!([]), &json!(true))
    );

    let (mut client, offered) = declaring(json!({ "workspace": { "applyEdit": true } }), SOMETIMES);
    let command = client.about("textDocument/codeAction", at("on b"))[0].take();
    assert!(items(&offered["executeCommandProvider"]["commands"]).contains(&command["command"]), "{command}");
    client.request("workspace/executeCommand", command);
    let edits = client.first("workspace/applyEdit")["edit"]["changes"][URI].take();
    client.replace(URI, &apply(SOMETIMES, &edits));
    assert_eq!(client.state(URI, "done")["verdict"], "always");
}

#[test]
fn tokens_and_folds_keep_to_the_editors_lists() {
    let tokens = json!({ "tokenTypes": ["parameter"], "tokenModifiers": ["readonly"] });
    let declared = json!({ "textDocument": { "semanticTokens": tokens, "foldingRange": { "rangeLimit": 2 } } });
    let (mut client, _) = declaring(declared, SOMETIMES);
    assert_eq!(
        client.about("textDocument/semanticTokens/full", json!({}))["data"],
        json!([0, 6, 5, 1, 0, 11, 28, 5, 1, 0])
    );
    assert_eq!(items(&client.about("textDocument/foldingRange", json!({}))).len(), 2);
}

#[test]
fn the_command_of_a_lens_can_be_handed_back() {
    let (mut client, offered) = declaring(json!({}), SOMETIMES);
    let lens = client.about("textDocument/codeLens", json!({}))[1].take();
    assert_eq!(slice(SOMETIMES, &lens["range"]), "finished");
    assert!(items(&offered["executeCommandProvider"]["commands"]).contains(&lens["command"]["command"]));
    client.request("workspace/executeCommand", lens["command"].clone());
    let shown = client.first("window/showMessage");
    assert_eq!(shown["message"], "class U · consistent when gamma < 2\nfinished: reached when gamma < 2");
}
