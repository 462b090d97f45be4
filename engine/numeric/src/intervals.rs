//! The distributions within some intervals, and the best of them for given values.

use pipta_model::Aim;
use pipta_polyhedra::Rational;
use smallvec::SmallVec;

use crate::bounds::{Bounds, Side};

/// Each branch gets its lower end, and a share of the `free` mass up to its width. Every branch can be positive.
pub(crate) struct Intervals {
    lows: Vec<Rational>,
    widths: Vec<Rational>,
    free: Rational,
    /// How far the widths add up beyond the free mass.
    slack: Rational,
    /// Each branch's lower end and width.
    rounded: Vec<[Bounds; 2]>,
    rounded_free: Bounds,
    /// Some branch can be 0.
    pub droppable: bool,
}

impl Intervals {
    /// Also gives the branches that can be positive, which are the only ones kept. `None` if no sum is 1.
    pub fn new(ends: &[(Rational, Rational)]) -> Option<(Self, Vec<usize>)> {
        let free = ends.iter().fold(Rational::ONE, |rest, (low, _)| &rest - low);
        let slack = ends.iter().fold(-&Rational::ONE, |sum, (_, high)| &sum + high);
        if free.is_negative() || slack.is_negative() || ends.iter().any(|(low, high)| low > high) {
            return None;
        }
        let attainable =
            |(low, high): &(Rational, Rational)| ((high - &slack).max(low.clone()), (low + &free).min(high.clone()));
        let (kept, ends): (Vec<_>, Vec<_>) =
            ends.iter().map(attainable).enumerate().filter(|(_, (_, high))| high.is_positive()).unzip();
        let (lows, widths): (Vec<_>, Vec<_>) = ends.iter().map(|(low, high)| (low.clone(), high - low)).unzip();
        let free = lows.iter().fold(Rational::ONE, |rest, low| &rest - low);
        let intervals = Self {
            slack: widths.iter().fold(-&free, |sum, width| &sum + width),
            rounded: lows.iter().zip(&widths).map(|(low, width)| [Bounds::of(low), Bounds::of(width)]).collect(),
            rounded_free: Bounds::of(&free),
            droppable: lows.iter().any(Rational::is_zero),
            lows,
            widths,
            free,
        };
        Some((intervals, kept))
    }

    /// The probabilities are positive and add up to 1.
    pub fn points(probabilities: impl IntoIterator<Item = Rational>) -> Self {
        let ends: Vec<_> = probabilities.into_iter().map(|probability| (probability.clone(), probability)).collect();
        Self::new(&ends).expect("the probabilities add up to 1").0
    }

    pub fn len(&self) -> usize {
        self.lows.len()
    }

    #[inline]
    pub fn is_point(&self) -> bool {
        self.rounded_free.high == 0.0
    }

    /// Whether all of some branches can be 0 at once.
    pub fn can_drop(&self, branches: impl IntoIterator<Item = usize>) -> bool {
        let mut slack = self.slack.clone();
        branches.into_iter().all(|branch| {
            self.droppable && self.lows[branch].is_zero() && {
                slack = &slack - &self.widths[branch];
                !slack.is_negative()
            }
        })
    }

    /// What is left when the branches outside `keep` get 0, as in [`Self::new`].
    pub fn restricted(&self, keep: impl Fn(usize) -> bool) -> Option<(Self, Vec<usize>)> {
        let ends = self.lows.iter().zip(&self.widths).enumerate();
        let ends =
            ends.map(|(branch, (low, width))| (low.clone(), if keep(branch) { low + width } else { Rational::ZERO }));
        Self::new(&ends.collect::<Vec<_>>())
    }

    /// The distribution that gives each branch in turn as much as is left.
    pub fn favouring(&self, order: impl IntoIterator<Item = usize>) -> Vec<Rational> {
        let (mut probabilities, mut left) = (self.lows.clone(), self.free.clone());
        for branch in order.into_iter().filter(|_| !self.is_point()) {
            let share = self.widths[branch].clone().min(left.clone());
            probabilities[branch] = &probabilities[branch] + &share;
            left = &left - &share;
        }
        probabilities
    }

    /// As [`Self::favouring`], with no care for rounding.
    pub fn roughly_favouring(&self, order: impl IntoIterator<Item = usize>, probabilities: &mut [f64]) {
        let mut left = self.rounded_free.low;
        for branch in order {
            let [low, width] = self.rounded[branch];
            let share = if left < 1e-14 * self.rounded_free.low { 0.0 } else { width.low.min(left) };
            probabilities[branch] = low.low + share;
            left -= share;
        }
    }

    /// Calls `visit` with each vertex of the set of distributions, and with some more than once.
    pub fn vertices<E>(&self, visit: &mut impl FnMut(&[Rational]) -> Result<(), E>) -> Result<(), E> {
        // At a vertex, at most one branch is at neither end. `rest` is the room in the branches not yet decided.
        let mut stack = vec![(0, self.lows.clone(), self.free.clone(), &self.slack + &self.free, None::<usize>)];
        while let Some((branch, mut probabilities, left, rest, inner)) = stack.pop() {
            let room = inner.map_or(Rational::ZERO, |inner| self.widths[inner].clone());
            if left.is_negative() || left > &rest + &room {
                continue;
            }
            let Some(width) = self.widths.get(branch) else {
                if let Some(inner) = inner {
                    probabilities[inner] = &probabilities[inner] + &left;
                }
                visit(&probabilities)?;
                continue;
            };
            let rest = &rest - width;
            if !width.is_zero() {
                let mut raised = probabilities.clone();
                raised[branch] = &raised[branch] + width;
                stack.push((branch + 1, raised, &left - width, rest.clone(), inner));
                if inner.is_none() {
                    stack.push((branch + 1, probabilities.clone(), left.clone(), rest.clone(), Some(branch)));
                }
            }
            stack.push((branch + 1, probabilities, left, rest, inner));
        }
        Ok(())
    }

    /// A bound on the least or greatest expectation of some values.
    #[inline]
    pub fn expectation(&self, values: impl Iterator<Item = f64> + Clone, aim: Aim, side: Side) -> f64 {
        let (mut sum, mut least, mut greatest) = (0.0, f64::INFINITY, 0.0_f64);
        for ([low, _], value) in self.rounded.iter().zip(values.clone()) {
            sum += low.get(side) * value;
            least = if value < least { value } else { least };
            greatest = if value > greatest { value } else { greatest };
        }
        if least == greatest || greatest == f64::INFINITY {
            return if side == Side::Low { least } else { greatest };
        }
        if !self.is_point() {
            sum += self.free_share(values, aim, side);
        }
        side.round_sum(sum, 2 * self.rounded.len()).clamp(least, greatest)
    }

    /// What the free mass adds to the expectation.
    fn free_share(&self, values: impl Iterator<Item = f64>, aim: Aim, side: Side) -> f64 {
        // Wider intervals raise a maximum and lower a minimum.
        let (sign, widths) = if aim == Aim::Max { (-1.0, side) } else { (1.0, side.opposite()) };
        let mut branches: SmallVec<[_; 8]> =
            values.zip(self.rounded.iter().map(|[_, width]| width.get(widths))).collect();
        branches.sort_unstable_by(|a, b| (sign * a.0).total_cmp(&(sign * b.0)));
        let (mut sum, mut left) = (0.0, self.rounded_free.get(side));
        for (index, &(value, width)) in branches.iter().enumerate() {
            if width >= left || index + 1 == branches.len() {
                return sum + left * value;
            }
            sum += width * value;
            left = side.round(left - width);
        }
        sum
    }
}
