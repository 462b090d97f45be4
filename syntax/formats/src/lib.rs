//! Other tools' models, to and from `.pipta`. The meaning is kept, or the model is refused.
//!
//! An import goes `sources` -> a tool's lexer and grammar -> its translation (with `reading`) -> a draft `network` -> `passes`
//! -> `network::print` -> `pipta_syntax::check`. `export` uses the same network in the other direction.

mod answer;
mod error;
mod export;
mod format;
mod imitator;
mod import;
mod imported;
mod limits;
mod network;
mod passes;
mod prism;
mod reading;
mod settings;
mod sources;
mod tchecker;

pub use answer::parse_answer;
pub use error::{ImportError, Note, Position};
pub use export::{ExportError, export};
pub use format::{Exported, Format, Target};
pub use import::{File, ImportOptions, import, import_files};
pub use imported::Imported;
