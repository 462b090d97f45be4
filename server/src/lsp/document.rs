//! An open document: its text, what is known of it, and what the editor was last told.

use std::time::{Duration, Instant};

use pipta_analysis::{Analyser, Progress};
use pipta_syntax::{ColumnUnit, Diagnostic, LineIndex, Span};
use tower_lsp::lsp_types::notification::PublishDiagnostics;
use tower_lsp::lsp_types::{self as lsp, PublishDiagnosticsParams, TextDocumentContentChangeEvent, Url};

use super::cache::{Cache, Key};
use super::convert;
use super::outbox::Outbox;
use super::settings::{Settings, When};
use super::status::Status;
use super::subject::{Phase, Subject};
use super::view::View;
use super::worker::JobId;
use crate::crash;
use crate::snapshot::Snapshot;

/// Text is often broken for a keystroke or two. For this long after the last one, the model before keeps its search
/// and its warnings.
const GRACE: Duration = Duration::from_millis(1500);

pub(super) struct Document {
    pub(super) uri: Url,
    pub(super) version: i32,
    unit: ColumnUnit,
    text: String,
    /// `None` until the text is checked, which waits for the end of a burst of edits.
    checked: Option<Result<Snapshot, String>>,
    /// The model of the last text without errors.
    pub(super) subject: Option<Subject>,
    /// When the grace of broken text ends.
    pub(super) lapses: Option<Instant>,
    /// The thread that has this document's analyser, which may be winding down from an earlier model.
    pub(super) job: Option<JobId>,
    pub(super) analyser: Option<Box<Analyser>>,
    /// Larger for the document that the user touched later.
    pub(super) focus: u64,
    /// The analysis's diagnostics as last shown, moved along with the edits since.
    carried: Vec<Diagnostic>,
    /// There may be something new to tell the editor.
    pub(super) changed: bool,
    published: Option<PublishDiagnosticsParams>,
    pub(super) announced: Option<Status>,
}

impl Document {
    pub(super) fn new(uri: Url, version: i32, text: String, unit: ColumnUnit) -> Self {
        Self {
            uri,
            version,
            unit,
            text,
            checked: None,
            subject: None,
            lapses: None,
            job: None,
            analyser: None,
            focus: 0,
            carried: Vec::new(),
            changed: true,
            published: None,
            announced: None,
        }
    }

    pub(super) fn edit(&mut self, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        (self.version, self.checked, self.changed) = (version, None, true);
        for change in changes {
            let (span, text) = match change.range {
                Some(range) => (convert::span(&LineIndex::new(&self.text), range, self.unit), change.text.as_str()),
                None => (Span::new(0, self.text.len()), change.text.as_str()),
            };
            let (span, text) = narrowed(&self.text, span, text);
            self.text.replace_range(span.range(), text);
            self.carried.retain_mut(|diagnostic| {
                diagnostic.fixes.clear();
                diagnostic.labels.retain_mut(|label| shift(&mut label.span, span, text.len() as u32));
                shift(&mut diagnostic.span, span, text.len() as u32)
            });
        }
    }

    /// Checks the text if it has changed, and finds out whether its model has too.
    pub(super) fn check(&mut self, cache: &mut Cache, settings: &Settings) {
        if self.checked.is_some() {
            return;
        }
        self.checked = Some(crash::guard("Checking the text", || Snapshot::new(&self.text)));
        let Some(model) = self.snapshot().and_then(Snapshot::model).cloned() else {
            self.lapses = self.subject.is_some().then(|| Instant::now() + GRACE);
            return;
        };
        self.lapses = None;
        match &mut self.subject {
            Some(subject) if subject.key.model == model => subject.explored = 0,
            subject => {
                let key = Key::new(model);
                let report = cache.get(&key);
                let subject = subject.insert(Subject::new(key, report));
                if subject.report.is_none() && settings.when == When::Change {
                    subject.phase = Phase::Due(Instant::now() + settings.debounce);
                }
            }
        }
    }

    /// The text has stayed broken.
    pub(super) fn lapse(&mut self) {
        (self.lapses, self.changed) = (None, true);
        self.carried.clear();
        self.subject.iter_mut().for_each(Subject::suspend);
    }

    fn snapshot(&self) -> Option<&Snapshot> {
        self.checked.as_ref()?.as_ref().ok()
    }

    /// The subject, if it is the model of the present text.
    pub(super) fn current(&self) -> Option<&Subject> {
        self.snapshot()?.model().and(self.subject.as_ref())
    }

    pub(super) fn current_mut(&mut self) -> Option<&mut Subject> {
        self.current()?;
        self.changed = true;
        self.subject.as_mut()
    }

    /// The message of a panic that left the text unchecked or the model without a report.
    pub(super) fn failure(&self) -> Option<&str> {
        match (&self.checked, self.current().map(|subject| &subject.phase)) {
            (Some(Err(message)), _) | (_, Some(Phase::Crashed(message))) => Some(message),
            _ => None,
        }
    }

    pub(super) fn view(&self) -> Option<View> {
        let report = self.current().and_then(|subject| subject.report.clone());
        let snapshot = Snapshot { report, ..self.snapshot()?.clone() };
        Some(View { uri: self.uri.clone(), version: self.version, snapshot, unit: self.unit })
    }

    /// Tells the editor whatever it does not know yet.
    pub(super) fn publish(&mut self, outbox: &Outbox) {
        let diagnostics = crash::guard("Describing the answers", || self.diagnostics())
            .unwrap_or_else(|failure| vec![convert::failure(&failure)]);
        let params = PublishDiagnosticsParams { uri: self.uri.clone(), diagnostics, version: Some(self.version) };
        if self.published.as_ref() != Some(&params) {
            outbox.notify::<PublishDiagnostics>(params.clone());
            self.published = Some(params);
        }
        let status = Status::of(self);
        if self.announced.as_ref() != Some(&status) {
            outbox.notify::<Status>(status.clone());
            self.announced = Some(status);
        }
    }

    fn diagnostics(&mut self) -> Vec<lsp::Diagnostic> {
        let mut diagnostics = Vec::from_iter(self.failure().map(convert::failure));
        let Some(view) = self.view() else { return diagnostics };
        let fresh = view.findings();
        // A search under way has not got to everything yet, so what it says nothing of stays for now.
        let complete = view.snapshot.report.as_ref().is_some_and(|report| report.progress != Progress::Running);
        let ended = self.current().is_some_and(|subject| matches!(subject.phase, Phase::Ended | Phase::Crashed(_)));
        self.carried.retain(|old| !complete && !ended && fresh.iter().all(|new| new.span != old.span));
        diagnostics.extend(view.snapshot.checked.diagnostics.iter().chain(&fresh).map(|new| view.diagnostic(new)));
        diagnostics.extend(self.carried.iter().map(|old| convert::stale(view.diagnostic(old))));
        self.carried.extend(fresh);
        diagnostics
    }

    pub(super) fn drop_analyser(&mut self) {
        self.analyser.take().into_iter().for_each(|analyser| analyser.discard());
    }
}

/// The same edit without the characters that it leaves as they are, since some editors send the whole text.
fn narrowed<'a>(text: &str, span: Span, new: &'a str) -> (Span, &'a str) {
    fn shared(a: impl Iterator<Item = char>, b: impl Iterator<Item = char>) -> usize {
        a.zip(b).take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum()
    }
    let old = &text[span.range()];
    let prefix = shared(old.chars(), new.chars());
    let suffix = shared(old[prefix..].chars().rev(), new[prefix..].chars().rev());
    (Span { start: span.start + prefix as u32, end: span.end - suffix as u32 }, &new[prefix..new.len() - suffix])
}

/// Moves `span` past the replacement of `edit` by `length` bytes. False if nothing of it is left.
fn shift(span: &mut Span, edit: Span, length: u32) -> bool {
    let moved = |offset: u32| offset - edit.end + edit.start + length;
    let start = if span.start < edit.start { span.start } else { moved(span.start.max(edit.end)) };
    let end = if span.end > edit.end { moved(span.end) } else { span.end.min(edit.start) };
    *span = Span { start, end };
    start < end
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(text: &str, part: &str, edited: &str) -> Option<String> {
        let start = text.find(part).unwrap() as u32;
        let mut span = Span { start, end: start + part.len() as u32 };
        let (edit, new) = narrowed(text, Span { start: 0, end: text.len() as u32 }, edited);
        shift(&mut span, edit, new.len() as u32).then(|| edited[span.range()].to_owned())
    }

    #[test]
    fn a_carried_span_follows_its_text() {
        assert_eq!(after("a [γ] z", "[γ]", "δδ a [γ] z").unwrap(), "[γ]");
        assert_eq!(after("a [γ] z", "[γ]", "a [δ, 1] z").unwrap(), "[δ, 1]");
        assert_eq!(after("a [γ] z", "[γ]", "a [γ]!").unwrap(), "[γ]");
        assert_eq!(after("a [γ] z", "[γ]", "γ] z").unwrap(), "γ]");
        assert_eq!(after("a [γ] z", "[γ]", "a z"), None);
    }
}
