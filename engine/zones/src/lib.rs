//! Clock zones: sets of clock values given by bounds `x - y ≺ c`, for each valuation of the parameters.
//!
//! A zone has only the clocks that still matter where it is. They are numbered from 1, and 0 is the constant zero.
//! Entry `(i, j)` of its matrix bounds `x_i - x_j`, and every stored matrix is *closed*: no entry can be tightened.
//!
//! One zone is *simulated* by another if each of its points has a point there that can fire the same sequences of
//! steps, given the [`LuBounds`] ahead. The test is that of Herbreteau, Srivathsan and Walukiewicz, "Better
//! abstractions for timed automata" (2012).

mod bounds;
mod dbm;
mod entries;
mod parametric;
mod polyhedral;
mod store;
mod untimed;
mod zone;

pub use bounds::{Atom, Bound, LuBound, LuBounds};
pub use dbm::Dbms;
pub use parametric::{Difference, ParametricZones};
pub use polyhedral::{Clocks, Polyhedral};
pub use store::{Arrival, EnvelopeId, ZoneId, Zones};
pub use untimed::Untimed;
pub use zone::{ClockConstraint, Slope, Zone};
