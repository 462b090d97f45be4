//! TChecker's `.tck` files.

mod grammar;
mod lexer;
mod translate;

pub(crate) use self::translate::read;
