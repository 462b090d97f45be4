use num_traits::{One, Signed, Zero};

use crate::{Bound, Rational, Site};

/// Both ends are included, and lie within `0..1`. Only [`Ends`] can give `low > high`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub low: Rational,
    pub high: Rational,
}

impl Interval {
    pub fn point(value: Rational) -> Self {
        Self { low: value.clone(), high: value }
    }

    pub fn certain() -> Self {
        Self::point(Rational::one())
    }

    pub fn is_point(&self) -> bool {
        self.low == self.high
    }
}

pub fn is_probability(value: &Rational) -> bool {
    !value.is_negative() && value.numer() <= value.denom()
}

/// The ends of an interval, which have parameters or read the variables before the step. A single probability is both.
///
/// An end that reads no variable is within `0..1` throughout the domain. Another one outside is a run-time error at its
/// site. Where `low > high`, the edge is faulty.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ends {
    pub low: (Bound, Site),
    pub high: (Bound, Site),
}

/// The intervals of one edge. A *support* is a set of branches outside which every probability is 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Distribution {
    intervals: Vec<Interval>,
    sum: Interval,
}

impl Distribution {
    pub fn new(intervals: Vec<Interval>) -> Self {
        let low = intervals.iter().map(|interval| &interval.low).sum();
        let high = intervals.iter().map(|interval| &interval.high).sum();
        Self { intervals, sum: Interval { low, high } }
    }

    pub fn intervals(&self) -> &[Interval] {
        &self.intervals
    }

    /// The least and greatest sum; unlike a branch's interval it may pass 1.
    pub fn sum(&self) -> &Interval {
        &self.sum
    }

    /// No probabilities within the intervals add up to 1.
    pub fn is_faulty(&self) -> bool {
        self.sum.low > Rational::one()
            || self.sum.high < Rational::one()
            || self.intervals.iter().any(|interval| interval.low > interval.high)
    }

    /// The distribution left when the branches outside `keep` get 0, if it can still add up to 1.
    pub fn restricted(&self, keep: impl Fn(usize) -> bool) -> Option<Self> {
        let intervals = self.intervals.iter().enumerate().map(|(branch, interval)| match keep(branch) {
            true => Some(interval.clone()),
            false => interval.low.is_zero().then(|| Interval::point(Rational::zero())),
        });
        Some(Self::new(intervals.collect::<Option<_>>()?)).filter(|restricted| !restricted.is_faulty())
    }

    /// The probabilities that a branch takes in distributions that add up to 1. `None` if faulty.
    pub fn attainable(&self, branch: usize) -> Option<Interval> {
        let Interval { low, high } = &self.intervals[branch];
        (!self.is_faulty()).then(|| Interval {
            low: low.clone().max(Rational::one() - (&self.sum.high - high)),
            high: high.clone().min(Rational::one() - (&self.sum.low - low)),
        })
    }

    /// Probabilities that add up to 1, positive on every branch that can be. `None` if faulty.
    pub fn pick(&self) -> Option<Vec<Rational>> {
        if self.is_faulty() {
            return None;
        }
        // Every branch gets the same share of its slack.
        let slack = &self.sum.high - &self.sum.low;
        let share = if slack.is_positive() { (Rational::one() - &self.sum.low) / slack } else { Rational::zero() };
        Some(self.intervals.iter().map(|Interval { low, high }| low + (high - low) * &share).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tenths(n: i64) -> Rational {
        Rational::new(n.into(), 10.into())
    }

    fn interval(low: i64, high: i64) -> Interval {
        Interval { low: tenths(low), high: tenths(high) }
    }

    #[test]
    fn a_sum_that_misses_one_either_way_is_faulty() {
        assert!(Distribution::new(vec![interval(0, 2), interval(0, 3)]).is_faulty());
        assert!(Distribution::new(vec![interval(6, 6), interval(9, 9)]).is_faulty());
        assert!(!Distribution::new(vec![interval(7, 7), interval(2, 2), interval(1, 1)]).is_faulty());
    }

    #[test]
    fn a_branch_is_dropped_only_if_it_may_be_zero_and_the_rest_can_make_up() {
        let distribution = Distribution::new(vec![interval(0, 10), interval(0, 5)]);
        assert!(distribution.restricted(|branch| branch == 0).is_some());
        assert!(distribution.restricted(|branch| branch == 1).is_none());
        assert!(Distribution::new(vec![interval(0, 10), interval(1, 5)]).restricted(|branch| branch == 0).is_none());
    }

    #[test]
    fn the_other_branches_narrow_what_is_attainable() {
        let distribution = Distribution::new(vec![interval(0, 10), interval(0, 5)]);
        assert_eq!(distribution.attainable(0), Some(interval(5, 10)));
        let full = Distribution::new(vec![interval(4, 10), interval(6, 10), interval(0, 5)]);
        assert_eq!(full.attainable(2), Some(interval(0, 0)));
        assert_eq!(full.pick(), Some(vec![tenths(4), tenths(6), tenths(0)]));
    }
}
