//! A single zone over whole constants, which can be cut along any difference of clocks.

use crate::dbm::{Word, add, relax};

const INFINITY: i64 = <i64 as Word>::INFINITY;

/// The word of `<= 0`.
const ZERO: i64 = 1;

/// `left - right < value`, or `<=`. Clock 0 is the constant zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClockConstraint {
    pub left: u32,
    pub right: u32,
    word: i64,
}

impl ClockConstraint {
    pub fn new(left: u32, right: u32, value: i64, strict: bool) -> Self {
        Self { left, right, word: 2 * value + i64::from(!strict) }
    }

    pub fn value(self) -> i64 {
        self.word >> 1
    }

    pub fn is_strict(self) -> bool {
        self.word & 1 == 0
    }

    pub fn negated(self) -> Self {
        Self { left: self.right, right: self.left, word: ZERO - self.word }
    }

    /// The same constraint on the clocks that these come from.
    #[inline]
    pub fn through(self, origins: &[u32]) -> Self {
        Self { left: origins[self.left as usize], right: origins[self.right as usize], ..self }
    }
}

/// A closed difference bound matrix that is not empty.
#[derive(Clone, PartialEq, Eq)]
pub struct Zone {
    size: usize,
    entries: Box<[i64]>,
}

impl Zone {
    /// The constants of zones with `size - 1` clocks must stay within this.
    pub fn largest_constant(size: usize) -> i64 {
        (1 << 56) / (size as i64 + 2)
    }

    /// Each of `size - 1` clocks is 0.
    pub fn origin(size: usize) -> Self {
        Self { size, entries: vec![ZERO; size * size].into() }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.entries)
    }

    #[inline]
    fn entry(&self, left: u32, right: u32) -> i64 {
        self.entries[left as usize * self.size + right as usize]
    }

    /// Whether a constraint holds throughout the zone, or nowhere in it. `None` if it cuts the zone in two.
    #[inline]
    pub fn decides(&self, ClockConstraint { left, right, word }: ClockConstraint) -> Option<bool> {
        if self.entry(left, right) <= word {
            Some(true)
        } else {
            (add(word, self.entry(right, left)) < ZERO).then_some(false)
        }
    }

    /// Adds a constraint, unless that would leave nothing. Tells whether it did.
    pub fn constrain(&mut self, constraint: ClockConstraint) -> bool {
        self.decides(constraint).unwrap_or_else(|| {
            let (left, right) = (constraint.left as usize, constraint.right as usize);
            let through = smallvec::SmallVec::<[i64; 16]>::from_slice(&self.entries[right * self.size..][..self.size]);
            for row in self.entries.chunks_exact_mut(self.size).filter(|row| row[left] != INFINITY) {
                relax(row, add(constraint.word, row[left]), &through);
            }
            true
        })
    }

    /// The bound from above on each clock that has one.
    pub fn upper_bounds(&self) -> impl Iterator<Item = ClockConstraint> {
        let bound = |left| ClockConstraint { left, right: 0, word: self.entry(left, 0) };
        (1..self.size as u32).map(bound).filter(|bound| bound.word != INFINITY)
    }

    /// The zone in which each clock has the value of its origin here.
    pub fn renamed(&self, origins: &[u32]) -> Self {
        let row = |&left: &u32| origins.iter().map(move |&right| self.entry(left, right));
        Self { size: origins.len(), entries: origins.iter().flat_map(row).collect() }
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
