//! Checker and language server for parametric interval probabilistic timed automata.
//!
//! `report` turns answers into diagnostics, words and JSON; `cli` and `lsp` deliver them; `ide` holds the editor's
//! features.

mod cli;
mod crash;
mod ide;
mod lsp;
mod machine;
mod report;

pub use cli::run;
