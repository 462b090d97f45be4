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
mod runs;
mod source;
mod states;
mod valuation;

pub use context::{Position, Problem, Values, Views};
pub use excerpt::Automata;
pub use explorer::{ZoneCache, ZoneQuery, Zones};
pub use parameters::{ParameterQuery, Parameters};
pub use valuation::{AtValuation, Implementation};
