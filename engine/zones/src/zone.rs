//! A single zone over whole constants, which can be cut along any difference of clocks.
//!
//! Each constant may be the value of a term at one valuation, and carry that term's [`Slope`]. An entry of the matrix is
//! a sum of constraints that were added. So as a term it holds at every valuation, though it may be tight only at this one.

use crate::dbm::{Word, add, relax};

const INFINITY: i64 = <i64 as Word>::INFINITY;

/// The word of `<= 0`.
const ZERO: i64 = 1;

/// How a constant moves with the parameters. `()` is for constants that do not.
pub trait Slope: Copy + Default + Eq {
    fn plus(self, other: Self) -> Self;
    fn negated(self) -> Self;
}

impl Slope for () {
    fn plus(self, (): Self) {}
    fn negated(self) {}
}

/// `left - right < value`, or `<=`. Clock 0 is the constant zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ClockConstraint<S = ()> {
    pub left: u32,
    pub right: u32,
    word: i64,
    pub slope: S,
}

impl<S: Slope> ClockConstraint<S> {
    pub fn new(left: u32, right: u32, value: i64, strict: bool) -> Self {
        Self { left, right, word: 2 * value + i64::from(!strict), slope: S::default() }
    }

    pub fn with_slope<T>(self, slope: T) -> ClockConstraint<T> {
        ClockConstraint { left: self.left, right: self.right, word: self.word, slope }
    }

    /// A bound on some clocks by the sum of two constraints' values.
    pub fn sum(left: u32, right: u32, [a, b]: [Self; 2], strict: bool) -> Self {
        Self::new(left, right, a.value() + b.value(), strict).with_slope(a.slope.plus(b.slope))
    }

    pub fn value(self) -> i64 {
        self.word >> 1
    }

    pub fn is_strict(self) -> bool {
        self.word & 1 == 0
    }

    pub fn negated(self) -> Self {
        Self { left: self.right, right: self.left, word: ZERO - self.word, slope: self.slope.negated() }
    }

    /// The same constraint on the clocks that these come from.
    #[inline]
    pub fn through(self, origins: &[u32]) -> Self {
        Self { left: origins[self.left as usize], right: origins[self.right as usize], ..self }
    }
}

/// A closed difference bound matrix that is not empty.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Zone<S = ()> {
    size: usize,
    entries: Box<[i64]>,
    slopes: Box<[S]>,
}

impl<S: Slope> Zone<S> {
    fn new(size: usize, entries: impl Iterator<Item = i64>) -> Self {
        Self { size, entries: entries.collect(), slopes: vec![S::default(); size * size].into() }
    }

    /// Each of `size - 1` clocks is 0.
    pub fn origin(size: usize) -> Self {
        Self::new(size, std::iter::repeat_n(ZERO, size * size))
    }

    /// All values of `size - 1` clocks.
    pub fn orthant(size: usize) -> Self {
        Self::new(size, (0..size * size).map(|at| if at < size || at / size == at % size { ZERO } else { INFINITY }))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.entries) + size_of_val(&*self.slopes)
    }

    #[inline]
    fn bound(&self, left: u32, right: u32) -> ClockConstraint<S> {
        let slope = self.slopes[left as usize * self.size + right as usize];
        ClockConstraint { left, right, word: self.entry(left, right), slope }
    }

    /// For a constraint that holds throughout the zone: a condition without clocks under which it does so at other
    /// valuations too.
    pub fn margin(&self, constraint: ClockConstraint<S>) -> ClockConstraint<S> {
        debug_assert_eq!(self.decides(constraint), Some(true));
        let own = self.bound(constraint.left, constraint.right);
        ClockConstraint::sum(0, 0, [constraint, own.negated()], constraint.is_strict() && !own.is_strict())
    }

    #[inline]
    fn entry(&self, left: u32, right: u32) -> i64 {
        self.entries[left as usize * self.size + right as usize]
    }

    /// Whether a constraint holds throughout the zone, or nowhere in it. `None` if it cuts the zone in two.
    #[inline]
    pub fn decides(&self, ClockConstraint { left, right, word, .. }: ClockConstraint<S>) -> Option<bool> {
        if self.entry(left, right) <= word {
            Some(true)
        } else {
            (add(word, self.entry(right, left)) < ZERO).then_some(false)
        }
    }

    /// Adds a constraint, unless that would leave nothing. Tells whether it did.
    pub fn constrain(&mut self, constraint: ClockConstraint<S>) -> bool {
        self.decides(constraint).unwrap_or_else(|| {
            let (left, right) = (constraint.left as usize, constraint.right as usize);
            let through = smallvec::SmallVec::<[i64; 16]>::from_slice(&self.entries[right * self.size..][..self.size]);
            let onward = self.slopes[right * self.size..][..self.size].to_vec();
            let rows = self.entries.chunks_exact_mut(self.size).zip(self.slopes.chunks_exact_mut(self.size));
            for (row, slopes) in rows.filter(|(row, _)| row[left] != INFINITY) {
                let (word, slope) = (add(constraint.word, row[left]), constraint.slope.plus(slopes[left]));
                for column in (0..row.len()).filter(|&column| add(word, through[column]) < row[column]) {
                    slopes[column] = slope.plus(onward[column]);
                }
                relax(row, word, &through);
            }
            true
        })
    }

    /// The bound from above on each clock that has one.
    pub fn upper_bounds(&self) -> impl Iterator<Item = ClockConstraint<S>> {
        (1..self.size as u32).map(|left| self.bound(left, 0)).filter(|bound| bound.word != INFINITY)
    }
}

impl Zone {
    /// The constants of zones with `size - 1` clocks must stay within this.
    pub fn largest_constant(size: usize) -> i64 {
        (1 << 56) / (size as i64 + 2)
    }

    /// The zone in which each clock has the value of its origin here.
    pub fn renamed(&self, origins: &[u32]) -> Self {
        let row = |&left: &u32| origins.iter().map(move |&right| self.entry(left, right));
        Self::new(origins.len(), origins.iter().flat_map(row))
    }

    pub fn let_time_pass(&mut self) {
        self.entries.chunks_exact_mut(self.size).skip(1).for_each(|row| row[0] = INFINITY);
    }

    pub fn includes(&self, other: &Self) -> bool {
        self.entries.iter().zip(&other.entries).all(|(own, other)| own >= other)
    }

    /// Grows to the least zone that also includes another.
    pub fn join(&mut self, other: &Self) {
        self.entries.iter_mut().zip(&other.entries).for_each(|(own, other)| *own = (*own).max(*other));
    }

    /// Forgets what lies beyond each clock's greatest constant.
    pub fn extrapolate(&mut self, greatest: impl Fn(usize) -> i64) {
        let size = self.size;
        for (index, entry) in self.entries.iter_mut().enumerate() {
            let (top, bottom) = (2 * greatest(index / size) + 1, -2 * greatest(index % size));
            *entry = if *entry > top { INFINITY } else { (*entry).max(bottom) };
        }
        for middle in 0..size {
            let through = self.entries[middle * size..][..size].to_vec();
            for row in self.entries.chunks_exact_mut(size).filter(|row| row[middle] != INFINITY) {
                relax(row, row[middle], &through);
            }
        }
    }
}
