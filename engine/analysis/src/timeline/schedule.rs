//! Round times that satisfy bounds on their differences.
//!
//! The unknown times are eliminated from the last to the first (Fourier-Motzkin), which leaves each an interval once
//! the earlier ones are chosen. A bound may also depend on the periods of repeats. Those are guessed, and each guess
//! that fails gives a linear constraint that the next one obeys.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use pipta_polyhedra::{Budget, Constraint, Linear, Polyhedron, Rational, Region};

use crate::concrete::roundest;

/// An unknown time plus a sum of periods. The unknown 0 is the start of the run.
#[derive(Clone, PartialEq)]
pub(super) struct Moment {
    pub unknown: usize,
    pub shift: Linear,
}

/// `unknowns[left] - unknowns[right] <= bound`, or `<`.
pub(super) struct Difference {
    left: usize,
    right: usize,
    bound: Linear,
    strict: bool,
}

impl Difference {
    /// `left - right <= bound`, or `<`.
    pub fn new(left: &Moment, right: &Moment, bound: &Rational, strict: bool) -> Self {
        Self { left: left.unknown, right: right.unknown, bound: (&right.shift - &left.shift).shifted(bound), strict }
    }
}

pub(super) struct Schedule {
    periods: Vec<Rational>,
    times: Vec<Rational>,
    /// The least upper bound on the last unknown, given the other times, and whether that bound is strict.
    pub deadline: Option<(Rational, bool)>,
}

impl Schedule {
    /// `None` if there are no such times with one period for each repeat, or the budget is spent.
    pub fn find(differences: &[Difference], unknowns: usize, repeats: usize, budget: &Budget) -> Option<Self> {
        let (mut guesses, mut periods) = (Polyhedron::orthant(repeats), vec![Rational::ZERO; repeats]);
        loop {
            let mut bounds = Bounds(vec![Default::default(); unknowns]);
            match bounds.eliminate(differences, &periods, budget) {
                Ok(()) => return Some(bounds.choose(periods)),
                Err(cut) => guesses = guesses.restricted(&[cut?], budget).ok()??,
            }
            periods = Region::from(guesses.clone()).witness(budget).ok()??;
        }
    }

    pub fn time(&self, moment: &Moment) -> Rational {
        &self.times[moment.unknown] + &moment.shift.evaluate(&self.periods)
    }
}

/// A sum of the bounds of some differences.
#[derive(Clone)]
struct Bound {
    term: Linear,
    /// The term at the guessed periods.
    value: Rational,
    /// How many of the differences are strict. Each needs some room, which the earlier times must leave.
    strict: u32,
}

/// For each unknown, by earlier unknown: the bounds on `this - earlier`, then those on `earlier - this`.
struct Bounds(Vec<[BTreeMap<usize, Box<Bound>>; 2]>);

impl Bounds {
    /// Fails with a constraint that the periods violate, or with none if the budget is spent.
    fn eliminate(
        &mut self,
        differences: &[Difference],
        periods: &[Rational],
        budget: &Budget,
    ) -> Result<(), Option<Constraint>> {
        for Difference { left, right, bound, strict } in differences {
            let bound = Bound { term: bound.clone(), value: bound.evaluate(periods), strict: (*strict).into() };
            self.add(*left, *right, bound, budget)?;
        }
        for unknown in (1..self.0.len()).rev() {
            let [upper, lower] = std::mem::take(&mut self.0[unknown]);
            for ((right, up), (left, down)) in upper.iter().flat_map(|up| lower.iter().map(move |down| (up, down))) {
                let (term, value) = (&up.term + &down.term, &up.value + &down.value);
                self.add(*left, *right, Bound { term, value, strict: up.strict.saturating_add(down.strict) }, budget)?;
            }
            self.0[unknown] = [upper, lower];
        }
        Ok(())
    }

    fn add(&mut self, left: usize, right: usize, bound: Bound, budget: &Budget) -> Result<(), Option<Constraint>> {
        budget.check().map_err(|_| None)?;
        if left == right {
            let holds = bound.value.is_positive() || bound.value.is_zero() && bound.strict == 0;
            return if holds { Ok(()) } else { Err(Some(Constraint { term: -&bound.term, strict: bound.strict > 0 })) };
        }
        let (known, earlier) = (&mut self.0[left.max(right)][usize::from(left < right)], left.min(right));
        if known
            .get(&earlier)
            .is_none_or(|old| (&bound.value, Reverse(bound.strict)) < (&old.value, Reverse(old.strict)))
        {
            known.insert(earlier, Box::new(bound));
        }
        Ok(())
    }

    /// No step waits unless it must, and one that must is taken at the first round time.
    fn choose(self, periods: Vec<Rational>) -> Schedule {
        let (mut times, mut deadline) = (vec![Rational::ZERO], None);
        for [upper, lower] in &self.0[1..] {
            let lows = lower.iter().map(|(other, bound)| (&times[*other] - &bound.value, bound.strict > 0));
            let highs = upper.iter().map(|(other, bound)| (&times[*other] + &bound.value, Reverse(bound.strict)));
            let ((low, strict), high) = (lows.max().expect("a time follows the one before"), highs.min());
            let is_settled = times.last() == Some(&low) || high.as_ref().is_some_and(|(high, _)| *high == low);
            times.push(if is_settled && !strict {
                low
            } else {
                roundest(&low, strict, high.as_ref().map(|(high, room)| (high, room.0)))
            });
            deadline = high.map(|(high, Reverse(strict))| (high, strict > 0));
        }
        Schedule { periods, times, deadline }
    }
}
