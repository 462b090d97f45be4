//! Fixes that make the distribution itself feasible.

use itertools::Itertools;
use num_traits::{One, Signed, Zero};
use pipta_model::{Distribution, Interval, Rational};
use pipta_report as report;
use pipta_syntax::show_number;

use super::bounds::{self, Change};
use super::edge::WrittenEdge;
use super::trial::Candidate;
use crate::rewrite;

/// So many branches are each offered as the one to change.
const MAX_CHOICES: usize = 3;
/// Scaling that gives fractions this simple undoes a rounding, and so comes first.
const MAX_SIMPLE_DENOMINATOR: u32 = 12;

impl WrittenEdge<'_> {
    /// Changes of bounds alone, the likeliest first. `cursor` is the branch that the user is at.
    pub(super) fn mends(&self, cursor: Option<usize>) -> Vec<Candidate> {
        let branches = 0..self.syntax.branches.len();
        let starting_with = |first: Option<usize>| first.into_iter().chain(branches.clone()).unique();
        let mend =
            |first| self.least_change(&self.widening(&starting_with(Some(first)).collect_vec()), cursor.unwrap_or(0));
        let mut mends =
            starting_with(cursor).take(MAX_CHOICES).map(mend).unique_by(|mend| mend.edits.clone()).collect_vec();
        if let Some((scaling, is_simple)) = self.scaling() {
            mends.insert(if is_simple { 0 } else { mends.len() }, scaling);
        }
        mends
    }

    /// The title names the branch unless it is `here`.
    fn least_change(&self, changes: &[Change], here: usize) -> Candidate {
        let verb = match (
            changes.iter().any(|change| change.low.is_some()),
            changes.iter().any(|change| change.high.is_some()),
        ) {
            (false, _) => "Raise",
            (true, false) => "Lower",
            (true, true) => "Widen",
        };
        let rewritten = self.rewritten(changes, self.distributions.len() == 1);
        let parts = rewritten.iter().map(|new| match new.branch == here && rewritten.len() == 1 {
            true => new.text.clone(),
            false => format!("{} for {}", new.text, self.target(new.branch)),
        });
        Candidate::new(format!("{verb} to {}", report::list(&parts.collect::<Vec<_>>())), bounds::edits(rewritten))
    }

    /// For bounds so long that no exact repair of them can be written down.
    pub(super) fn free(&self) -> Candidate {
        let any = Change { low: Some(Rational::zero()), high: Some(Rational::one()) };
        let rewritten = self.rewritten(&vec![any; self.syntax.branches.len()], false);
        Candidate::new("Widen every branch to [0, 1]".into(), bounds::edits(rewritten))
    }

    /// With whether its fractions are simple.
    fn scaling(&self) -> Option<(Candidate, bool)> {
        let [distribution] = &self.distributions[..] else { return None };
        let (sum, intervals) = (distribution.sum(), distribution.intervals());
        if !sum.is_point() || intervals.iter().filter(|interval| interval.low.is_positive()).count() < 2 {
            return None;
        }
        let scaled: Vec<_> = intervals.iter().map(|interval| &interval.low / &sum.low).collect();
        let edits = self.syntax.branches.iter().zip(&scaled).filter(|(_, value)| value.is_positive());
        let edits = edits.filter_map(|(branch, value)| {
            Some(rewrite::replace(self.snapshot, branch.probability.as_ref()?.span, show_number(value)))
        });
        let title = match scaled.iter().all(|value| *value == scaled[0]) {
            true => format!("Scale to {} each", show_number(&scaled[0])),
            false => format!("Scale to {}", report::list(&scaled.iter().map(show_number).collect::<Vec<_>>())),
        };
        let is_simple = scaled.iter().all(|value| *value.denom() <= MAX_SIMPLE_DENOMINATOR.into());
        Some((Candidate::new(title, edits.collect()), is_simple))
    }

    /// With the probability that is missing, the automaton stays where it is.
    pub(super) fn new_branch(&self) -> Option<Candidate> {
        let sums = || self.distributions.iter().map(Distribution::sum);
        if sums().any(|sum| sum.low > Rational::one()) {
            return None;
        }
        let rest = |sum: &Rational| (Rational::one() - sum).max(Rational::zero());
        let missing =
            Interval { low: sums().map(|sum| rest(&sum.high)).min()?, high: sums().map(|sum| rest(&sum.low)).max()? };
        let (missing, source) = (report::interval(&missing), self.location.name.span.of(&self.snapshot.text));
        let edit =
            rewrite::insert_after(self.snapshot, self.syntax.branches.last()?.span, &format!("{missing} -> {source};"));
        Some(Candidate::new(format!("Send the missing {missing} back to {source}"), vec![edit]))
    }
}
