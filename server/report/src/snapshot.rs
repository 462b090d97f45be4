//! One text and all that is known of it.

use std::sync::Arc;

use pipta_analysis::{Findings, Report};
use pipta_model::{Model, QuestionId};
use pipta_syntax::{Checked, LineIndex, Lowered, Named};

/// A snapshot is cheap to clone.
#[derive(Clone)]
pub struct Snapshot {
    pub text: Arc<str>,
    pub lines: Arc<LineIndex>,
    pub checked: Arc<Checked>,
    /// The report on this text's model, which is partial while the search runs.
    pub report: Option<Arc<Report>>,
    /// The questions that the report was asked, if not all.
    pub only: Option<Arc<[QuestionId]>>,
    /// With `only`, the names that were asked for: a property of another tool may have no question.
    pub only_properties: Arc<[String]>,
}

impl Snapshot {
    /// Checks the text, but does not analyse it.
    pub fn new(text: &str) -> Self {
        Self::of(text, pipta_syntax::check(text))
    }

    pub fn of(text: &str, checked: Checked) -> Self {
        Self {
            text: text.into(),
            lines: Arc::new(LineIndex::new(text)),
            checked: Arc::new(checked),
            report: None,
            only: None,
            only_properties: Arc::default(),
        }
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

    /// The goals, measures and requirements that were asked, in the order of the text.
    pub fn questions(&self) -> Vec<(QuestionId, &Named)> {
        let all = self.lowered().into_iter().flat_map(|lowered| lowered.map.questions());
        let mut asked: Vec<_> = all.filter(|(id, _)| self.asks(*id)).collect();
        // The spans of an imported model are not in its order.
        if self.lowered().is_some_and(|lowered| lowered.map.foreign.is_none()) {
            asked.sort_by_key(|(_, named)| named.span.start);
        }
        asked
    }

    pub fn asks(&self, question: QuestionId) -> bool {
        self.only.as_ref().is_none_or(|only| only.contains(&question))
    }

    pub fn analysed(&self) -> Option<(&Lowered, &Report)> {
        self.lowered().zip(self.report.as_deref())
    }
}
