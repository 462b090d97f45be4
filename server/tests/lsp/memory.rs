//! The memory limit, against what the system has given the process.

use std::io::{BufRead, BufReader};

use serde_json::json;

use crate::support::client::{Client, URI, position, range};
use crate::support::{ENDLESS, SOMETIMES, kibibytes, pipta, string, with_code};

const LIMIT: u64 = 16;

/// Each state has a large zone, and there is no end of them.
fn wide() -> String {
    let member =
        "clock x; initial location L { invariant x <= p + i; when x >= i { [0, 1] -> L do x := 0; [0, 1] -> M; } }";
    format!("param p; automaton A[i in 1..24] {{ {member} location M {{ when x == p {{ 0.5 -> L; }} }} }}")
}

/// The peak may be the limit, a quarter more, and 16 MiB. Half of those are for code, which is far larger in a test build.
fn assert_within(limit: u64, process: u32) {
    let data = (kibibytes(process, "VmHWM") - kibibytes(process, "RssFile")) / 1024;
    assert!(data <= limit + limit / 4 + 8, "{data} MiB");
}

#[test]
fn a_command_stays_within_the_limit() {
    let endless = include_str!("../../../engine/analysis/tests/verification/cases/answer-has-no-finite-form.pipta");
    for (model, limit) in [(endless, 32), (&wide(), LIMIT)] {
        let mut command = pipta();
        // The command waits for the end of its second file, so its peak can still be read.
        let file = tempfile::Builder::new().suffix(".pipta").tempfile().unwrap();
        std::fs::write(&file, model).unwrap();
        command.arg("check").arg(file.path()).args(["-", "--timeout", "0", "--max-memory", &limit.to_string()]);
        let mut check = command.spawn().unwrap();
        let mut lines = BufReader::new(check.stdout.take().unwrap()).lines().map_while(Result::ok);
        assert!(lines.any(|line| line.contains("partial: the memory limit was reached")));
        assert_within(limit, check.id());
        check.wait().unwrap();
    }
}

#[test]
fn all_work_on_a_document_stays_within_the_limit() {
    let text = wide();
    let mut client = Client::with(json!({}), json!({ "maxMemory": LIMIT })).opening(&text);
    let (location, edge) = (text.find("L {").unwrap(), text.find("when x == p").unwrap());
    client.about(
        "textDocument/codeAction",
        json!({ "range": range(&text, edge, edge), "context": { "diagnostics": [] } }),
    );
    client.about("pipta/zones", json!({}));
    client.about("pipta/valuation", json!({ "valuation": { "p": "30" } }));
    client.settled(URI);
    let mut hover = || client.about("textDocument/hover", json!({ "position": position(&text, location) }));
    while string(&hover()["contents"]["value"]).contains("still being computed") {
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    assert_within(LIMIT, client.process_id());
}

#[test]
fn a_document_that_fills_the_memory_leaves_others_their_answers() {
    let mut client = Client::with(json!({}), json!({ "maxMemory": 4 })).opening(ENDLESS);
    client.open("untitled:other", &ENDLESS.replace("x == 1", "x == 2"));
    client.open("untitled:small", SOMETIMES);
    assert_eq!(client.state("untitled:small", "done")["verdict"], "sometimes");
    client.state("untitled:other", "stopped");
    client.state(URI, "stopped");
    assert!(string(&with_code(&client.diagnostics(URI), "undecided")["message"]).contains("pipta.analysis.maxMemory"));
}

#[test]
fn memory_does_not_grow_with_the_number_of_edits() {
    let mut client = Client::on(SOMETIMES);
    let mut kibibytes_after = |edits: std::ops::Range<u32>| {
        for edit in edits {
            client.replace(URI, &SOMETIMES.replace("2 <= x", &format!("{edit} <= x")));
            if edit % 10 == 9 {
                client.state(URI, "done");
                client.log.clear();
            }
        }
        kibibytes(client.process_id(), "RssAnon")
    };
    let (early, late) = (kibibytes_after(0..1000), kibibytes_after(1000..10_000));
    assert!(late < early + 4096, "{early} kB grew to {late} kB");
}
