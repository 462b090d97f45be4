//! Panics, which no input should be able to cause in the real binary.

use std::io::{BufReader, PipeWriter};
use std::sync::mpsc;
use std::time::Duration;

use serde_json::{Value, json};

use super::*;

struct Session {
    input: PipeWriter,
    output: mpsc::Receiver<Value>,
}

impl Session {
    fn start() -> Self {
        async fn in_handler(_: &Backend) -> tower_lsp::jsonrpc::Result<()> {
            panic!("in a handler")
        }
        async fn in_computation(backend: &Backend) -> tower_lsp::jsonrpc::Result<()> {
            backend.compute(|_| panic!("in a computation")).await
        }
        let analyse: worker::Analyse = |analyser, model, limits, progress| {
            assert!(model.clocks == 0, "in an analysis");
            analyser.analyse(model, limits, progress)
        };
        let ((server_input, input), (output, server_output)) = (io::pipe().unwrap(), io::pipe().unwrap());
        let (incoming, outbox) = (transport::listen(BufReader::new(server_input), || {}), Outbox::new(server_output));
        std::thread::spawn(move || {
            runtime().unwrap().block_on(async {
                let service = service(outbox.clone(), analyse).custom_method("handler", in_handler);
                let (service, socket) = service.custom_method("computation", in_computation).finish();
                transport::serve(service, socket, incoming, outbox).await
            })
        });
        let (mut output, (sender, receiver)) = (BufReader::new(output), mpsc::channel());
        std::thread::spawn(move || {
            std::iter::from_fn(|| framing::read(&mut output)).flatten().try_for_each(|message| sender.send(message))
        });
        let mut session = Self { input, output: receiver };
        session.send(json!({ "id": 0, "method": "initialize", "params": { "capabilities": {} } }));
        session
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = json!("2.0");
        framing::write(&mut self.input, &message).unwrap();
    }

    fn next(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        std::iter::from_fn(|| self.output.recv_timeout(Duration::from_secs(120)).ok()).find(wanted).unwrap()
    }
}

#[test]
fn a_panic_fails_its_request_and_no_other() {
    let mut session = Session::start();
    for (id, method) in [(1, "handler"), (2, "computation")] {
        session.send(json!({ "id": id, "method": method }));
        let message = format!("{method} failed because of a bug in pipta: in a {method}");
        assert_eq!(session.next(|message| message["id"] == id)["error"], json!({ "code": -32603, "message": message }));
    }
    session.send(json!({ "id": 3, "method": "shutdown" }));
    assert_eq!(session.next(|message| message["id"] == 3).get("result"), Some(&Value::Null));
}

#[test]
fn a_panic_in_an_analysis_is_shown_and_the_next_model_is_analysed() {
    let mut session = Session::start();
    let model = "automaton A { initial location l; }";
    let document =
        json!({ "uri": "untitled:a", "languageId": "pipta", "version": 1, "text": format!("clock x; {model}") });
    session.send(json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }));
    let shown = session.next(|message| message["params"]["diagnostics"][0]["code"] == "not-checked");
    assert_eq!(
        shown["params"]["diagnostics"][0]["message"],
        "The analysis failed because of a bug in pipta: in an analysis"
    );
    assert_eq!(session.next(|_| true)["params"]["state"], "broken");
    let params =
        json!({ "textDocument": { "uri": "untitled:a", "version": 2 }, "contentChanges": [{ "text": model }] });
    session.send(json!({ "method": "textDocument/didChange", "params": params }));
    assert_eq!(session.next(|message| message["params"]["state"] == "done")["params"]["verdict"], "always");
}
