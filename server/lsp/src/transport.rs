//! Feeds messages to the tower-lsp service, in place of its `Server`, which
//!
//! - may start handlers out of order, so here each runs up to its first `await` before the next message is looked at;
//! - outlives `exit` while its input is open, hangs after a handler's panic and ends at a malformed message;
//! - refuses `"params": null`.

use std::io::BufRead;
use std::panic::AssertUnwindSafe;
use std::time::Duration;

use futures_util::{FutureExt, SinkExt, StreamExt};
use pipta_process::panics;
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::sync::mpsc;
use tower_lsp::jsonrpc::{Error, ErrorCode, Id, Request, RequestBuilder, Response};
use tower_lsp::lsp_types::{DidChangeTextDocumentParams, DidOpenTextDocumentParams, MessageType};
use tower_lsp::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;
use tracing::Instrument;

use crate::convert::error;
use crate::framing;
use crate::outbox::Outbox;

pub(crate) type Incoming = mpsc::UnboundedReceiver<Result<Value, String>>;

/// Reads on a thread of its own, so that a client that is busy writing never waits for one that is busy answering.
/// Calls `overdue` if the server is still there some time after the last message.
pub(crate) fn listen(mut input: impl BufRead + Send + 'static, overdue: fn()) -> Incoming {
    let (sender, receiver) = mpsc::unbounded_channel();
    std::thread::spawn(move || {
        while let Some(message) = framing::read(&mut input) {
            let last = message.as_ref().is_ok_and(|message| message["method"] == "exit");
            if sender.send(message).is_err() || last {
                break;
            }
        }
        drop(sender);
        std::thread::sleep(Duration::from_secs(10));
        overdue();
    });
    receiver
}

/// False if the client said `exit` without `shutdown`.
pub(crate) async fn serve<S: LanguageServer>(
    mut service: LspService<S>,
    socket: ClientSocket,
    mut incoming: Incoming,
    outbox: Outbox,
) -> bool {
    let (mut requests, mut responses) = socket.split();
    let forward = outbox.clone();
    tokio::spawn(async move {
        while let Some(request) = requests.next().await {
            // JSON-RPC has no null parameters.
            let (method, id, params) = request.into_parts();
            let request = id.into_iter().fold(Request::build(method), |request, id| request.id(id));
            forward.send(params.into_iter().filter(|it| !it.is_null()).fold(request, RequestBuilder::params).finish());
        }
    });
    let mut shut_down = false;
    while let Some(message) = incoming.recv().await {
        match message.map_or_else(|why| Message::Malformed(Id::Null, error(ErrorCode::ParseError, why)), classify) {
            Message::Malformed(id, error) => outbox.send(Response::from_error(id, error)),
            Message::Response(response) => drop(responses.send(response).await),
            Message::Request(request) => {
                match request.method() {
                    "exit" => return shut_down,
                    "shutdown" => shut_down = true,
                    "textDocument/didOpen" => {
                        let uri = request.params().and_then(|params| params["textDocument"]["uri"].as_str());
                        outbox.remember_spelling(uri.unwrap_or_default());
                    }
                    _ => {}
                }
                if let Some(why) = unreadable_edit(&request) {
                    outbox.log(MessageType::ERROR, format!("{} was ignored: {why}", request.method()));
                }
                let mut handling = Box::pin(answer(&mut service, request, outbox.clone()));
                if handling.as_mut().now_or_never().is_none() {
                    tokio::spawn(handling);
                }
            }
        }
        if outbox.is_closed() {
            break;
        }
    }
    true
}

enum Message {
    Request(Request),
    Response(Response),
    Malformed(Id, Error),
}

fn classify(mut message: Value) -> Message {
    let id = serde_json::from_value(message["id"].clone()).unwrap_or(Id::Null);
    let invalid = |why: &str| Message::Malformed(id, error(ErrorCode::InvalidRequest, why));
    let Some(fields) = message.as_object_mut() else {
        return invalid("a message must be a JSON object");
    };
    if !fields.contains_key("method") {
        let response = serde_json::from_value(message);
        return response.map_or_else(|_| invalid("the message has no method, and is no response"), Message::Response);
    }
    if fields["method"] == "initialize" {
        // `Editor` reads the parameters itself. This field is the only one that tower-lsp hands on unread.
        let params = fields.remove("params");
        fields.insert("params".into(), json!({ "capabilities": {}, "initializationOptions": params }));
    } else if fields["method"] == "initialized" {
        fields.insert("params".into(), json!({}));
    } else if fields["method"] == "shutdown" || fields.get("params").is_some_and(Value::is_null) {
        fields.remove("params");
    }
    serde_json::from_value(message).map_or_else(|why| invalid(&why.to_string()), Message::Request)
}

/// tower-lsp drops such a notification without a word, and the two sides then differ on a document's text.
fn unreadable_edit(request: &Request) -> Option<serde_json::Error> {
    let params = request.params().unwrap_or(&Value::Null);
    match request.method() {
        "textDocument/didOpen" => DidOpenTextDocumentParams::deserialize(params).err(),
        "textDocument/didChange" => DidChangeTextDocumentParams::deserialize(params).err(),
        _ => None,
    }
}

fn answer<S: LanguageServer>(
    service: &mut LspService<S>,
    request: Request,
    outbox: Outbox,
) -> impl Future<Output = ()> + use<S> {
    let (id, method) = (request.id().cloned(), request.method().to_owned());
    let span = tracing::info_span!("request", method, id = id.as_ref().map(tracing::field::display));
    let handling = AssertUnwindSafe(service.call(request)).catch_unwind().instrument(span);
    async move {
        let failure = match handling.await {
            Ok(Ok(Some(response))) => return outbox.send(response),
            // tower-lsp leaves an unknown request that starts with `$/` unanswered.
            Ok(_) => Error::method_not_found(),
            Err(panic) => {
                let message = panics::message(&method, &panic);
                outbox.log(MessageType::ERROR, message.clone());
                error(ErrorCode::InternalError, message)
            }
        };
        if let Some(id) = id {
            outbox.send(Response::from_error(id, failure));
        }
    }
}
