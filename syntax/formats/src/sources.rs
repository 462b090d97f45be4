//! The files of one import, decoded and laid end to end so that one number names a place in any of them.

use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::error::{ImportError, Place, Position, Refusals, Remark};
use crate::limits::INPUT_BYTES;

#[derive(Debug, Default)]
pub(crate) struct Sources {
    text: String,
    files: Vec<(PathBuf, Range<usize>)>,
    line_starts: Vec<usize>,
    /// Where each included file lies, and the `#include` of the main file that leads to it.
    includes: Vec<(Range<usize>, Place)>,
}

/// The bytes of a file, or enough of them to tell that it is too large.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>, ImportError> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(INPUT_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| ImportError::Unreadable { path: path.to_owned(), reason: cause(&error) })?;
    Ok(bytes)
}

/// Without the system's error number.
fn cause(error: &std::io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().to_lowercase()
}

impl Sources {
    /// Adds a file, with its line ends made `\n`, and returns where it lies.
    pub(crate) fn add(&mut self, path: &Path, bytes: &[u8]) -> Result<Range<usize>, ImportError> {
        let unreadable = |reason| ImportError::Unreadable { path: path.to_owned(), reason };
        if self.text.len() + bytes.len() > INPUT_BYTES {
            return Err(unreadable(format!("a model may have at most {} MiB of text", INPUT_BYTES >> 20)));
        }
        let mut text = pipta_syntax::encoding::decode(bytes).map_err(|error| unreadable(error.to_string()))?.text;
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        let range = self.text.len()..self.text.len() + text.len();
        self.line_starts.push(range.start);
        self.line_starts.extend(text.match_indices('\n').map(|(offset, _)| range.start + offset + 1));
        self.text.push_str(&text);
        // The separator gives the end of each file a place of its own.
        self.text.push('\n');
        self.files.push((path.to_owned(), range.clone()));
        Ok(range)
    }

    /// Adds a file that the directive at `place` includes.
    pub(crate) fn include(&mut self, path: &Path, place: Place) -> Result<Range<usize>, ImportError> {
        let range = self.add(path, &read(path)?)?;
        self.includes.push((range.clone(), self.outermost(place)));
        Ok(range)
    }

    /// The `#include` of the main file that leads to `place`, or `place` itself if none does.
    pub(crate) fn outermost(&self, place: Place) -> Place {
        let offset = place.0 as usize;
        let next = self.includes.partition_point(|(range, _)| range.end < offset);
        self.includes.get(next).filter(|(range, _)| range.start <= offset).map_or(place, |(_, directive)| *directive)
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn position(&self, place: Place) -> Position {
        let offset = place.0 as usize;
        let (path, range) = &self.files[self.files.partition_point(|(_, range)| range.start <= offset) - 1];
        let line_of = |offset| self.line_starts.partition_point(|&start| start <= offset) - 1;
        let line = line_of(offset);
        let column = self.text.get(self.line_starts[line]..offset).map_or(0, |before| before.chars().count());
        Position { path: path.clone(), line: line - line_of(range.start) + 1, column: column + 1 }
    }

    pub(crate) fn refusal(&self, refusals: impl Into<Refusals>) -> ImportError {
        let refused = |Remark { place, message }| ImportError::Refused { position: self.position(place), message };
        let mut errors: Vec<_> = refusals.into().0.into_iter().map(refused).collect();
        if errors.len() == 1 { errors.remove(0) } else { ImportError::Several(errors) }
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = Range<usize>> {
        self.files.iter().map(|(_, range)| range.clone())
    }
}
