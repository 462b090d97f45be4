//! Consistency, goals and their explanations, after É. André, B. Delahaye and P. Fournier, *Consistency in
//! Parametric Interval Probabilistic Timed Automata*.
//!
//! A model is compiled (`network`), its zone graph is built on demand (`graph`), searches prove sets of valuations
//! on it (`solve`), and those become findings (`explain`).

mod analyser;
mod classify;
mod explain;
mod graph;
mod implement;
mod inspection;
mod limits;
mod network;
mod report;
mod reuse;
mod solve;
mod valuation;
mod view;
mod zone_text;

pub use analyser::{Analyser, analyse, consistency};
pub use classify::classify;
pub use implement::implement;
pub use inspection::*;
pub use limits::Limits;
pub use pipta_model::ErrorKind;
pub use report::*;
pub use valuation::at_valuation;
pub use view::{explore, zone_graph};
