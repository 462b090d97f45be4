//! A deliberately naive checker for one valuation, which shares nothing with the engine but the `Model`.
//!
//! It builds the whole zone graph with classical extrapolation, covers no state by another, enumerates every tuple
//! of supports, and finds fixpoints by iteration.

mod arithmetic;
mod data;
mod game;
pub mod generator;
mod graph;
mod measures;
mod patterns;
pub mod periodic;
mod protocols;
mod reference;
mod region;
mod regions;
mod semantics;
mod zone;

pub use arithmetic::{product, whole};
pub use data::Data;
pub use graph::{Graph, NoGraph, State, Step};
pub use measures::{Measured, Truth};
pub use protocols::{design, protocol};
pub use reference::Reference;
pub use semantics::{Frame, Semantics, row};
pub use zone::{Difference, Zone};
