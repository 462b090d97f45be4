//! One text and all that is known of it.

use std::sync::Arc;

use pipta_analysis::{Findings, Report};
use pipta_model::Model;
use pipta_syntax::{Checked, LineIndex, Lowered};

/// A snapshot is cheap to clone.
#[derive(Clone)]
pub struct Snapshot {
    pub text: Arc<str>,
    pub lines: Arc<LineIndex>,
    pub checked: Arc<Checked>,
    /// The report on this text's model, which is partial while the search runs.
    pub report: Option<Arc<Report>>,
}

impl Snapshot {
    /// Checks the text, but does not analyse it.
    pub fn new(text: &str) -> Self {
        Self::of(text, pipta_syntax::check(text))
    }

    pub fn of(text: &str, checked: Checked) -> Self {
        Self { text: text.into(), lines: Arc::new(LineIndex::new(text)), checked: Arc::new(checked), report: None }
    }

    /// `None` if the text has an error.
    pub fn lowered(&self) -> Option<&Lowered> {
        self.checked.lowered.as_ref()
    }

    pub fn model(&self) -> Option<&Arc<Model>> {
        self.lowered().map(|lowered| &lowered.model)
    }

    /// `None` if the text is not analysed, or its model has an error.
    pub fn findings(&self) -> Option<&Findings> {
        self.report.as_ref()?.findings.as_ref().ok()
    }

    pub fn analysed(&self) -> Option<(&Lowered, &Report)> {
        self.lowered().zip(self.report.as_deref())
    }
}
