//! What the readers share: tokens, terms and statements, and their meaning in a scope.

mod calls;
pub(crate) mod execute;
pub(crate) mod families;
pub(crate) mod lexer;
pub(crate) mod parser;
pub(crate) mod scope;
pub(crate) mod term;
