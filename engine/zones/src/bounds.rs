//! Bounds on clocks, in the encoding of the store that made them.

/// `< term` or `<= term`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bound(pub(crate) i64);

/// A bound on one clock, from above (`x ≺ bound`) or below (`-x ≺ bound`). With clock 0 it says `0 ≺ bound`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Atom {
    pub clock: u32,
    pub upper: bool,
    pub bound: Bound,
}

/// The greatest value that a clock is still to be compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LuBound(pub(crate) i64);

impl LuBound {
    /// No comparison is ahead.
    pub const NONE: Self = Self(i64::MIN);
    /// Every value must be told from every other. Not for [`Dbms`].
    pub const UNBOUNDED: Self = Self(i64::MAX);
}

/// A clock's LU bounds in comparisons that bound it from below (`x > c`) and from above (`x < c`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LuBounds {
    pub lower: LuBound,
    pub upper: LuBound,
}

impl LuBounds {
    pub const NONE: Self = Self { lower: LuBound::NONE, upper: LuBound::NONE };
    pub const UNBOUNDED: Self = Self { lower: LuBound::UNBOUNDED, upper: LuBound::UNBOUNDED };
}
