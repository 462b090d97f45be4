//! Other tools' models, to and from `.pipta`. The meaning is kept, or the model is refused.
//!
//! An import goes `sources` -> a format's parser -> its translation (with `reading`) -> a draft `network` -> `passes`
//! -> `network::print` -> `pipta_syntax::check`. `export` uses the same network in the other direction.

mod answer;
mod error;
mod export;
mod imitator;
mod import;
mod limits;
mod network;
mod passes;
mod prism;
mod reading;
mod settings;
mod sources;
mod tchecker;

use std::fmt;
use std::path::Path;

pub use answer::{Inequality, parse_answer};
pub use error::{ImportError, Note, Position};
pub use export::{ExportError, Exported, Target, export};
pub use import::{File, ImportOptions, Imported, import, import_files};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    Imitator,
    Prism,
    TChecker,
}

impl Format {
    /// By the extension.
    pub fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "imi" => Some(Self::Imitator),
            "prism" | "nm" | "pm" | "sm" => Some(Self::Prism),
            "tck" => Some(Self::TChecker),
            _ => None,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Imitator => "IMITATOR",
            Self::Prism => "PRISM",
            Self::TChecker => "TChecker",
        })
    }
}
