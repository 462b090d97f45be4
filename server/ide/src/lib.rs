//! What an editor shows and does: a snapshot in, plain values out, a file or folder per feature.
//!
//! Invariants:
//! - Nothing here names an LSP type, starts a thread or reads a file.
//! - Every feature answers on broken text too.
//! - A feature that searches takes its limits from the caller.

#[cfg(test)]
mod assist_tests;
pub mod completion;
pub mod exploration;
#[cfg(test)]
mod fixture;
pub mod folding;
pub mod formatting;
pub mod highlighting;
pub mod hints;
pub mod hover;
pub mod lenses;
pub mod navigation;
pub mod refactor;
pub mod rename;
pub mod repair;
mod rewrite;
pub mod selection;
pub mod symbols;
pub mod views;
mod written;
