//! The least widening of an edge's intervals that lets them add up to 1, in every instance of the edge at once.

use num_traits::{One, Signed, Zero};
use pipta_model::{Interval, Rational};
use pipta_syntax::{TextEdit, show_number};

use super::edge::WrittenEdge;
use crate::{rewrite, written};

/// For one branch: in every instance, its lower bound is to be at most `low` and its upper one at least `high`.
#[derive(Clone, Default)]
pub(super) struct Change {
    pub(super) low: Option<Rational>,
    pub(super) high: Option<Rational>,
}

/// A branch's probability, written anew.
pub(super) struct Rewritten {
    pub(super) branch: usize,
    pub(super) text: String,
    pub(super) edits: Vec<TextEdit>,
}

impl WrittenEdge<'_> {
    /// Only the branches in `order` carry probability, and each changes only as far as those before it cannot.
    pub(super) fn widening(&self, order: &[usize]) -> Vec<Change> {
        let mut changes = vec![Change::default(); self.syntax.branches.len()];
        let bound = |instance: usize, branch: usize| &self.distributions[instance].intervals()[branch];
        let instances = 0..self.distributions.len();
        let total = |instance, end: fn(&Interval) -> &Rational| {
            order.iter().map(|branch| end(bound(instance, *branch))).sum::<Rational>()
        };
        // One branch can always make up for all that is missing.
        let missing =
            instances.clone().map(|instance| (instance, Rational::one() - total(instance, |bound| &bound.high)));
        let needed = missing.filter(|(_, missing)| missing.is_positive());
        changes[order[0]].high = needed.map(|(instance, missing)| &bound(instance, order[0]).high + missing).max();

        let mut excess: Vec<_> =
            instances.clone().map(|instance| total(instance, |bound| &bound.low) - Rational::one()).collect();
        for &branch in order {
            let low = |instance| &bound(instance, branch).low;
            let helped =
                instances.clone().filter(|instance| excess[*instance].is_positive() && low(*instance).is_positive());
            let Some(new) = helped.map(|instance| (low(instance) - &excess[instance]).max(Rational::zero())).min()
            else {
                continue;
            };
            instances.clone().for_each(|instance| excess[instance] -= (low(instance) - &new).max(Rational::zero()));
            changes[branch].low = Some(new);
        }
        changes
    }

    /// With `move_points`, a single value gives way to the new one instead of growing into an interval.
    pub(super) fn rewritten(&self, changes: &[Change], move_points: bool) -> Vec<Rewritten> {
        let rewrite = |(branch, change): (usize, &Change)| {
            let probability = self.syntax.branches[branch].probability.as_ref()?;
            let (low, high) = (probability.low.span, probability.high.as_ref().unwrap_or(&probability.low).span);
            let old = |span| written::one_line(self.snapshot, span);
            let bounds = || self.distributions.iter().map(|distribution| &distribution.intervals()[branch]);
            // An expression that is wide enough in some instances stays.
            let new_low = change.low.as_ref().map(|new| match bounds().all(|bound| bound.low >= *new) {
                true => show_number(new),
                false => format!("min({}, {})", old(low), show_number(new)),
            });
            let new_high = change.high.as_ref().map(|new| match bounds().all(|bound| bound.high <= *new) {
                true => show_number(new),
                false => format!("max({}, {})", old(high), show_number(new)),
            });
            let moved = new_low.clone().or(new_high.clone())?;
            let interval =
                format!("[{}, {}]", new_low.clone().unwrap_or(old(low)), new_high.clone().unwrap_or(old(high)));
            let (text, edits) = match probability.high {
                Some(_) => (interval, vec![(low, new_low), (high, new_high)]),
                None if move_points => (moved.clone(), vec![(probability.span, Some(moved))]),
                None => (interval.clone(), vec![(probability.span, Some(interval))]),
            };
            let edits = edits.into_iter().filter_map(|(span, text)| Some(rewrite::replace(self.snapshot, span, text?)));
            Some(Rewritten { branch, text, edits: edits.collect() })
        };
        changes.iter().enumerate().filter_map(rewrite).collect()
    }
}

pub(super) fn edits(rewritten: Vec<Rewritten>) -> Vec<TextEdit> {
    rewritten.into_iter().flat_map(|branch| branch.edits).collect()
}
