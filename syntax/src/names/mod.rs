//! What each name means, in broken text too.

mod resolve;
mod symbols;

pub(crate) use self::resolve::{CODES, Unknown, Wanted, resolve};
pub use self::symbols::{Access, Names, Occurrence, Symbol, SymbolId, SymbolKind};
