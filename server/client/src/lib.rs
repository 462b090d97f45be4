//! An editor's side of the protocol, for the tests and the benchmark.
//!
//! Invariant: no code is shared with the server, so the two cannot agree on a mistake.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

pub const URI: &str = "file:///models/example.pipta";

pub struct Client {
    server: Option<Child>,
    input: Box<dyn Write>,
    /// The server's messages, each with the time when it arrived.
    output: Receiver<(Instant, Value)>,
    sent: Instant,
    requests: i64,
    versions: HashMap<String, i64>,
    /// Every message from the server so far.
    pub log: Vec<Value>,
    /// The answer to `workspace/configuration`.
    pub configuration: Value,
    /// The time from the last message sent to the last one in the log.
    pub latency: Duration,
    /// How long to wait for a message; only a failing test waits it out.
    pub patience: Duration,
}

impl Client {
    /// Initialised as a full editor, with no debounce and no time limit.
    #[expect(clippy::new_without_default, reason = "starting a process is no default")]
    pub fn new() -> Self {
        Self::with(json!({}), json!({}))
    }

    /// A new client that has `text` open as [`URI`].
    pub fn on(text: &str) -> Self {
        Self::new().opening(text)
    }

    /// A new client that has `text` open as [`URI`], and all of its diagnostics.
    pub fn analysed(text: &str) -> Self {
        let mut client = Self::on(text);
        client.settled(URI);
        client
    }

    pub fn opening(mut self, text: &str) -> Self {
        self.open(URI, text);
        self
    }

    /// Initialised with these capabilities beyond a full editor's, and these settings under `pipta.analysis`.
    pub fn with(more: Value, analysis: Value) -> Self {
        let (mut client, capabilities, analysis) =
            (Self::uninitialised(), merged(capabilities(), more), prompt(analysis));
        client.initialise(json!({ "capabilities": capabilities, "initializationOptions": { "analysis": analysis } }));
        client
    }

    /// Starts the `pipta` that Cargo built for this test.
    pub fn uninitialised() -> Self {
        let built = std::env::current_exe().unwrap().parent().unwrap().with_file_name("pipta");
        Self::spawn(Command::new(built).args(["lsp", "--stdio"])).unwrap()
    }

    /// Starts the command, which must run the server.
    pub fn spawn(pipta: &mut Command) -> io::Result<Self> {
        let mut server = pipta.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let mut client = Self::over(server.stdin.take().unwrap(), server.stdout.take().unwrap());
        client.server = Some(server);
        Ok(client)
    }

    /// Talks to a server that has this input and output.
    pub fn over(input: impl Write + 'static, output: impl Read + Send + 'static) -> Self {
        let (mut reader, (sender, output)) = (BufReader::new(output), mpsc::channel());
        std::thread::spawn(move || std::iter::from_fn(|| read(&mut reader)).try_for_each(|read| sender.send(read)));
        let (server, requests, versions, log, configuration, latency) = Default::default();
        let (input, sent, patience) = (Box::new(input), Instant::now(), Duration::from_secs(120));
        Self { server, input, output, sent, requests, versions, log, configuration, latency, patience }
    }

    /// Returns the server's capabilities.
    pub fn initialise(&mut self, params: Value) -> Value {
        let capabilities = self.request("initialize", params)["capabilities"].take();
        self.notify("initialized", json!({}));
        capabilities
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.sent = Instant::now();
        // A server that has ended shows when its answer is awaited.
        let _ = self.input.write_all(bytes);
    }

    pub fn send(&mut self, body: impl ToString) {
        let body = body.to_string();
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "jsonrpc": "2.0", "method": method, "params": params }));
    }

    /// Sends a request and returns its id, without waiting.
    pub fn ask(&mut self, method: &str, params: Value) -> i64 {
        self.requests += 1;
        self.send(json!({ "jsonrpc": "2.0", "id": self.requests, "method": method, "params": params }));
        self.requests
    }

    /// The whole response, with its `result` or `error`.
    pub fn response(&mut self, id: i64) -> Value {
        self.find(0, |message| message["id"] == id && message.get("method").is_none())
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let mut response = self.response(id);
        assert!(response.get("error").is_none(), "{method}: {response}");
        response["result"].take()
    }

    /// A request about the document [`URI`], with `more` parameters.
    pub fn about(&mut self, method: &str, mut more: Value) -> Value {
        more["textDocument"] = json!({ "uri": URI });
        self.request(method, more)
    }

    /// The first message with this method, waiting for it if need be. Returns its parameters.
    pub fn first(&mut self, method: &str) -> Value {
        self.find(0, |message| message["method"] == method)["params"].take()
    }

    /// The error of a request that must fail.
    pub fn refusal(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let response = self.response(id);
        response.get("error").unwrap_or_else(|| panic!("{method} succeeded: {response}")).clone()
    }

    /// The first message from index `from` of the log on that is `wanted`, waiting for it if need be.
    pub fn find(&mut self, from: usize, wanted: impl Fn(&Value) -> bool) -> Value {
        let deadline = Instant::now() + self.patience;
        for index in from.. {
            if index == self.log.len() {
                let message = self.output.recv_timeout(deadline.saturating_duration_since(Instant::now()));
                let last = &self.log[self.log.len().saturating_sub(3)..];
                self.receive(message.unwrap_or_else(|error| panic!("{error}, after {:#}", json!(last))));
            }
            if wanted(&self.log[index]) {
                return self.log[index].clone();
            }
        }
        unreachable!()
    }

    fn receive(&mut self, (arrived, message): (Instant, Value)) {
        self.latency = arrived.saturating_duration_since(self.sent);
        if let (Some(id), Some(method)) = (message.get("id"), message.get("method")) {
            let result = if method == "workspace/configuration" { json!([self.configuration]) } else { Value::Null };
            self.send(json!({ "jsonrpc": "2.0", "id": id, "result": result }));
        }
        self.log.push(message);
    }

    pub fn open(&mut self, uri: &str, text: &str) {
        let version = self.next_version(uri);
        let document = json!({ "uri": uri, "languageId": "pipta", "version": version, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn change(&mut self, uri: &str, changes: Value) {
        let document = json!({ "uri": uri, "version": self.next_version(uri) });
        self.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
    }

    /// Sends the whole new text.
    pub fn replace(&mut self, uri: &str, text: &str) {
        self.change(uri, json!([{ "text": text }]));
    }

    pub fn configure(&mut self, analysis: Value) {
        self.notify(
            "workspace/didChangeConfiguration",
            json!({ "settings": { "pipta": { "analysis": prompt(analysis) } } }),
        );
    }

    fn next_version(&mut self, uri: &str) -> i64 {
        *self.versions.entry(uri.to_owned()).and_modify(|version| *version += 1).or_insert(1)
    }

    pub fn status(&mut self, uri: &str, wanted: impl Fn(&Value) -> bool) -> Value {
        self.latest("pipta/status", uri, wanted)
    }

    /// Waits until the parameters of the latest such notification on the document's present version are `wanted`.
    pub fn latest(&mut self, method: &str, uri: &str, wanted: impl Fn(&Value) -> bool) -> Value {
        let version = self.versions[uri];
        let about = |message: &Value| message["method"] == method && message["params"]["uri"] == uri;
        let latest = self.log.iter().rposition(about).unwrap_or(self.log.len());
        self.find(latest, |message| {
            about(message) && message["params"]["version"] == version && wanted(&message["params"])
        })["params"]
            .take()
    }

    /// Waits for this state.
    pub fn state(&mut self, uri: &str, state: &str) -> Value {
        self.status(uri, |status| status["state"] == state)
    }

    /// Waits until nothing more is to come for the present version, and returns its diagnostics.
    pub fn settled(&mut self, uri: &str) -> Value {
        self.status(uri, |status| status["state"] != "waiting" && status["state"] != "analysing");
        self.diagnostics(uri)
    }

    /// The parameters of each `publishDiagnostics` for the document so far.
    pub fn publications(&self, uri: &str) -> Vec<&Value> {
        let published = self.log.iter().filter(|message| message["method"] == "textDocument/publishDiagnostics");
        published.map(|message| &message["params"]).filter(|params| params["uri"] == uri).collect()
    }

    /// The last diagnostics received, which must be of the present version.
    pub fn diagnostics(&self, uri: &str) -> Value {
        let last = *self.publications(uri).last().expect("nothing was published");
        assert_eq!(last["version"], self.versions[uri]);
        last["diagnostics"].clone()
    }

    pub fn close_input(&mut self) {
        self.input = Box::new(io::sink());
    }

    pub fn process_id(&self) -> u32 {
        self.server.as_ref().unwrap().id()
    }

    /// Waits for the server to end by itself.
    pub fn exit_status(&mut self) -> Option<i32> {
        loop {
            match self.output.recv_timeout(self.patience) {
                Ok((_, message)) => self.log.push(message),
                Err(RecvTimeoutError::Disconnected) => return self.server.as_mut()?.wait().unwrap().code(),
                Err(RecvTimeoutError::Timeout) => panic!("the server is still running"),
            }
        }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.server.iter_mut().for_each(|server| drop(server.kill().and_then(|()| server.wait())));
    }
}

/// What an editor of today declares, short of all that makes the server send requests.
pub fn capabilities() -> Value {
    let kinds = json!({ "valueSet": Vec::from_iter(1..=26) });
    json!({ "textDocument": {
        "publishDiagnostics": { "relatedInformation": true, "tagSupport": { "valueSet": [1, 2] }, "dataSupport": true },
        "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } }, "isPreferredSupport": true },
        "hover": { "contentFormat": ["markdown", "plaintext"] },
        "completion": { "completionItemKind": kinds },
        "documentSymbol": { "symbolKind": kinds },
    } })
}

/// The settings, with no debounce and no time limit unless they have them.
fn prompt(analysis: Value) -> Value {
    merged(json!({ "debounce": 0, "timeout": 0 }), analysis)
}

fn merged(mut base: Value, more: Value) -> Value {
    let (true, Value::Object(fields)) = (base.is_object(), &more) else { return more };
    fields.iter().for_each(|(key, value)| base[key] = merged(base[key].take(), value.clone()));
    base
}

fn read(output: &mut impl BufRead) -> Option<(Instant, Value)> {
    let header: Vec<_> = output.lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let mut body = vec![0; header.concat().strip_prefix("Content-Length: ")?.parse().unwrap()];
    output.read_exact(&mut body).ok()?;
    Some((Instant::now(), serde_json::from_slice(&body).unwrap()))
}

/// `{"textDocument": {"uri": …}}`.
pub fn document(uri: &str) -> Value {
    json!({ "textDocument": { "uri": uri } })
}

/// In UTF-16, for text whose lines end in `\n` or `\r\n`.
pub fn position(text: &str, offset: usize) -> Value {
    let before = &text[..offset];
    let line = before.rsplit('\n').next().unwrap();
    json!({ "line": before.matches('\n').count(), "character": line.encode_utf16().count() })
}

pub fn range(text: &str, start: usize, end: usize) -> Value {
    json!({ "start": position(text, start), "end": position(text, end) })
}

/// The inverse of [`position`].
pub fn offset(text: &str, position: &Value) -> usize {
    let number = |key: &str| position[key].as_u64().unwrap() as usize;
    let start: usize = text.split_inclusive('\n').take(number("line")).map(str::len).sum();
    let units: Vec<_> = text[start..].encode_utf16().take(number("character")).collect();
    start + String::from_utf16(&units).unwrap().len()
}

/// The text within a range.
pub fn slice<'a>(text: &'a str, range: &Value) -> &'a str {
    &text[offset(text, &range["start"])..offset(text, &range["end"])]
}

/// The text after a list of `TextEdit`s.
pub fn apply(text: &str, edits: &Value) -> String {
    let span = |edit: &Value| offset(text, &edit["range"]["start"])..offset(text, &edit["range"]["end"]);
    let mut edits: Vec<_> = items(edits).iter().collect();
    edits.sort_by_key(|edit| span(edit).start);
    let mut edited = text.to_owned();
    edits.into_iter().rev().for_each(|edit| edited.replace_range(span(edit), string(&edit["newText"])));
    edited
}

pub fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap_or_else(|| panic!("not a list: {list}"))
}

pub fn string(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("not a string: {value}"))
}
