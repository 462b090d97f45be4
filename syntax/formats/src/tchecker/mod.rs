//! TChecker's `.tck` files.

mod declarations;
mod statements;
mod translate;

pub(crate) use self::translate::read;
