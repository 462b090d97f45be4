//! An editor with one open document, talking to the real server.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use nix::time::clock_getcpuclockid;
use nix::unistd::Pid;
use serde_json::{Value, json};

use crate::settings::Bench;

const URI: &str = "untitled:bench.pipta";

pub struct Client {
    server: Child,
    input: ChildStdin,
    /// Each with the time when it arrived.
    messages: Receiver<(Instant, Value)>,
    patience: Duration,
    /// When the last message was sent.
    sent: Instant,
    requests: u64,
    version: u64,
    /// ASCII up to every edit, so that bytes count as columns.
    text: String,
    /// The last `pipta/status` for the present version.
    status: Value,
}

impl Client {
    /// `analysis` holds the settings under `pipta.analysis`.
    pub fn open(bench: &Bench, analysis: Value, text: String) -> Result<Self> {
        let mut server = Command::new(&bench.pipta).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (input, output) = server.stdin.take().zip(server.stdout.take()).context("the server has no pipes")?;
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(move || {
            let mut output = BufReader::new(output);
            while receive(&mut output).is_some_and(|message| sender.send(message).is_ok()) {}
        });
        let (patience, sent, status) = (bench.limit(), Instant::now(), Value::Null);
        let mut client = Self { server, input, messages, patience, sent, requests: 0, version: 0, text, status };
        let options = json!({ "analysis": analysis });
        client.request("initialize", json!({ "capabilities": {}, "initializationOptions": options }))?;
        client.send(json!({ "method": "initialized", "params": {} }))?;
        let document = json!({ "uri": URI, "languageId": "pipta", "version": 0, "text": client.text });
        client.send(json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }))?;
        Ok(client)
    }

    fn send(&mut self, mut message: Value) -> Result<()> {
        message["jsonrpc"] = "2.0".into();
        let body = message.to_string();
        let frame = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.sent = Instant::now();
        Ok(self.input.write_all(frame.as_bytes())?)
    }

    /// The first wanted message, and how long after the last one sent it came.
    fn expect(&mut self, what: &str, wanted: impl Fn(&Value) -> bool) -> Result<(Duration, Value)> {
        let deadline = Instant::now() + self.patience;
        loop {
            let left = deadline.saturating_duration_since(Instant::now());
            let (time, message) = self.messages.recv_timeout(left).with_context(|| format!("waiting for {what}"))?;
            self.note_status(&message);
            if wanted(&message) {
                return Ok((time.saturating_duration_since(self.sent), message));
            }
        }
    }

    fn note_status(&mut self, message: &Value) {
        if message["method"] == "pipta/status" && message["params"]["version"] == self.version {
            self.status = message["params"].clone();
        }
    }

    fn request(&mut self, method: &str, params: Value) -> Result<(Duration, Value)> {
        self.requests += 1;
        let id = self.requests;
        self.send(json!({ "id": id, "method": method, "params": params }))?;
        let (time, mut reply) = self.expect(method, |message| message["id"] == id && message["method"].is_null())?;
        ensure!(reply["error"].is_null(), "{method}: {}", reply["error"]["message"]);
        Ok((time, reply["result"].take()))
    }

    fn position(&self, offset: usize) -> Value {
        let before = &self.text[..offset];
        let line_start = before.rfind('\n').map_or(0, |end| end + 1);
        json!({ "line": before.matches('\n').count(), "character": offset - line_start })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// How long a request about a place takes to get an answer that is not empty.
    pub fn ask(&mut self, method: &str, offset: usize) -> Result<Duration> {
        let place = json!({ "textDocument": { "uri": URI }, "position": self.position(offset) });
        let (time, result) = self.request(method, place)?;
        ensure!(!result.is_null() && result != json!([]), "{method} gave nothing");
        Ok(time)
    }

    pub fn edit(&mut self, start: usize, removed: usize, inserted: &str) -> Result<()> {
        let range = json!({ "start": self.position(start), "end": self.position(start + removed) });
        self.text.replace_range(start..start + removed, inserted);
        (self.version, self.status) = (self.version + 1, Value::Null);
        let document = json!({ "uri": URI, "version": self.version });
        let params = json!({ "textDocument": document, "contentChanges": [{ "range": range, "text": inserted }] });
        self.send(json!({ "method": "textDocument/didChange", "params": params }))
    }

    /// Replaces the first occurrence of `old`.
    pub fn replace(&mut self, old: &str, new: &str) -> Result<()> {
        self.edit(self.text.find(old).with_context(|| format!("`{old}` is not in the text"))?, old.len(), new)
    }

    fn notification(&mut self, method: &str, wanted: impl Fn(&Value) -> bool) -> Result<(Duration, Value)> {
        let version = self.version;
        let (time, mut message) = self.expect(method, |message| {
            message["method"] == method && message["params"]["version"] == version && wanted(&message["params"])
        })?;
        Ok((time, message["params"].take()))
    }

    /// How long the diagnostics of the last edit took, and whether there is an error among them.
    pub fn diagnostics(&mut self) -> Result<(Duration, bool)> {
        let (time, params) = self.notification("textDocument/publishDiagnostics", |_| true)?;
        Ok((time, params["diagnostics"].as_array().into_iter().flatten().any(|found| found["severity"] == 1)))
    }

    /// How long after the last edit its analysis was complete.
    pub fn finished(&mut self) -> Result<Duration> {
        let (time, status) = self.notification("pipta/status", has_ended)?;
        ensure!(status["state"] == "done", "the analysis ended as {}: {}", status["state"], status["text"]);
        Ok(time)
    }

    /// How long after the last edit there was a verdict on consistency.
    pub fn verdict(&mut self) -> Result<Duration> {
        let decided = |status: &Value| status["verdict"].as_str().is_some_and(|verdict| verdict != "unknown");
        let (time, status) = self.notification("pipta/status", |status| decided(status) || has_ended(status))?;
        ensure!(decided(&status), "there is no verdict: {}", status["text"]);
        Ok(time)
    }

    /// Fails unless the search is running.
    pub fn ensure_busy(&mut self) -> Result<()> {
        while let Ok((_, message)) = self.messages.try_recv() {
            self.note_status(&message);
        }
        ensure!(self.status["state"] == "analysing", "the server is not searching: {}", self.status["text"]);
        Ok(())
    }

    pub fn processor_time(&self) -> Result<Duration> {
        Ok(clock_getcpuclockid(Pid::from_raw(self.server.id().try_into()?))?.now()?.into())
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        drop(self.server.kill().and_then(|()| self.server.wait()));
    }
}

fn has_ended(status: &Value) -> bool {
    matches!(status["state"].as_str(), Some("done" | "stopped" | "broken"))
}

fn receive(output: &mut BufReader<ChildStdout>) -> Option<(Instant, Value)> {
    let headers: Vec<_> = output.lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let mut body = vec![0; headers.iter().find_map(|line| line.strip_prefix("Content-Length: ")?.parse().ok())?];
    output.read_exact(&mut body).ok()?;
    Some((Instant::now(), serde_json::from_slice(&body).ok()?))
}
