//! Every request, at every position of every prefix of a model.

use serde_json::{Value, json};

use crate::support::client::{Client, URI, capabilities, document, position, range};

/// What the examples lack: pasted symbols, CRLF, and no spaces.
const MODEL: &str = "param γ;automaton A{clock x;\r\ninitial location L{when 1≤x≤γ{0→L;}}}";

/// By the capability that announces each.
const AT_A_POSITION: [(&str, &str); 11] = [
    ("hoverProvider", "textDocument/hover"),
    ("codeActionProvider", "textDocument/codeAction"),
    ("inlayHintProvider", "textDocument/inlayHint"),
    ("completionProvider", "textDocument/completion"),
    ("definitionProvider", "textDocument/definition"),
    ("referencesProvider", "textDocument/references"),
    ("documentHighlightProvider", "textDocument/documentHighlight"),
    ("renameProvider", "textDocument/prepareRename"),
    ("renameProvider", "textDocument/rename"),
    ("selectionRangeProvider", "textDocument/selectionRange"),
    ("documentRangeFormattingProvider", "textDocument/rangeFormatting"),
];
const OF_THE_DOCUMENT: [(&str, &str); 6] = [
    ("codeLensProvider", "textDocument/codeLens"),
    ("documentSymbolProvider", "textDocument/documentSymbol"),
    ("workspaceSymbolProvider", "workspace/symbol"),
    ("semanticTokensProvider", "textDocument/semanticTokens/full"),
    ("foldingRangeProvider", "textDocument/foldingRange"),
    ("documentFormattingProvider", "textDocument/formatting"),
];
const ALSO_AT_A_POSITION: [&str; 2] = ["textDocument/semanticTokens/range", "pipta/automata"];
const ALSO_OF_THE_DOCUMENT: [&str; 6] =
    ["pipta/zones", "pipta/parameters", "pipta/valuation", "pipta/implement", "pipta/analyse", "pipta/stop"];

fn params(method: &str, text: &str, offset: usize) -> Value {
    let mut params = document(URI);
    let next = text[offset..].chars().next().map_or(offset, |character| offset + character.len_utf8());
    match method.rsplit('/').next().unwrap() {
        "codeAction" | "inlayHint" | "range" | "rangeFormatting" => params["range"] = range(text, offset, next),
        "selectionRange" => params["positions"] = json!([position(text, offset)]),
        _ => params["position"] = position(text, offset),
    }
    let (key, value) = match method.rsplit('/').next().unwrap() {
        "codeAction" => ("context", json!({ "diagnostics": [] })),
        "references" => ("context", json!({ "includeDeclaration": true })),
        "formatting" | "rangeFormatting" => ("options", json!({ "tabSize": 4, "insertSpaces": true })),
        "rename" => ("newName", json!("fresh")),
        "symbol" => ("query", json!("")),
        _ => return params,
    };
    params[key] = value;
    params
}

fn boundaries(text: &str) -> impl Iterator<Item = usize> {
    (0..=text.len()).filter(|offset| text.is_char_boundary(*offset))
}

#[test]
fn no_request_fails_on_half_typed_text() {
    type_in(MODEL);
}

/// The work grows with the square of the length, so this takes the smallest example, without comments and indents.
#[test]
fn no_request_fails_on_a_half_typed_example() {
    let lines = include_str!("../../../examples/infinity-is-no-valuation.pipta").lines().map(str::trim);
    type_in(&lines.filter(|line| !line.is_empty() && !line.starts_with("//")).collect::<Vec<_>>().join("\n"));
}

#[test]
#[ignore = "millions of requests: run it with --profile long"]
fn no_request_fails_on_the_half_typed_running_example() {
    type_in(include_str!("../../../examples/running-example.pipta"));
}

fn type_in(model: &str) {
    let mut client = Client::uninitialised();
    let options = json!({ "analysis": { "debounce": 0, "timeout": 0 } });
    let capabilities = client.initialise(json!({ "capabilities": capabilities(), "initializationOptions": options }));
    for name in capabilities.as_object().unwrap().keys().filter(|name| name.ends_with("Provider")) {
        let is_tried = AT_A_POSITION.iter().chain(&OF_THE_DOCUMENT).any(|(capability, _)| capability == name);
        assert!(is_tried || name == "executeCommandProvider", "{name} is not tried here");
    }
    client.open(URI, "");
    for text in boundaries(model).map(|end| &model[..end]) {
        client.log.clear();
        client.replace(URI, text);
        client.settled(URI);
        let at_a_position = AT_A_POSITION.map(|(_, method)| method).into_iter().chain(ALSO_AT_A_POSITION);
        let everywhere = at_a_position.flat_map(|method| boundaries(text).map(move |offset| (method, offset)));
        let once = OF_THE_DOCUMENT.map(|(_, method)| method).into_iter().chain(ALSO_OF_THE_DOCUMENT);
        let mut waiting = std::collections::HashMap::new();
        for (method, offset) in everywhere.chain(once.map(|method| (method, 0))) {
            waiting.insert(client.ask(method, params(method, text, offset)), (method, offset));
        }
        for index in client.log.len().. {
            let message = client.find(index, |_| true);
            assert!(message["method"] != "window/logMessage", "{text:?}: {message}");
            if let Some((method, offset)) = message["id"].as_i64().and_then(|id| waiting.remove(&id)) {
                // Refusing a rename is an answer.
                let is_refusal = method.ends_with("ename") && message["error"]["code"] != -32603;
                assert!(message.get("error").is_none() || is_refusal, "{method} at {offset} of {text:?}: {message}");
            }
            if waiting.is_empty() {
                break;
            }
        }
    }
}
