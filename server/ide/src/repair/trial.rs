//! Trying a fix before it is offered: its text is checked, and its model analysed within a share of the budget.

use std::sync::Arc;
use std::time::Instant;

use pipta_analysis::{Answer, Limits, ModelError, Verdict};
use pipta_model::Model;
use pipta_polyhedra::Budget;
use pipta_report::{Snapshot, Words};
use pipta_syntax::{Fix, Lowered, TextEdit};

/// One search that does not end takes no more than this part of the time.
const SHARES: u32 = 4;
/// A set of more characters than this is not spelled out in a title.
const MAX_SET: usize = 60;

/// A fix that has not been tried yet.
pub(super) struct Candidate {
    pub(super) title: String,
    pub(super) edits: Vec<TextEdit>,
    /// The fix takes valuations out of the domain.
    pub(super) narrows_domain: bool,
}

impl Candidate {
    pub(super) fn new(title: String, edits: Vec<TextEdit>) -> Self {
        Self { title, edits, narrows_domain: false }
    }
}

pub(super) struct Trials<'a> {
    snapshot: &'a Snapshot,
    limits: &'a Limits,
    deadline: Option<Instant>,
}

pub(super) struct Tried {
    candidate: Candidate,
    /// The answer on consistency after the fix, if that answer is exact.
    answer: Option<Answer>,
}

impl<'a> Trials<'a> {
    pub(super) fn new(snapshot: &'a Snapshot, limits: &'a Limits) -> Self {
        Self { snapshot, limits, deadline: limits.timeout.map(|timeout| Instant::now() + timeout) }
    }

    fn budget(&self) -> Budget {
        Budget::new(self.deadline, self.limits.cancel.clone())
    }

    /// The limits of the next search. `None` once the budget is spent.
    pub(super) fn limits(&self) -> Option<Limits> {
        let left = self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let timeout = left.zip(self.limits.timeout).map(|(left, all)| left.min(all / SHARES));
        let is_spent = self.limits.cancel.is_cancelled() || left.is_some_and(|left| left.is_zero());
        (!is_spent).then(|| Limits { timeout, ..self.limits.clone() })
    }

    /// `None` if the edits bring an error into the text.
    pub(super) fn model(&self, edits: &[TextEdit]) -> Option<Arc<Model>> {
        if edits.is_empty() || self.limits.cancel.is_cancelled() {
            return None;
        }
        Some(pipta_syntax::check(&pipta_syntax::apply(&self.snapshot.text, edits)).lowered?.model)
    }

    fn analysed(&self, candidate: &Candidate) -> Option<Result<Option<Answer>, ModelError>> {
        let model = self.model(&candidate.edits)?;
        let answer = self.limits().map(|limits| pipta_analysis::consistency(&model, &limits)).transpose();
        Some(answer.map(|answer| answer.filter(|answer| answer.exact)))
    }

    /// `None` if the fix leads to an error of any kind.
    pub(super) fn attempt(&self, candidate: Candidate) -> Option<Tried> {
        Some(Tried { answer: self.analysed(&candidate)?.ok()?, candidate })
    }

    /// Tries a change of bounds alone. Run-time errors do not depend on those, so one that shows was there before.
    pub(super) fn try_mend(&self, candidate: Candidate) -> Option<Tried> {
        Some(Tried { answer: self.analysed(&candidate)?.ok().flatten(), candidate })
    }

    /// Whether `one` is known to leave the model consistent wherever `other` does, and somewhere else too.
    pub(super) fn is_better(&self, one: &Tried, other: &Tried) -> bool {
        match (&one.answer, &other.answer) {
            (Some(one), Some(other)) => {
                self.is_within(other, one) == Some(true) && self.is_within(one, other) == Some(false)
            }
            (Some(one), None) => one.verdict() == Verdict::Always,
            (None, _) => false,
        }
    }

    /// False if the fix is known to gain no valuation.
    pub(super) fn may_improve(&self, tried: &Tried, before: &Answer) -> bool {
        tried.answer.as_ref().and_then(|after| self.is_within(after, before)) != Some(true)
    }

    fn is_within(&self, inner: &Answer, outer: &Answer) -> Option<bool> {
        inner.holds.region.is_subset(&outer.holds.region, &self.budget()).ok()
    }
}

impl Tried {
    pub(super) fn into_fix(self, lowered: &Lowered) -> Fix {
        let Candidate { mut title, edits, narrows_domain } = self.candidate;
        title.extend(self.answer.map(|answer| format!(": {}", finding(&Words::new(lowered), &answer, narrows_domain))));
        Fix { title, edits, preferred: false }
    }
}

fn finding(words: &Words, answer: &Answer, narrows_domain: bool) -> String {
    let remaining = if narrows_domain { "remaining " } else { "" };
    match (answer.verdict(), &words.parameters[..]) {
        (Verdict::Always, []) => "consistent".into(),
        (Verdict::Always, [only]) => format!("consistent for every {remaining}{only}"),
        (Verdict::Always, _) => format!("consistent for every {remaining}valuation"),
        (Verdict::Never, _) => "still inconsistent".into(),
        _ => match words.set(&answer.holds) {
            set if set.chars().count() <= MAX_SET => format!("consistent when {set}"),
            _ => "consistent for some valuations".into(),
        },
    }
}
