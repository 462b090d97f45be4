//! What the pictures show, as plain values: automata, zone graphs and parameter maps. docs/protocol.md describes them.
//! All geometry is worked out here, exactly, so that a client only draws.

mod automata;
mod axis;
mod context;
pub mod dot;
mod excerpt;
mod explorer;
mod ids;
mod marks;
mod parameters;
mod plot;
mod source;
mod states;
mod valuation;

pub use context::{Position, Problem, Values, Views, budget};
pub use explorer::{ZoneCache, ZoneQuery};
pub use parameters::ParameterQuery;
