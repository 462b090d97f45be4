//! A model as a transition system: its initial state, the steps of a state, and the outcomes of a step.
//!
//! - A [`TransitionSystem`] is immutable and `Sync`. It holds no search state, and knows no goals. It looks at an
//!   interval only to evaluate the ends that read variables.
//! - Its [`Variant`] says how it differs from the model, and whether that gives it more runs, fewer or the same.
//! - A [`Stepper`] computes successors in one store of zones. Each search or thread has its own.

mod abstraction;
mod condition;
mod domain;
mod footprint;
mod formula;
mod geometry;
mod layout;
mod lu_bounds;
mod network;
mod outcomes;
mod stepper;
mod steps;
mod system;
mod valuation;

pub use abstraction::Abstraction;
pub use condition::linear;
pub use domain::{DomainConstraint, NoDomain, domain};
pub use footprint::Footprints;
pub use formula::Formula;
pub use geometry::Geometry;
pub use layout::Layout;
pub use lu_bounds::{ActiveClocks, constants};
pub use network::Network;
pub use stepper::{Firing, ListedStep, Stepper};
pub use system::{Runs, TransitionSystem, Variant};
pub use valuation::{at_extremes, at_valuation, with_probabilities_at};
