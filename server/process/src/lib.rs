//! What the command line and the language server share as processes: limits, the count of memory, and a net under panics.
//!
//! Invariant: nothing here knows a model or its text.

pub mod heap;
pub mod limits;
pub mod panics;
