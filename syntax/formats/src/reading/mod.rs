//! What the readers share: tokens, terms and statements, and their meaning in a scope.

mod calls;
pub(crate) mod combinators;
pub(crate) mod execute;
pub(crate) mod families;
mod mismatch;
mod reals;
pub(crate) mod scope;
pub(crate) mod term;
pub(crate) mod tokens;
pub(crate) mod undeclared;
