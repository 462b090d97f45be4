//! An open document: its text, what is known of it, and what the editor was last told.

use std::time::{Duration, Instant};

use pipta_analysis::{Analyser, Progress};
use pipta_process::panics;
use pipta_report::{self as report, Snapshot};
use pipta_syntax::{Diagnostic, LineIndex, Span};
use tower_lsp::lsp_types::notification::PublishDiagnostics;
use tower_lsp::lsp_types::{self as lsp, PublishDiagnosticsParams, TextDocumentContentChangeEvent, Url};

use crate::analysis::{Analysis, Phase};
use crate::cache::{Cache, Key};
use crate::convert;
use crate::editor::Editor;
use crate::outbox::Outbox;
use crate::settings::{LimitSettings, Settings, When};
use crate::status::{State, Status};
use crate::view::View;
use crate::worker::JobId;

/// Text is often broken for a keystroke or two. For this long after the last one, the model before keeps its search
/// and its warnings.
const GRACE: Duration = Duration::from_millis(1500);

pub(crate) struct Document {
    pub(crate) uri: Url,
    pub(crate) version: i32,
    editor: Editor,
    /// The limits that the settings give.
    pub(crate) limits: LimitSettings,
    text: String,
    /// `None` until the text is checked, which waits for the end of a burst of edits.
    checked: Option<Result<Snapshot, String>>,
    /// The model of the last text without errors.
    pub(crate) analysis: Option<Analysis>,
    /// When the grace of broken text ends.
    pub(crate) lapses: Option<Instant>,
    /// The thread that has this document's analyser, which may be winding down from an earlier model.
    pub(crate) job: Option<JobId>,
    pub(crate) analyser: Option<Box<Analyser>>,
    /// Larger for the document that the user touched later.
    pub(crate) focus: u64,
    /// The analysis's diagnostics as last shown, moved along with the edits since.
    carried: Vec<Diagnostic>,
    /// There may be something new to tell the editor.
    pub(crate) changed: bool,
    published: Option<PublishDiagnosticsParams>,
    pub(crate) announced: Option<Status>,
}

impl Document {
    pub(crate) fn new(uri: Url, version: i32, text: String, editor: Editor, limits: LimitSettings) -> Self {
        Self {
            uri,
            version,
            editor,
            limits,
            text,
            checked: None,
            analysis: None,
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

    pub(crate) fn edit(&mut self, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        (self.version, self.checked, self.changed) = (version, None, true);
        for change in changes {
            let (span, text) = match change.range {
                Some(range) => {
                    (convert::span(&LineIndex::new(&self.text), range, self.editor.unit), change.text.as_str())
                }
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
    pub(crate) fn check(&mut self, cache: &mut Cache, settings: &Settings) {
        if self.checked.is_some() {
            return;
        }
        self.checked = Some(panics::guard("Checking the text", || Snapshot::new(&self.text)));
        let Some(model) = self.snapshot().and_then(Snapshot::model).cloned() else {
            self.lapses = self.analysis.is_some().then(|| Instant::now() + GRACE);
            return;
        };
        self.lapses = None;
        match &mut self.analysis {
            Some(analysis) if analysis.key.model == model => analysis.explored = 0,
            analysis => {
                let key = Key::new(model);
                let report = cache.get(&key);
                let analysis = analysis.insert(Analysis::new(key, report));
                if analysis.report.is_none() && settings.when == When::Change {
                    analysis.phase = Phase::Due(Instant::now() + settings.debounce);
                }
            }
        }
    }

    /// The text has stayed broken.
    pub(crate) fn lapse(&mut self) {
        (self.lapses, self.changed) = (None, true);
        self.carried.clear();
        self.analysis.iter_mut().for_each(Analysis::suspend);
    }

    fn snapshot(&self) -> Option<&Snapshot> {
        self.checked.as_ref()?.as_ref().ok()
    }

    /// The analysis, if it is the model of the present text.
    pub(crate) fn current(&self) -> Option<&Analysis> {
        self.snapshot()?.model().and(self.analysis.as_ref())
    }

    pub(crate) fn current_mut(&mut self) -> Option<&mut Analysis> {
        self.current()?;
        self.changed = true;
        self.analysis.as_mut()
    }

    /// The message of a panic that left the text unchecked or the model without a report.
    pub(crate) fn failure(&self) -> Option<&str> {
        match (&self.checked, self.current().map(|analysis| &analysis.phase)) {
            (Some(Err(message)), _) | (_, Some(Phase::Panicked(message))) => Some(message),
            _ => None,
        }
    }

    pub(crate) fn view(&self) -> Option<View> {
        let report = self.current().and_then(|analysis| analysis.report.clone());
        let snapshot = Snapshot { report, ..self.snapshot()?.clone() };
        // "Analyse longer" raises the memory for all work on the document.
        let raised = self.current().and_then(|analysis| analysis.limits).unwrap_or(self.limits);
        let limits = LimitSettings { mebibytes: raised.mebibytes, ..self.limits }.for_search();
        Some(View { uri: self.uri.clone(), version: self.version, snapshot, editor: self.editor.clone(), limits })
    }

    /// Tells the editor whatever it does not know yet.
    pub(crate) fn publish(&mut self, outbox: &Outbox) {
        let diagnostics = panics::guard("Describing the answers", || self.diagnostics())
            .unwrap_or_else(|failure| vec![convert::failure(&failure)]);
        let params = PublishDiagnosticsParams { uri: self.uri.clone(), diagnostics, version: Some(self.version) };
        if self.published.as_ref() != Some(&params) {
            outbox.notify::<PublishDiagnostics>(params.clone());
            self.published = Some(params);
        }
        let status = self.status();
        if self.announced.as_ref() != Some(&status) {
            outbox.notify::<Status>(status.clone());
            self.announced = Some(status);
        }
    }

    pub(crate) fn status(&self) -> Status {
        let analysis = self.current();
        let (state, text) = match analysis.map(|analysis| &analysis.phase) {
            None | Some(Phase::Panicked(_)) => (State::Broken, self.failure().unwrap_or("the model has errors")),
            Some(Phase::Idle) => (State::Idle, "not analysed"),
            Some(Phase::Due(_)) => (State::Waiting, "waiting for the analysis"),
            Some(Phase::Running(_)) => (State::Analysing, "analysing"),
            Some(Phase::Ended) => (State::Stopped, "stopped before anything was proved"),
        };
        let mut status = Status {
            uri: self.uri.clone(),
            version: self.version,
            state,
            class: None,
            verdict: None,
            exact: false,
            text: text.to_owned(),
            states: 0,
            explored: analysis.map_or(0, |analysis| analysis.explored),
        };
        let Some(view) = self.view().filter(|_| state != State::Broken) else { return status };
        let Some((lowered, report)) = view.snapshot.analysed() else { return status };
        status.states = report.statistics.states;
        let Ok(findings) = &report.findings else {
            return Status { state: State::Broken, text: "the model has errors".into(), ..status };
        };
        if matches!(report.progress, Progress::Finished | Progress::Covered) {
            status.state = State::Done;
        }
        Status {
            class: Some(report.classification.class.name().into()),
            verdict: Some(findings.consistency.verdict().into()),
            exact: findings.consistency.exact,
            text: report::Words::new(lowered).consistency(&findings.consistency),
            ..status
        }
    }

    fn diagnostics(&mut self) -> Vec<lsp::Diagnostic> {
        let mut diagnostics = Vec::from_iter(self.failure().map(convert::failure));
        let Some(view) = self.view() else { return diagnostics };
        let fresh = view.findings();
        // A search under way has not got to everything yet, so what it says nothing of stays for now.
        let complete = view.snapshot.report.as_ref().is_some_and(|report| report.progress != Progress::Running);
        let ended = self.current().is_some_and(|analysis| matches!(analysis.phase, Phase::Ended | Phase::Panicked(_)));
        self.carried.retain(|old| !complete && !ended && fresh.iter().all(|new| new.span != old.span));
        diagnostics.extend(view.snapshot.checked.diagnostics.iter().chain(&fresh).map(|new| view.diagnostic(new)));
        diagnostics.extend(self.carried.iter().map(|old| view.stale(old)));
        self.carried.extend(fresh);
        diagnostics
    }

    pub(crate) fn drop_analyser(&mut self) {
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
