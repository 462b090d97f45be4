//! The languages that can be imported and exported.

use std::fmt;
use std::path::Path;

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    Imitator,
    Prism,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Exported {
    pub text: String,
    /// For each goal, in order, the text of a property file that asks for it.
    pub properties: Vec<String>,
    /// What the target reads differently, or does without.
    pub notes: Vec<String>,
}
