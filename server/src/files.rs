//! The files that a command line names.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use pipta_syntax::encoding::{self, Decoded};
use pipta_syntax::limits::FILE_SIZE;

use crate::output;
use crate::status::Failure;

pub(crate) fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(crate) fn name(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

/// A file's text, or that of standard input for `-`.
pub(crate) fn read(path: &Path) -> Result<Decoded, Failure> {
    let unreadable = |why: String| Failure::usage(format!("cannot read {}: {why}", name(path)));
    let mut bytes = Vec::new();
    // One byte past the limit is enough for `decode` to refuse it.
    let mut read_from = |source: &mut dyn Read| source.take(FILE_SIZE as u64 + 1).read_to_end(&mut bytes);
    let size = match is_stdin(path) {
        true => read_from(&mut io::stdin()),
        false => std::fs::File::open(path).and_then(|mut file| read_from(&mut file)),
    };
    size.map_err(|error| unreadable(output::cause(&error)))?;
    encoding::decode(&bytes).map_err(|error| unreadable(error.to_string()))
}

/// The paths, with each folder replaced by the `.pipta` files below it, in order of name.
pub(crate) fn expand(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Failure> {
    let mut files = Vec::new();
    for path in paths {
        if is_stdin(path) || !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let before = files.len();
        walk(path, &mut files)?;
        if files.len() == before {
            return Err(Failure::usage(format!("there is no .pipta file in {}", name(path))));
        }
    }
    let mut seen = std::collections::HashSet::new();
    files.retain(|file| seen.insert(file.clone()));
    Ok(files)
}

/// Skips what is hidden, and follows no link to a folder, which could lead in a circle.
fn walk(folder: &Path, files: &mut Vec<PathBuf>) -> Result<(), Failure> {
    let entries = folder.read_dir().and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let unreadable = |error| Failure::usage(format!("cannot read {}: {}", name(folder), output::cause(&error)));
    let mut entries = entries.map_err(unreadable)?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_key(|entry| entry.file_name());
    for entry in entries {
        let path = entry.path();
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            walk(&path, files)?;
        } else if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pipta")) && path.is_file() {
            files.push(path);
        }
    }
    Ok(())
}
