//! Answers in the user's terms: diagnostics, words, JSON, SARIF and model text.
//!
//! Invariants:
//! - The command line and the editor say a thing in the same words, because both take the words from here.
//! - No search runs here, and nothing is read or printed.
//! - A diagnostic's code and a field of the JSON are never renamed or removed.

pub mod codes;
mod diagnostics;
mod endings;
mod errors;
mod faults;
mod foreign;
mod goals;
pub mod implementation;
pub mod json;
mod lints;
mod liveness;
mod measures;
mod mismatch;
mod properties;
mod removal;
mod runs;
pub mod sarif;
mod snapshot;
mod source;
mod undecided;
pub mod values;
mod words;

pub use diagnostics::diagnostics;
pub use goals::reason;
pub use properties::Outcome;
pub use runs::{Row, SHOWN_EVENTS, related};
pub use snapshot::Snapshot;
pub use source::{Position, Source, by_span};
pub use undecided::{Audience, is_given_up};
pub use values::is_exact;
pub use words::{Words, count, did_you_mean, interval, list, severity_name, wrong_sum};
