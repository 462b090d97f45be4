//! The languages that can be imported and exported.

use std::collections::HashSet;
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

    /// By the look of a file that is no `.pipta` model. The error says what it is, if pipta does not read that.
    pub fn of_text(path: &Path, text: &str) -> Option<Result<Self, String>> {
        let extension = path.extension().and_then(|it| it.to_str()).unwrap_or_default().to_ascii_lowercase();
        let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//"));
        let words = lines().flat_map(|line| line.split(|next: char| !next.is_alphanumeric() && next != '_'));
        let words: HashSet<_> = words.collect();
        let has = |wanted: &[&str]| wanted.iter().all(|word| words.contains(word));
        let first = lines().find(|line| !line.starts_with('#')).unwrap_or_default();
        let other = match &*extension {
            "pctl" | "props" | "csl" | "imiprop" | "q" => {
                return Some(Err("this is a property file; give the model, and this file after --property".into()));
            }
            _ if first.starts_with('<') && has(&["nta"]) => "a UPPAAL model",
            _ if first.starts_with('<') => "an XML file",
            _ if first.starts_with('{') && text.contains("\"jani-version\"") => "a JANI model",
            _ if first.split(':').next().map(str::trim) == Some("system") => return Some(Ok(Self::TChecker)),
            _ if has(&["module", "endmodule"]) => return Some(Ok(Self::Prism)),
            _ if has(&["automaton", "loc", "init", "end"]) => return Some(Ok(Self::Imitator)),
            _ if extension == "xta" || has(&["process", "state", "init", "system"]) => "a UPPAAL model",
            "jani" => "a JANI model",
            "modest" => "a Modest model",
            "cts" => "a Roméo model",
            _ => return None,
        };
        let known = "pipta reads its own models and those of IMITATOR, PRISM and TChecker";
        Some(Err(format!("this is {other}, which cannot be read: {known}")))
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
    /// The name and the properties of each measure and requirement that the target can ask for.
    pub measures: Vec<(String, String)>,
    /// What the target reads differently, or does without.
    pub notes: Vec<String>,
}
