//! Panics, which no input should be able to cause in the real binary.

use pipta_client::{Client, URI};
use serde_json::{Value, json};

use super::*;

/// A server in this process, with two requests that panic, and an analysis that panics at any clock.
fn start() -> Client {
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
    let mut client = Client::over(input, output);
    client.initialise(json!({ "capabilities": {} }));
    client
}

#[test]
fn a_panic_fails_its_request_and_no_other() {
    let mut client = start();
    for method in ["handler", "computation"] {
        let message = format!("{method} failed because of a bug in pipta: in a {method}");
        assert_eq!(client.refusal(method, Value::Null), json!({ "code": -32603, "message": message }));
    }
    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
}

#[test]
fn a_panic_in_an_analysis_is_shown_and_the_next_model_is_analysed() {
    let mut client = start();
    let model = "automaton A { initial location l; }";
    client.open(URI, &format!("clock x; {model}"));
    client.state(URI, "broken");
    let shown = &client.diagnostics(URI)[0];
    assert_eq!(shown["code"], "not-checked");
    assert_eq!(shown["message"], "The analysis failed because of a bug in pipta: in an analysis");
    client.replace(URI, model);
    assert_eq!(client.state(URI, "done")["verdict"], "always");
}
