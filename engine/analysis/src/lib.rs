//! Consistency, goals and their explanations, after É. André, B. Delahaye and P. Fournier, *Consistency in
//! Parametric Interval Probabilistic Timed Automata*.
//!
//! The paper's `ConstSynth`, `ConstEFSynth`, `Reconstruct` and feasible supports are the modules `const_synth`,
//! `const_ef_synth`, `reconstruct` and `supports`. They work on a zone graph that is built on demand (`graph`). The
//! `driver` shares time among them and the other `method`s, and pools what each proves of a `question`. `explain` turns
//! that into a [`Report`].
//!
//! - This crate knows no text. It speaks in the model's ids.
//! - Everything in a report is proved. A search that meets a limit returns what it has proved so far.

mod analyser;
mod backward;
mod causes;
mod cells;
mod classify;
mod concrete;
mod const_ef_synth;
mod const_synth;
mod domain;
mod driver;
mod endless;
mod explain;
mod graph;
mod inspection;
mod interruption;
mod limits;
mod measure;
mod method;
mod monotone;
mod optimise;
mod periodic;
mod problem;
mod question;
mod reachability;
mod reconstruct;
mod refines;
mod report;
mod reuse;
mod search;
mod supports;
mod temporal;
mod timeline;
mod view;
mod waiting;
mod zone_text;

pub use analyser::{Analyser, analyse, consistency, some_valuation};
pub use classify::classify;
pub use concrete::{Interpreter, Simulation, Window, simulate};
pub use inspection::*;
pub use limits::Limits;
pub use method::method_names;
pub use optimise::{Objective, Optimum, Score, optimise};
pub use pipta_model::ErrorKind;
pub use pipta_semantics::{DomainConstraint, at_valuation, linear};
pub use reconstruct::implement;
pub use refines::{Difference, Mismatch, Party, Refinement, refines};
pub use report::*;
pub use timeline::{Sequel, timeline};
pub use view::{explore, zone_graph};
