//! Markov decision processes with intervals, as games between a scheduler and an implementation.
//!
//! - This crate knows no automata and no clocks. A [`Game`] is a sparse graph, and a [`Query`] marks its nodes.
//! - Every bound is proved. Floating point is rounded outwards, and no iteration ends because its change is small.
//! - A [`Solver`] works in rounds of growing length. After each round, and after a limit, its bounds hold.

mod attractor;
mod bounds;
mod components;
mod elimination;
mod game;
mod intervals;
mod iteration;
mod joint;
mod layers;
mod lifting;
mod policy_iteration;
mod query;
mod reduction;
mod solver;
mod strategy;
mod system;
mod unfolding;

pub use attractor::{Coalition, almost_surely, attractor};
pub use bounds::{Bounds, Estimate};
pub use components::end_components;
pub use game::{Arc, DistributionId, Game, Kind, Label, NodeId, Predecessors};
pub use joint::{Factor, Steps};
pub use lifting::{Lifted, Vertices};
pub use query::{Objective, Query, Role};
pub use solver::Solver;
pub use strategy::{Path, Strategy};
