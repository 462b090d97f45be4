//! What an editor shows and does: a [`Snapshot`] in, plain values out, a file per feature. Nothing here names an LSP
//! type, and every feature works on broken text.

#[cfg(test)]
mod assist_tests;
pub(crate) mod completion;
#[cfg(test)]
mod fixture;
pub(crate) mod folding;
pub(crate) mod formatting;
#[cfg(test)]
mod half_typed;
pub(crate) mod highlighting;
pub(crate) mod hints;
pub(crate) mod hover;
pub(crate) mod lenses;
pub(crate) mod navigation;
pub(crate) mod refactor;
pub(crate) mod rename;
pub(crate) mod repair;
mod rewrite;
pub(crate) mod selection;
pub(crate) mod survey;
pub(crate) mod symbols;
pub(crate) mod written;

use std::sync::Arc;

use pipta_analysis::Report;
use pipta_model::Model;
use pipta_syntax::{Checked, Diagnostic, LineIndex, Lowered};

use crate::report::{self, Audience};

/// One text and all that is known of it. Cheap to clone.
#[derive(Clone)]
pub(crate) struct Snapshot {
    pub(crate) text: Arc<str>,
    pub(crate) lines: Arc<LineIndex>,
    pub(crate) checked: Arc<Checked>,
    /// Always of this text's model, and partial while the search runs.
    pub(crate) report: Option<Arc<Report>>,
}

impl Snapshot {
    /// Checked, but not analysed.
    pub(crate) fn new(text: &str) -> Self {
        Self::of(text, pipta_syntax::check(text))
    }

    pub(crate) fn of(text: &str, checked: Checked) -> Self {
        Self { text: text.into(), lines: Arc::new(LineIndex::new(text)), checked: Arc::new(checked), report: None }
    }

    /// `None` if the text has an error.
    pub(crate) fn lowered(&self) -> Option<&Lowered> {
        self.checked.lowered.as_ref()
    }

    pub(crate) fn model(&self) -> Option<&Arc<Model>> {
        self.lowered().map(|lowered| &lowered.model)
    }

    pub(crate) fn analysed(&self) -> Option<(&Lowered, &Report)> {
        self.lowered().zip(self.report.as_deref())
    }

    /// The diagnostics of the analysis; those of the text are in `checked`.
    pub(crate) fn findings(&self) -> Vec<Diagnostic> {
        report::diagnostics(self, Audience::Editor)
    }
}
