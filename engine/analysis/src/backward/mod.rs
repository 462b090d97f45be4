//! Working backwards from faults, goals and errors, over unions of polyhedra in parameters and clocks together.
//!
//! Forwards, a loop makes a new zone in each round, since zones remember the phase of every clock. Backwards, a set
//! keeps only what bears on the target, and mostly has a finite form: "any phase, if the deadline is still ahead".
//!
//! - `widening` finds the discrete states, each with a convex invariant, and gives a `product` of them.
//! - `fixpoint` grows the set of points that lead to a target. All of it is proved to, and at a valuation where it
//!   has stopped growing no other point does.
//! - `progress` and `drift` add any number of rounds of a loop at once.
//! - `rule` says what it means for a step to lead into a set. Picks make that a game, which is solved twice: once
//!   for a pick that sees the clocks, and once for one that sees only the discrete state.
//! - `pattern` answers the questions on clocks, deadlock and whole runs, with `cores` for the infinite ones. An `unfolding`
//!   makes its picks exact, and `trace` gives its runs.

mod cores;
mod drift;
mod fixpoint;
mod pattern;
mod product;
mod progress;
mod rule;
mod solver;
mod trace;
mod unfolding;
mod widening;

pub(crate) use rule::{Allowed, Rule};
pub(crate) use solver::{Solution, Solver};
