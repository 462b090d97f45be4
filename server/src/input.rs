//! From the paths on a command line to checked models.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use pipta_formats::{File, Format, ImportError, ImportOptions, Imported};
use pipta_model::Rational;
use pipta_report::Snapshot;
use pipta_syntax::limits::FILE_SIZE;

use crate::status::Failure;
use crate::{files, output};

/// How to read a model.
#[derive(clap::Args, Default)]
pub(crate) struct ModelOptions {
    /// Fix a parameter, which then leaves the answer, or override a constant (repeatable)
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    pub(crate) set: Vec<(String, Rational)>,

    #[command(flatten)]
    pub(crate) foreign: ForeignOptions,
}

pub(crate) fn setting(text: &str) -> Result<(String, Rational), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, such as delay=3/2")?;
    let number = pipta_syntax::parse_number(match value.trim() {
        "true" | "True" => "1",
        "false" | "False" => "0",
        number => number,
    });
    Ok((name.trim().to_owned(), number.ok_or(format!("`{value}` is not a number; write it like 2, 0.5 or 3/2"))?))
}

/// How to read a model of another tool.
#[derive(clap::Args, Default)]
pub(crate) struct ForeignOptions {
    /// Make goals of an IMITATOR property or a PRISM properties file
    #[arg(long, value_name = "FILE")]
    pub(crate) property: Option<PathBuf>,

    /// Make a goal of these TChecker labels, or PROCESS.LOCATIONs, all at once
    #[arg(long, value_name = "LABEL,...", value_delimiter = ',')]
    pub(crate) labels: Vec<String>,

    /// The tool that the model is written for, if its extension does not tell
    #[arg(long, value_name = "TOOL")]
    pub(crate) from: Option<Tool>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Tool {
    Imitator,
    Prism,
    Tchecker,
}

impl ForeignOptions {
    /// Whether `path` is to be imported. These options make no sense for a file that is not.
    pub(crate) fn applies_to(&self, path: &Path) -> Result<bool, Failure> {
        let foreign = self.from.is_some() || Format::of_path(path).is_some();
        if !foreign && (self.property.is_some() || !self.labels.is_empty()) {
            let name = files::name(path);
            return Err(Failure::usage(format!(
                "{name}: --property and --labels are for other tools' models; write a `goal`"
            )));
        }
        Ok(foreign)
    }
}

/// A model as given on the command line.
pub(crate) struct Input {
    /// The file's path as the user wrote it.
    pub(crate) name: String,
    pub(crate) snapshot: Snapshot,
}

/// The one way in which a command gets a model. Errors in its text are no failure: they are in the snapshot.
pub(crate) fn load(path: &Path, options: &ModelOptions) -> Result<Input, Failure> {
    let name = files::name(path);
    if options.foreign.applies_to(path)? {
        let (text, checked) = translate(path, options)?.against_original();
        return Ok(Input { name, snapshot: Snapshot::of(&text, checked) });
    }
    let text = files::read(path)?.text;
    let checked = pipta_syntax::check_with(&text, &options.set);
    let checked = checked.map_err(|error| Failure::usage(format!("{name}: --set: {error}")))?;
    Ok(Input { name, snapshot: Snapshot::of(&text, checked) })
}

/// Imports a file, and lists what was left out on standard error.
pub(crate) fn translate(path: &Path, options: &ModelOptions) -> Result<Imported, Failure> {
    let imported = translate_quietly(path, options)?;
    output::notes(imported.notes.iter().map(|note| format!("{}: {}", note.position, note.message)));
    Ok(imported)
}

pub(crate) fn translate_quietly(path: &Path, options: &ModelOptions) -> Result<Imported, Failure> {
    let ForeignOptions { property, labels, from } = &options.foreign;
    let format = from.map(|tool| match tool {
        Tool::Imitator => Format::Imitator,
        Tool::Prism => Format::Prism,
        Tool::Tchecker => Format::TChecker,
    });
    let labels = labels.iter().map(|label| label.trim().to_owned()).collect();
    let options = ImportOptions { format, property: property.clone(), labels, settings: options.set.clone() };
    let imported = if files::is_stdin(path) {
        let mut bytes = Vec::new();
        let read = io::stdin().take(FILE_SIZE as u64 + 1).read_to_end(&mut bytes);
        read.map_err(|error| Failure::usage(format!("cannot read -: {}", output::cause(&error))))?;
        let property = property.as_deref().map(|path| files::read(path).map(|read| (path, read.text))).transpose()?;
        let property = property.as_ref().map(|(path, text)| File { path, bytes: text.as_bytes() });
        pipta_formats::import_files(File { path, bytes: &bytes }, property, &options)
    } else {
        pipta_formats::import(path, &options)
    };
    imported.map_err(|error| match error {
        ImportError::Refused { .. } => Failure::model(error.to_string()),
        _ => Failure::usage(error.to_string()),
    })
}
