//! The features that need only the text, as an editor gets them.

use serde_json::{Value, json};
use url::Url;

use crate::support::client::{Client, URI, apply, document, position, range, slice};
use crate::support::{items, string};

/// The comment puts characters of several UTF-16 units before names.
const TEXT: &str = "/* 😀 */ param γ;\r\nautomaton A {\r\n    clock x;\r\n    initial location L {\r\n        \
    /* 😀 */ when x<γ -> L do x := 0;\r\n    }\r\n}\r\n";

fn opened(text_document: Value) -> (Client, Value) {
    let mut client = Client::uninitialised();
    let capabilities = client.initialise(json!({ "capabilities": { "textDocument": text_document } }));
    client.open(URI, TEXT);
    (client, capabilities)
}

/// A request about the place where `excerpt` begins, with `more` parameters.
fn at(excerpt: &str, mut more: Value) -> Value {
    more["textDocument"] = json!({ "uri": URI });
    more["position"] = position(TEXT, TEXT.find(excerpt).unwrap());
    more
}

#[test]
fn a_name_leads_to_its_declaration_and_uses() {
    let (mut client, _) = opened(json!({}));
    let declared = TEXT.find('γ').unwrap();
    let definition = client.request("textDocument/definition", at("γ ->", json!({})));
    assert_eq!(definition, json!({ "uri": URI, "range": range(TEXT, declared, declared + 2) }));
    for (included, count) in [(true, 3), (false, 2)] {
        let references = client
            .request("textDocument/references", at("x;", json!({ "context": { "includeDeclaration": included } })));
        assert_eq!(
            items(&references).iter().map(|found| slice(TEXT, &found["range"])).collect::<Vec<_>>(),
            vec!["x"; count]
        );
    }
    let highlights = client.request("textDocument/documentHighlight", at("x;", json!({})));
    assert_eq!(items(&highlights).iter().map(|found| &found["kind"]).collect::<Vec<_>>(), [1, 2, 3]);
}

#[test]
fn renaming_edits_every_use_or_says_why_not() {
    let (mut client, capabilities) = opened(json!({ "rename": { "prepareSupport": true } }));
    assert_eq!(capabilities["renameProvider"]["prepareProvider"], true);
    assert_eq!(slice(TEXT, &client.request("textDocument/prepareRename", at("γ ->", json!({})))), "γ");
    let edit = client.request("textDocument/rename", at("γ ->", json!({ "newName": "delay" })));
    assert_eq!(apply(TEXT, &edit["changes"][URI]), TEXT.replace('γ', "delay"));
    let refusal = client.refusal("textDocument/rename", at("γ ->", json!({ "newName": "x" })));
    assert_eq!(refusal["message"], "`x` would clash with the clock on line 3");
}

#[test]
fn snippets_go_only_to_an_editor_that_knows_them() {
    let text = TEXT.replace(" := 0", "");
    for (snippets, inserted) in [(true, "x := 0"), (false, "x")] {
        let (mut client, _) = opened(json!({ "completion": { "completionItem": { "snippetSupport": snippets } } }));
        client.replace(URI, &text);
        let list = client.request("textDocument/completion", at("x := 0", json!({})));
        let [item] = items(&list["items"]) else { panic!("{list}") };
        assert_eq!((slice(&text, &item["textEdit"]["range"]), string(&item["textEdit"]["newText"])), ("x", inserted));
        assert_eq!(item["insertTextFormat"] == 2, snippets);
    }
}

#[test]
fn semantic_tokens_decode_to_the_names() {
    let (mut client, capabilities) = opened(json!({ "semanticTokens": {
        "augmentsSyntaxTokens": true, "requests": {}, "tokenTypes": [], "tokenModifiers": [], "formats": ["relative"] } }));
    let legend = &capabilities["semanticTokensProvider"]["legend"];
    let data = client.request("textDocument/semanticTokens/full", document(URI))["data"].clone();
    let (mut line, mut start) = (0, 0);
    let decoded = serde_json::from_value::<Vec<usize>>(data).unwrap();
    let decoded = decoded.chunks(5).map(|token| {
        (line, start) = (line + token[0], token[1] + if token[0] == 0 { start } else { 0 });
        let range = json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": start + token[2] } });
        let modifiers = items(&legend["tokenModifiers"]).iter().enumerate().filter(|(bit, _)| token[4] >> bit & 1 == 1);
        let words = [slice(TEXT, &range), string(&legend["tokenTypes"][token[3]])].into_iter().chain(modifiers.map(|(_, name)| string(name)));
        words.collect::<Vec<_>>().join(" ")
    });
    assert_eq!(
        decoded.collect::<Vec<_>>().join(", "),
        "γ parameter declaration, A class declaration, x property declaration, L enumMember declaration, \
         x property, γ parameter, L enumMember, x property modification"
    );
}

#[test]
fn the_structure_of_a_document() {
    let (mut client, _) = opened(json!({ "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } }));
    let symbols = client.request("textDocument/documentSymbol", document(URI));
    assert_eq!([&symbols[0]["name"], &symbols[1]["children"][1]["detail"]], ["γ", "initial location"]);
    let folds = client.request("textDocument/foldingRange", document(URI));
    assert_eq!(folds, json!([{ "startLine": 1, "endLine": 5 }, { "startLine": 3, "endLine": 4 }]));
    let positions = [position(TEXT, TEXT.find("x<").unwrap())];
    let selections = client.about("textDocument/selectionRange", json!({ "positions": positions }));
    assert_eq!(
        [&selections[0], &selections[0]["parent"]].map(|selection| slice(TEXT, &selection["range"])),
        ["x", "x<γ"]
    );
}

#[test]
fn formatting_keeps_line_ends_and_leaves_broken_text_alone() {
    let (mut client, _) = opened(json!({}));
    let params = json!({ "textDocument": { "uri": URI }, "options": { "tabSize": 4, "insertSpaces": true } });
    let edits = client.request("textDocument/formatting", params.clone());
    assert_eq!(apply(TEXT, &edits), TEXT.replace("x<γ", "x < γ").replace(";\r\nautomaton", ";\r\n\r\nautomaton"));
    client.replace(URI, "clock   x");
    assert_eq!(client.request("textDocument/formatting", params), Value::Null);
}

#[test]
fn workspace_symbols_come_from_open_documents_and_from_files() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("more models")).unwrap();
    let [open, closed] = ["open.pipta", "more models/closed.pipta"].map(|name| folder.path().join(name));
    std::fs::write(&open, "param saved_delay;").unwrap();
    std::fs::write(&closed, "param other, closed_delay;").unwrap();
    let [root, open, closed] =
        [folder.path(), &open, &closed].map(|path| Url::from_file_path(path).unwrap().to_string());
    let mut client = Client::uninitialised();
    client.initialise(json!({ "capabilities": {}, "workspaceFolders": [{ "uri": root, "name": "models" }] }));
    client.open(&open, "param typed_delay;");
    let symbols = client.request("workspace/symbol", json!({ "query": "delay" }));
    let found: Vec<_> =
        items(&symbols).iter().map(|symbol| (string(&symbol["name"]), string(&symbol["location"]["uri"]))).collect();
    assert_eq!(found, [("typed_delay", &*open), ("closed_delay", &*closed)]);
}

#[test]
fn workspace_symbols_follow_the_editors_folders() {
    let root = tempfile::tempdir().unwrap();
    let [first, second, inner] = ["first", "second", "second/inner"].map(|name| {
        let folder = root.path().join(name);
        std::fs::create_dir(&folder).unwrap();
        std::fs::write(folder.join("model.pipta"), format!("param {};", name.replace('/', "_"))).unwrap();
        json!({ "uri": Url::from_file_path(folder).unwrap(), "name": name })
    });
    let mut client = Client::uninitialised();
    client.initialise(json!({ "capabilities": {}, "workspaceFolders": [first] }));
    let event = json!({ "added": [second, inner], "removed": [first] });
    client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
    let symbols = client.request("workspace/symbol", json!({ "query": "" }));
    let names: Vec<_> = items(&symbols).iter().map(|symbol| string(&symbol["name"])).collect();
    assert_eq!(names, ["second", "second_inner"]);
}
