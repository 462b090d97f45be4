//! Text, positions, and what is published for them.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use crate::support::client::{Client, URI, apply, document, range, slice};
use crate::support::{ROOT, SOMETIMES, codes, items, string, with_code};

#[test]
fn the_running_example_warns_on_edge_b_with_its_run() {
    let text = std::fs::read_to_string(format!("{ROOT}/examples/running-example.pipta")).unwrap();
    let mut client = Client::on(&text);
    let diagnostics = client.settled(URI);
    let warning = with_code(&diagnostics, "inconsistent-for-some");
    assert_eq!(warning["severity"], 2);
    assert!(string(&warning["message"]).contains("inconsistent when gamma >= 2"), "{warning}");
    let line = text.lines().position(|line| line.contains("on b when")).unwrap();
    assert_eq!(warning["range"]["start"]["line"], line);
    let [step] = items(&warning["relatedInformation"]) else { panic!("{warning}") };
    assert!(slice(&text, &step["location"]["range"]).contains("-> l1"));
    assert!(string(&step["message"]).ends_with("the other branches add up to at most 0.5"), "{step}");
    let status = client.state(URI, "done");
    let shown = ["class", "verdict", "exact", "text"].map(|field| &status[field]);
    assert_eq!(json!(shown), json!(["U", "sometimes", true, "consistent when gamma < 2"]));
}

#[test]
fn errors_of_the_text_do_not_wait_for_the_debounce() {
    let mut client = Client::with(json!({}), json!({ "debounce": 1_000_000 })).opening(SOMETIMES);
    client.settled(URI);
    let text = SOMETIMES.replace("-> l2;", "-> l3;");
    client.replace(URI, &text);
    assert_eq!(client.state(URI, "broken")["verdict"], Value::Null);
    let error = &client.diagnostics(URI)[0];
    assert_eq!((&error["severity"], slice(&text, &error["range"])), (&json!(1), "l3"));
}

#[test]
fn columns_count_in_the_encoding_agreed_on() {
    let text = "/* γ😀 */ const a = b;\r\nautomaton A { initial location l; }";
    for (offer, encoding, column) in
        [(json!(null), "utf-16", 20), (json!(["utf-8", "utf-16"]), "utf-8", 23), (json!(["utf-32"]), "utf-32", 19)]
    {
        let mut client = Client::uninitialised();
        let capabilities = client.initialise(json!({ "capabilities": { "general": { "positionEncodings": offer } } }));
        assert_eq!(capabilities["positionEncoding"], encoding);
        client.open(URI, text);
        let range =
            json!({ "start": { "line": 0, "character": column }, "end": { "line": 0, "character": column + 1 } });
        let diagnostics = client.settled(URI);
        assert_eq!(items(&diagnostics).iter().find(|diagnostic| diagnostic["severity"] == 1).unwrap()["range"], range);
        client.change(URI, json!([{ "range": range, "text": "1" }]));
        client.state(URI, "done");
    }
}

#[test]
fn edits_past_the_end_or_inside_a_character_are_clamped() {
    let mut client = Client::on("// 😀\nautomaton A { initial location l; }");
    let at = |line, character, text| {
        let position = json!({ "line": line, "character": character });
        json!({ "range": { "start": position, "end": position }, "text": text })
    };
    client.change(URI, json!([at(0, 4, "!"), at(0, 999, " more"), at(99, 0, "\ngoal g: !A.l;")]));
    assert_eq!(codes(&client.settled(URI)), ["goal-never-reached"]);
}

#[test]
fn closing_a_document_clears_its_diagnostics() {
    let mut client = Client::analysed(SOMETIMES);
    client.notify("textDocument/didClose", document(URI));
    assert_eq!(client.refusal("pipta/analyse", document(URI))["code"], -32602);
    assert_eq!(client.publications(URI).last().unwrap()["diagnostics"], json!([]));
}

#[test]
fn a_warning_follows_its_text_marked_as_stale_until_there_is_a_new_answer() {
    let mut client = Client::with(json!({}), json!({ "debounce": 1_000_000 })).opening(SOMETIMES);
    let before = client.settled(URI)[0].clone();
    let text = SOMETIMES.replace("clock x, y;", "clock x, y;\nassume gamma < 1;");
    client.replace(URI, &text);
    assert_eq!(client.state(URI, "waiting")["verdict"], Value::Null);
    let stale = client.diagnostics(URI)[0].clone();
    assert_eq!(stale["message"], format!("(stale) {}", string(&before["message"])));
    assert_eq!(slice(&text, &stale["range"]), slice(SOMETIMES, &before["range"]));
    client.request("pipta/analyse", document(URI));
    assert_eq!(client.state(URI, "done")["verdict"], "always");
    assert!(!codes(&client.diagnostics(URI)).contains(&"inconsistent-for-some"));
}

#[test]
fn text_that_stays_broken_loses_its_stale_warnings() {
    let mut client = Client::analysed(SOMETIMES);
    let from = client.log.len();
    client.replace(URI, &format!("{SOMETIMES}goal"));
    let stale = |message: &Value| {
        message["params"]["diagnostics"].as_array().map(|all| all.iter().any(|one| one["data"]["stale"] == true))
    };
    assert_eq!(stale(&client.find(from, |message| stale(message).is_some())), Some(true));
    client.find(from, |message| stale(message) == Some(false));
    assert_eq!(client.diagnostics(URI)[0]["severity"], 1);
}

#[test]
fn a_diagnostic_offers_its_own_fix_with_the_edit_filled_in() {
    let text = SOMETIMES.replace("y < 2", "y = 1");
    for versioned in [false, true] {
        let mut client =
            Client::with(json!({ "workspace": { "workspaceEdit": { "documentChanges": versioned } } }), json!({}));
        client.open(URI, &text);
        let range = client.settled(URI)[0]["range"].clone();
        let mut params = json!({ "textDocument": { "uri": URI }, "range": range, "context": { "diagnostics": [] } });
        let edit = client.request("textDocument/codeAction", params.clone())[0]["edit"].take();
        let edits = if versioned { &edit["documentChanges"][0]["edits"] } else { &edit["changes"][URI] };
        assert_eq!(apply(&text, edits), SOMETIMES.replace("y < 2", "y == 1"));
        assert_eq!(edit["documentChanges"][0]["textDocument"]["version"] == 1, versioned);
        params["context"]["only"] = json!(["source"]);
        assert_eq!(client.request("textDocument/codeAction", params), json!([]));
    }
}

/// Replaces an occurrence of the first text by the second. Most keep the model whole; some break it or mend it.
const EDITS: &[(&str, &str)] = &[
    ("0.2]", "0.7]"),
    ("0.7]", "0.2]"),
    ("[0.5, 1]", "[0, 1]"),
    ("[0, 0.5]", "[0, 1]"),
    ("2", "3"),
    ("3", "2"),
    ("<=", "<"),
    ("-> l0", "-> l1"),
    ("-> l2", "-> l0"),
    ("goal f", "goal never f"),
    (" do x := 0", ""),
    ("\n", " // γ😀\n"),
    (";", ";\n\n"),
    (" {", " /* é */ {"),
    ("on a", "on renamed"),
    ("when", "whe"),
    ("whe ", "when "),
];

/// `PIPTA_SEED` picks other edits.
fn config() -> ProptestConfig {
    let seed = std::env::var("PIPTA_SEED").map_or(0, |seed| seed.parse().expect("PIPTA_SEED is a number"));
    let rng_seed = RngSeed::Fixed(seed);
    ProptestConfig { cases: 24, max_shrink_iters: 50, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn edits_end_with_the_diagnostics_of_a_fresh_start(
        edits in prop::collection::vec((select(EDITS), any::<Index>(), any::<bool>(), any::<bool>()), 1..12),
    ) {
        let mut client = Client::new();
        let mut text = SOMETIMES.to_owned();
        client.open(URI, &text);
        for ((old, new), which, whole, pause) in edits {
            let places: Vec<_> = text.match_indices(old).map(|(start, _)| start).collect();
            let Some(&start) = (!places.is_empty()).then(|| which.get(&places)) else { continue };
            let change = json!({ "range": range(&text, start, start + old.len()), "text": new });
            text.replace_range(start..start + old.len(), new);
            client.change(URI, json!([if whole { json!({ "text": text }) } else { change }]));
            if pause {
                client.settled(URI);
            }
        }
        let mut fresh = Client::on(&text);
        let mut edited = client.settled(URI);
        if client.status(URI, |_| true)["state"] == "broken" {
            edited.as_array_mut().unwrap().retain(|diagnostic| diagnostic["data"]["stale"] != true);
        }
        prop_assert_eq!(edited, fresh.settled(URI), "{}", text);
    }
}
