//! Exact geometry: rationals, linear forms, simplex and sets of valuations.
//!
//! Parameters are numbered from 0, and every set of valuations lies in the non-negative orthant.

mod budget;
mod description;
mod equalities;
mod linear;
mod polyhedron;
mod projection;
mod rational;
mod region;
mod shape;
mod simplex;
mod space;
mod witness;

pub use budget::{Budget, Cancel, HeapLimit, LimitReached};
pub use description::{Condition, Description};
pub use linear::{Constraint, Linear};
pub use polyhedron::Polyhedron;
pub use projection::Direction;
pub use rational::Rational;
pub use region::Region;
pub use shape::Generator;
pub use space::whole::halves;
pub use space::{PolyId, SetId, Space, TermId};
