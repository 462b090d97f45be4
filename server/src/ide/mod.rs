//! What an editor shows and does: a snapshot in, plain values out, a file per feature. Nothing here names an LSP
//! type, and every feature works on broken text.

#[cfg(test)]
mod assist_tests;
pub(crate) mod completion;
#[cfg(test)]
mod fixture;
pub(crate) mod folding;
pub(crate) mod formatting;
#[cfg(test)]
mod half_typed;
pub(crate) mod highlighting;
pub(crate) mod hints;
pub(crate) mod hover;
pub(crate) mod lenses;
pub(crate) mod navigation;
pub(crate) mod refactor;
pub(crate) mod rename;
pub(crate) mod repair;
mod rewrite;
pub(crate) mod selection;
pub(crate) mod survey;
pub(crate) mod symbols;
pub(crate) mod written;
