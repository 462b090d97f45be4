//! The notification `pipta/status`: the one source for whatever an editor shows of a document's verdict.

use pipta_report::json::Verdict;
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::Url;
use tower_lsp::lsp_types::notification::Notification;
use ts_rs::TS;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, TS)]
pub(crate) struct Status {
    #[ts(type = "string")]
    pub(crate) uri: Url,
    pub(crate) version: i32,
    pub(crate) state: State,
    pub(crate) class: Option<String>,
    /// The verdict on consistency, always of the text with this version.
    pub(crate) verdict: Option<Verdict>,
    pub(crate) exact: bool,
    pub(crate) text: String,
    pub(crate) states: usize,
    pub(crate) explored: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
#[ts(rename = "AnalysisState")]
pub(crate) enum State {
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
