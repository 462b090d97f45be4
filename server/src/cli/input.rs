//! From the paths on a command line to checked models.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use pipta_model::Rational;
use pipta_syntax::encoding::{self, Decoded};
use pipta_syntax::limits::FILE_SIZE;
use pipta_syntax::{Diagnostic, Lowered, Severity};

use super::import::{self, ForeignOptions};
use super::output::{self, Colour};
use super::{Failure, human};
use crate::snapshot::Snapshot;

/// How to read a model.
#[derive(clap::Args, Default)]
pub(super) struct ModelOptions {
    /// Fix a parameter, which then leaves the answer, or override a constant (repeatable)
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    pub(super) set: Vec<(String, Rational)>,

    #[command(flatten)]
    pub(super) foreign: ForeignOptions,
}

pub(super) fn setting(text: &str) -> Result<(String, Rational), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, such as delay=3/2")?;
    let number = pipta_syntax::parse_number(match value.trim() {
        "true" | "True" => "1",
        "false" | "False" => "0",
        number => number,
    });
    Ok((name.trim().to_owned(), number.ok_or(format!("`{value}` is not a number; write it like 2, 0.5 or 3/2"))?))
}

/// A model as given on the command line.
pub(super) struct Input {
    /// Its path as the user wrote it.
    pub(super) name: String,
    pub(super) snapshot: Snapshot,
}

impl Input {
    /// The model, for a command that cannot go on without it. Errors are shown on standard error.
    pub(super) fn lowered(&self) -> Result<&Lowered, Failure> {
        self.snapshot.lowered().ok_or_else(|| self.refuse(&self.snapshot.checked.diagnostics, "has errors"))
    }

    /// Shows the errors among `diagnostics` on standard error, and fails with the name followed by `why`.
    pub(super) fn refuse(&self, diagnostics: &[Diagnostic], why: &str) -> Failure {
        let errors: Vec<_> =
            diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error).cloned().collect();
        output::note(&human::diagnostics(self, &errors, Colour::of(&io::stderr())));
        Failure::model(format!("{} {why}", self.name))
    }
}

/// The one way in which a command gets a model. Errors in its text are no failure: they are in the snapshot.
pub(super) fn load(path: &Path, options: &ModelOptions) -> Result<Input, Failure> {
    let name = name(path);
    if options.foreign.applies_to(path)? {
        let (text, checked) = import::translate(path, options)?.against_original();
        return Ok(Input { name, snapshot: Snapshot::of(&text, checked) });
    }
    let text = read(path)?.text;
    let checked = pipta_syntax::check_with(&text, &options.set);
    let checked = checked.map_err(|error| Failure::usage(format!("{name}: --set: {error}")))?;
    Ok(Input { name, snapshot: Snapshot::of(&text, checked) })
}

pub(super) fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(super) fn name(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

/// A file's text, or that of standard input for `-`.
pub(super) fn read(path: &Path) -> Result<Decoded, Failure> {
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
pub(super) fn expand(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Failure> {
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
