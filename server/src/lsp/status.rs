//! The notification `pipta/status`: the one source for whatever an editor shows of a document's verdict.

use pipta_analysis::Progress;
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::Url;
use tower_lsp::lsp_types::notification::Notification;

use super::document::Document;
use super::subject::Phase;
use crate::report;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Status {
    uri: Url,
    version: i32,
    pub(super) state: State,
    class: Option<String>,
    /// Always of the text with this version.
    verdict: Option<String>,
    exact: bool,
    pub(super) text: String,
    pub(super) states: usize,
    explored: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum State {
    Waiting,
    Analysing,
    Done,
    Stopped,
    Broken,
    Idle,
}

impl Notification for Status {
    type Params = Self;
    const METHOD: &'static str = "pipta/status";
}

impl Status {
    pub(super) fn of(document: &Document) -> Self {
        let subject = document.current();
        let (state, text) = match subject.map(|subject| &subject.phase) {
            None | Some(Phase::Crashed(_)) => (State::Broken, document.failure().unwrap_or("the model has errors")),
            Some(Phase::Idle) => (State::Idle, "not analysed"),
            Some(Phase::Due(_)) => (State::Waiting, "waiting for the analysis"),
            Some(Phase::Running(_)) => (State::Analysing, "analysing"),
            Some(Phase::Ended) => (State::Stopped, "stopped before anything was proved"),
        };
        let mut status = Self {
            uri: document.uri.clone(),
            version: document.version,
            state,
            class: None,
            verdict: None,
            exact: false,
            text: text.to_owned(),
            states: 0,
            explored: subject.map_or(0, |subject| subject.explored),
        };
        let Some(view) = document.view().filter(|_| state != State::Broken) else { return status };
        let Some((lowered, report)) = view.snapshot.analysed() else { return status };
        status.states = report.statistics.states;
        let Ok(findings) = &report.findings else {
            return Self { state: State::Broken, text: "the model has errors".into(), ..status };
        };
        if report.progress == Progress::Finished {
            status.state = State::Done;
        }
        Self {
            class: Some(report::class_name(report.classification.class).into()),
            verdict: Some(report::verdict_name(findings.consistency.verdict()).into()),
            exact: findings.consistency.exact,
            text: report::Words::new(lowered).consistency(&findings.consistency),
            ..status
        }
    }
}
