//! The regions of Alur and Dill, each with one of its corners.

use crate::zone::Difference;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Clock {
    whole: i128,
    /// 0 for a whole value, and otherwise the place of the fraction among those of all clocks.
    rank: usize,
    /// The corner has the next whole value.
    up: bool,
}

/// Clock 1 comes first. A clock beyond its ceiling is `None`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Region(Vec<Option<Clock>>);

const ZERO: Option<Clock> = Some(Clock { whole: 0, rank: 0, up: false });

impl Region {
    pub fn origin(clocks: usize) -> Self {
        Self(vec![ZERO; clocks])
    }

    /// One side of the difference must be clock 0.
    pub fn satisfies(&self, Difference { left, right, constant, strict }: Difference) -> bool {
        // Twice the value of some point of the region.
        let twice = |clock: usize| match clock.checked_sub(1).map_or(ZERO, |index| self.0[index]) {
            Some(Clock { whole, rank, .. }) => 2 * whole + i128::from(rank > 0),
            None => i128::MAX / 4,
        };
        twice(left) - twice(right) < 2 * constant + i128::from(!strict)
    }

    fn renumbered(mut self) -> Self {
        let ranks: std::collections::BTreeSet<_> = self.0.iter().flatten().map(|clock| clock.rank).chain([0]).collect();
        self.0.iter_mut().flatten().for_each(|clock| clock.rank = ranks.range(..clock.rank).count());
        self
    }

    pub fn reset(&self, clocks: &[usize]) -> Self {
        Self((1..).zip(&self.0).map(|(number, &clock)| if clocks.contains(&number) { ZERO } else { clock }).collect())
            .renumbered()
    }

    /// The first so many clocks, with no corner.
    pub fn projected(&self, clocks: usize) -> Self {
        Self(self.0[..clocks].iter().map(|clock| clock.map(|clock| Clock { up: false, ..clock })).collect())
            .renumbered()
    }

    /// The next region in time, with the same corner if it has that. `None` if all clocks are beyond their ceilings.
    pub fn later(&self, ceilings: &[i128]) -> Option<Self> {
        let ranks = || self.0.iter().flatten().map(|clock| clock.rank);
        let (least, greatest) = (ranks().min()?, ranks().max()?);
        let advance = |(clock, ceiling): (&Option<Clock>, &i128)| match (*clock)? {
            Clock { whole, rank: 0, .. } if whole >= *ceiling => None,
            clock if least == 0 => Some(Clock { rank: clock.rank + 1, ..clock }),
            Clock { whole, rank, .. } if rank == greatest => Some(Clock { whole: whole + 1, rank: 0, up: false }),
            clock => Some(clock),
        };
        Some(Self(self.0.iter().zip(&ceilings[1..]).map(advance).collect()).renumbered())
    }

    /// The corner one unit of time later, if the region has that. Otherwise the corner is one of the next region.
    pub fn far_corner(&self) -> Option<Self> {
        let is_near =
            self.0.iter().any(Option::is_some) && self.0.iter().flatten().all(|clock| clock.rank > 0 && !clock.up);
        is_near.then(|| Self(self.0.iter().map(|clock| clock.map(|clock| Clock { up: true, ..clock })).collect()))
    }
}
