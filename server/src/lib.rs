//! Checker and language server for parametric interval probabilistic timed automata.
//!
//! `report` turns answers into diagnostics, words and JSON; `cli` and `lsp` deliver them; `ide` holds the editor's
//! features, and `views` its pictures.

mod cli;
mod crash;
mod ide;
mod lsp;
mod machine;
mod report;
mod snapshot;
mod views;

pub use cli::run;
