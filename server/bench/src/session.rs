//! An editor with one open document, which times the server's answers.

use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use nix::time::clock_getcpuclockid;
use nix::unistd::Pid;
use pipta_client::{Client, URI, capabilities, document, items, position, range};
use serde_json::{Value, json};

use crate::settings::Bench;

pub struct Session {
    client: Client,
    pub text: String,
}

impl Session {
    /// `analysis` holds the settings under `pipta.analysis`.
    pub fn open(bench: &Bench, analysis: Value, text: String) -> Result<Self> {
        let mut client = Client::spawn(Command::new(&bench.pipta).arg("lsp"))?;
        client.patience = bench.limit();
        client.initialise(json!({ "capabilities": capabilities(), "initializationOptions": { "analysis": analysis } }));
        client.open(URI, &text);
        Ok(Self { client, text })
    }

    /// How long a request about a place takes to get an answer that is not empty.
    pub fn ask(&mut self, method: &str, offset: usize) -> Result<Duration> {
        let place = json!({ "textDocument": { "uri": URI }, "position": position(&self.text, offset) });
        let result = self.client.request(method, place);
        ensure!(!result.is_null() && result != json!([]), "{method} gave nothing");
        Ok(self.client.latency)
    }

    pub fn edit(&mut self, start: usize, removed: usize, inserted: &str) {
        self.client.change(URI, json!([{ "range": range(&self.text, start, start + removed), "text": inserted }]));
        self.text.replace_range(start..start + removed, inserted);
    }

    /// Replaces the first occurrence of `old`.
    pub fn replace(&mut self, old: &str, new: &str) -> Result<()> {
        self.edit(self.text.find(old).with_context(|| format!("`{old}` is not in the text"))?, old.len(), new);
        Ok(())
    }

    /// How long the diagnostics of the last edit took, and whether there is an error among them.
    pub fn diagnostics(&mut self) -> (Duration, bool) {
        let published = self.client.latest("textDocument/publishDiagnostics", URI, |_| true);
        (self.client.latency, items(&published["diagnostics"]).iter().any(|found| found["severity"] == 1))
    }

    /// How long after the last edit its analysis was complete.
    pub fn finished(&mut self) -> Result<Duration> {
        let status = self.client.status(URI, has_ended);
        ensure!(status["state"] == "done", "the analysis ended as {}: {}", status["state"], status["text"]);
        Ok(self.client.latency)
    }

    /// How long after the last edit there was a verdict on consistency.
    pub fn verdict(&mut self) -> Result<Duration> {
        let decided = |status: &Value| status["verdict"].as_str().is_some_and(|verdict| verdict != "unknown");
        let status = self.client.status(URI, |status| decided(status) || has_ended(status));
        ensure!(decided(&status), "there is no verdict: {}", status["text"]);
        Ok(self.client.latency)
    }

    /// How long it takes to draw where everything holds.
    pub fn parameter_map(&mut self) -> Result<Duration> {
        let reply = self.client.about("pipta/parameters", json!({}));
        ensure!(!items(&reply["value"]["everything"]["plot"]["areas"]).is_empty(), "there is no map: {reply}");
        Ok(self.client.latency)
    }

    /// Fails unless the search is running, which `pipta/analyse` then leaves alone.
    pub fn ensure_busy(&mut self) -> Result<()> {
        let status = self.client.request("pipta/analyse", document(URI));
        ensure!(status["state"] == "analysing", "the server is not searching: {}", status["text"]);
        Ok(())
    }

    pub fn processor_time(&self) -> Result<Duration> {
        Ok(clock_getcpuclockid(Pid::from_raw(self.client.process_id().try_into()?))?.now()?.into())
    }
}

fn has_ended(status: &Value) -> bool {
    matches!(status["state"].as_str(), Some("done" | "stopped" | "broken"))
}
