//! Everything the server says goes through here, in the order it was said.

use std::collections::HashMap;
use std::io::Write;
use std::sync::{Arc, Mutex};

use pipta_process::panics::lock;
use serde::Serialize;
use serde_json::Value;
use tower_lsp::jsonrpc::Request;
use tower_lsp::lsp_types::notification::{LogMessage, Notification, ShowMessage};
use tower_lsp::lsp_types::{LogMessageParams, MessageType, ShowMessageParams, Url};

use crate::framing;

#[derive(Clone)]
pub(crate) struct Outbox(Arc<Mutex<Wire>>);

struct Wire {
    output: Box<dyn Write + Send>,
    closed: bool,
    /// Parsing a URI respells it (spaces, accents), and a client knows a document only by its own spelling.
    spellings: HashMap<String, String>,
}

impl Outbox {
    pub(crate) fn new(output: impl Write + Send + 'static) -> Self {
        Self(Arc::new(Mutex::new(Wire { output: Box::new(output), closed: false, spellings: HashMap::new() })))
    }

    pub(crate) fn send(&self, message: impl Serialize) {
        let Ok(mut message) = serde_json::to_value(message) else { return };
        let mut wire = lock(&self.0);
        if !wire.spellings.is_empty() {
            respell(&mut message, &wire.spellings);
        }
        wire.closed |= framing::write(&mut wire.output, &message).is_err();
    }

    pub(crate) fn is_closed(&self) -> bool {
        lock(&self.0).closed
    }

    pub(crate) fn notify<N: Notification>(&self, params: N::Params) {
        self.send(Request::build(N::METHOD).params(serde_json::to_value(params).unwrap_or_default()).finish());
    }

    /// Writes to the editor's log.
    pub(crate) fn log(&self, typ: MessageType, message: String) {
        self.notify::<LogMessage>(LogMessageParams { typ, message });
    }

    /// Shows a message to the user.
    pub(crate) fn show(&self, typ: MessageType, message: String) {
        self.notify::<ShowMessage>(ShowMessageParams { typ, message });
    }

    pub(crate) fn remember_spelling(&self, uri: &str) {
        if let Some(parsed) = Url::parse(uri).ok().filter(|parsed| parsed.as_str() != uri) {
            lock(&self.0).spellings.insert(parsed.into(), uri.to_owned());
        }
    }

    pub(crate) fn forget_spelling(&self, uri: &Url) {
        lock(&self.0).spellings.remove(uri.as_str());
    }
}

/// URIs occur as values, and as the keys of a workspace edit.
fn respell(value: &mut Value, spellings: &HashMap<String, String>) {
    let spelled = |text: String| spellings.get(&text).cloned().unwrap_or(text);
    match value {
        Value::String(text) => *text = spelled(std::mem::take(text)),
        Value::Array(items) => items.iter_mut().for_each(|item| respell(item, spellings)),
        Value::Object(fields) => {
            *fields = std::mem::take(fields).into_iter().map(|(key, value)| (spelled(key), value)).collect();
            fields.values_mut().for_each(|value| respell(value, spellings));
        }
        _ => {}
    }
}
