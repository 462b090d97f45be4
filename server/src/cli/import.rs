//! `pipta import`, and the reading of other tools' models for every command.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::builder::styling::AnsiColor;
use pipta_formats::{File, Format, ImportError, ImportOptions, Imported};
use pipta_syntax::limits::FILE_SIZE;

use super::input::{self, ModelOptions};
use super::output::{self, Colour};
use super::{Failure, Outcome, Status};

const MAX_NOTES: usize = 30;

#[derive(clap::Args)]
#[command(after_help = "\
The meaning is kept, or the model is refused. What is left out or chosen is listed on standard error.

Examples:
  pipta import fischer.imi --property fischer.imiprop > fischer.pipta
  pipta import csma.nm --property deadline.pctl --set K=2
  pipta import fischer.tck --labels cs1,cs2")]
pub(super) struct Options {
    /// A model of IMITATOR (.imi), PRISM (.prism, .nm, .pm) or TChecker (.tck), or - with --from
    file: PathBuf,

    #[command(flatten)]
    model: ModelOptions,
}

/// How to read a model of another tool.
#[derive(clap::Args, Default)]
pub(super) struct ForeignOptions {
    /// Make goals of an IMITATOR property or a PRISM properties file
    #[arg(long, value_name = "FILE")]
    pub(super) property: Option<PathBuf>,

    /// Make a goal of these TChecker labels, or PROCESS.LOCATIONs, all at once
    #[arg(long, value_name = "LABEL,...", value_delimiter = ',')]
    pub(super) labels: Vec<String>,

    /// The tool that the model is written for, if its extension does not tell
    #[arg(long, value_name = "TOOL")]
    pub(super) from: Option<Tool>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Tool {
    Imitator,
    Prism,
    Tchecker,
}

impl ForeignOptions {
    /// Whether `path` is to be imported. These options make no sense for a file that is not.
    pub(super) fn applies_to(&self, path: &Path) -> Result<bool, Failure> {
        let foreign = self.from.is_some() || Format::of_path(path).is_some();
        if !foreign && (self.property.is_some() || !self.labels.is_empty()) {
            let name = input::name(path);
            return Err(Failure::usage(format!(
                "{name}: --property and --labels are for other tools' models; write a `goal`"
            )));
        }
        Ok(foreign)
    }
}

pub(super) fn run(options: &Options) -> Outcome {
    output::print(translate(&options.file, &options.model)?.text).map(|()| Status::Fine)
}

/// Imports a file, and lists what was left out on standard error.
pub(super) fn translate(path: &Path, options: &ModelOptions) -> Result<Imported, Failure> {
    let imported = quietly(path, options)?;
    note(imported.notes.iter().map(|note| format!("{}: {}", note.position, note.message)));
    Ok(imported)
}

pub(super) fn quietly(path: &Path, options: &ModelOptions) -> Result<Imported, Failure> {
    let ForeignOptions { property, labels, from } = &options.foreign;
    let format = from.map(|tool| match tool {
        Tool::Imitator => Format::Imitator,
        Tool::Prism => Format::Prism,
        Tool::Tchecker => Format::TChecker,
    });
    let labels = labels.iter().map(|label| label.trim().to_owned()).collect();
    let options = ImportOptions { format, property: property.clone(), labels, settings: options.set.clone() };
    let imported = if input::is_stdin(path) {
        let mut bytes = Vec::new();
        let read = io::stdin().take(FILE_SIZE as u64 + 1).read_to_end(&mut bytes);
        read.map_err(|error| Failure::usage(format!("cannot read -: {}", output::cause(&error))))?;
        let property = property.as_deref().map(|path| input::read(path).map(|read| (path, read.text))).transpose()?;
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

/// Lists remarks on standard error, short of a flood.
pub(super) fn note(notes: impl ExactSizeIterator<Item = String>) {
    let heading = Colour::of(&io::stderr()).strong(Some(AnsiColor::Blue), "note:");
    let more = notes.len().checked_sub(MAX_NOTES).filter(|more| *more > 0).map(|more| format!("… and {more} more"));
    for text in notes.take(MAX_NOTES).chain(more) {
        output::note(&format!("{heading} {}\n", output::printable(&text)));
    }
}
