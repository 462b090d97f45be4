//! Clock zones: sets of clock values given by bounds `x - y ≺ c`, for each valuation of the parameters.
//!
//! A zone has only the clocks that still matter where it is. They are numbered from 1, and 0 is the constant zero.
//! Entry `(i, j)` of its matrix bounds `x_i - x_j`, and every stored matrix is *closed*: no entry can be tightened.
//!
//! One zone is *simulated* by another if each of its points has a point there that can fire the same sequences of
//! steps, given the [`Ceilings`] ahead. The test is that of Herbreteau, Srivathsan and Walukiewicz, "Better
//! abstractions for timed automata" (2012).

mod dbm;
mod entries;
mod parametric;
mod untimed;

pub use dbm::Dbms;
pub use parametric::{Difference, ParametricZones};
pub use untimed::Untimed;

use pipta_polyhedra::{LimitReached, Linear, SetId, Space};

/// Zones are numbered in the order in which they are kept.
pub type ZoneId = u32;

/// `< term` or `<= term`, in the encoding of the store that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bound(i64);

/// A bound on one clock, from above (`x ≺ bound`) or below (`-x ≺ bound`). With clock 0 it says `0 ≺ bound`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Atom {
    pub clock: u32,
    pub upper: bool,
    pub bound: Bound,
}

/// The greatest value that a clock is still to be compared with, in the encoding of the store that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ceiling(i64);

impl Ceiling {
    /// No comparison is ahead.
    pub const NONE: Self = Self(i64::MIN);
    /// Every value must be told from every other. Not for [`Dbms`].
    pub const UNBOUNDED: Self = Self(i64::MAX);
}

/// A clock's ceilings in comparisons that bound it from below (`x > c`) and from above (`x < c`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ceilings {
    pub lower: Ceiling,
    pub upper: Ceiling,
}

impl Ceilings {
    pub const NONE: Self = Self { lower: Ceiling::NONE, upper: Ceiling::NONE };
    pub const UNBOUNDED: Self = Self { lower: Ceiling::UNBOUNDED, upper: Ceiling::UNBOUNDED };
}

/// How the clocks of a successor come from those of the zone that fired.
pub struct Arrival<'a> {
    /// For each clock of the successor, its number before the step, or 0 if it is reset. Starts with 0.
    pub origins: &'a [u32],
    /// For each clock of the successor. The first is ignored.
    pub ceilings: &'a [Ceilings],
    pub delay: bool,
    /// Must hold on arrival, at some point, for each valuation of the zone that fired.
    pub invariant: &'a [Atom],
}

/// A store of zones with two working registers: the zone that *fires*, and the *candidate* that it leads to.
pub trait Zones: Send {
    fn bound(&mut self, space: &mut Space, term: Linear, strict: bool) -> Bound;

    /// The term of a bound, and whether it is strict.
    fn term(&self, space: &Space, bound: Bound) -> (Linear, bool);

    fn ceiling(&mut self, space: &mut Space, term: Linear) -> Ceiling;

    /// The greater of two ceilings, at each valuation.
    fn join(&mut self, space: &mut Space, a: Ceiling, b: Ceiling) -> Result<Ceiling, LimitReached>;

    /// Sets the firing zone to a stored one, or to the zone without clocks over the whole domain.
    fn load(&mut self, zone: Option<ZoneId>);

    /// Intersects the firing zone. After `false` it is empty, and must be loaded again.
    fn constrain(&mut self, space: &mut Space, atoms: &[Atom]) -> Result<bool, LimitReached>;

    /// Where the firing zone is not empty.
    fn valuations(&self, space: &mut Space) -> SetId;

    /// Sets the candidate, and leaves the firing zone as it is.
    fn arrive(&mut self, space: &mut Space, arrival: &Arrival) -> Result<(), LimitReached>;

    /// The first of `zones`, which have the candidate's clocks and ceilings, that simulates the candidate.
    fn find_above(&mut self, space: &mut Space, zones: &[ZoneId]) -> Result<Option<usize>, LimitReached>;

    /// The first of `zones` that the candidate simulates.
    fn find_below(&mut self, space: &mut Space, zones: &[ZoneId]) -> Result<Option<usize>, LimitReached>;

    /// Whether the candidate is seen to simulate every zone.
    fn is_universal(&self) -> bool;

    /// Stores the candidate, or a zone that simulates it and is simulated by it.
    fn keep(&mut self, space: &Space) -> Result<ZoneId, LimitReached>;

    fn bytes(&self) -> usize;

    fn as_parametric(&mut self) -> Option<&mut ParametricZones> {
        None
    }
}
