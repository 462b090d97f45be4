//! Refusals and notes, and the places they point at.

use std::fmt;
use std::path::PathBuf;

/// A byte offset into [`crate::sources::Sources`], which holds all the files of an import end to end. In an export it
/// is an offset into the `.pipta` text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Place(pub(crate) u32);

impl Place {
    pub(crate) fn at(offset: usize) -> Self {
        Self(offset as u32)
    }
}

/// Something said about a place: why the input is refused, or what was left out.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Remark {
    pub(crate) place: Place,
    pub(crate) message: String,
}

pub(crate) type Result<T> = std::result::Result<T, Remark>;

pub(crate) fn refuse<T>(place: Place, message: impl Into<String>) -> Result<T> {
    Err(Remark { place, message: message.into() })
}

/// Several reasons to refuse, found at once.
pub(crate) struct Refusals(pub(crate) Vec<Remark>);

impl From<Remark> for Refusals {
    fn from(remark: Remark) -> Self {
        Self(vec![remark])
    }
}

/// A place in a file of the other tool.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Position {
    pub path: PathBuf,
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.path.display(), self.line, self.column)
    }
}

/// What an import left out or chose.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub position: Position,
    pub message: String,
    /// Only a reader of the imported text needs it.
    pub on_text: bool,
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.position, self.message)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ImportError {
    /// The model is malformed, or its meaning cannot be kept.
    #[error("{position}: {message}")]
    Refused { position: Position, message: String },
    /// Several refusals, a line each.
    #[error("{}", .0.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"))]
    Several(Vec<ImportError>),
    #[error("cannot read {}: {reason}", path.display())]
    Unreadable { path: PathBuf, reason: String },
    /// The options do not fit the model.
    #[error("{0}")]
    Usage(String),
}

/// Enough of a user's text to know it by, safe to show in a terminal.
pub(crate) fn shortened(text: &str) -> String {
    let mut shown: String = text.chars().take(60).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(60).is_some() {
        shown.push('…');
    }
    shown
}
