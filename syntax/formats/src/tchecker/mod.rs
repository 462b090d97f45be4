//! TChecker's `.tck` files.

mod grammar;
pub(crate) mod lexer;
mod translate;

pub(crate) use self::translate::read;
