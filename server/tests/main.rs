//! The real binary, driven as users and editors drive it.

mod cli;
mod docs;
mod formats;
mod lsp;
mod support;
mod views;
