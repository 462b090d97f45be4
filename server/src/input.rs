//! From the paths on a command line to checked models.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use pipta_formats::{File, Format, ImportError, ImportOptions, Imported};
use pipta_model::Rational;
use pipta_report::Snapshot;
use pipta_syntax::Checked;
use pipta_syntax::foreign::Reading;
use pipta_syntax::limits::FILE_SIZE;

use crate::status::Failure;
use crate::{files, output};

/// How to read a model.
#[derive(clap::Args, Default)]
pub(crate) struct ModelOptions {
    /// Fix a parameter, which then leaves the answer, or override a constant (repeatable, or several between commas)
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting, value_delimiter = ',')]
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
    /// Answer an IMITATOR property or a PRISM properties file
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

/// A model as given on the command line.
pub(crate) struct Input {
    /// The file's path as the user wrote it.
    pub(crate) name: String,
    pub(crate) snapshot: Snapshot,
}

/// The one way in which a command gets a model. Errors in its text are no failure: they are in the snapshot.
pub(crate) fn load(path: &Path, options: &ModelOptions) -> Result<Input, Failure> {
    load_with(path, options, |imported| {
        list_notes(&imported);
        imported.against_original()
    })
}

/// Like [`load`], for a report that shows nothing of an imported text.
pub(crate) fn load_for_report(path: &Path, options: &ModelOptions) -> Result<Input, Failure> {
    load_with(path, options, |imported| {
        let notes: Vec<_> = imported.notes.iter().filter(|note| !note.on_text).map(ToString::to_string).collect();
        output::notes(notes.into_iter());
        imported.in_original_terms()
    })
}

fn load_with(path: &Path, options: &ModelOptions, place: fn(Imported) -> (String, Checked)) -> Result<Input, Failure> {
    let (name, foreign) = (files::name(path), &options.foreign);
    let (text, checked) = if foreign.from.is_some() || Format::of_path(path).is_some() {
        place(translate_quietly(path, options)?)
    } else {
        let text = files::read(path)?.text;
        let checked = pipta_syntax::check_with(&text, &options.set);
        let is_own = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pipta"))
            || checked.as_ref().is_ok_and(|checked| checked.lowered.is_some());
        if !is_own && Format::of_text(path, &text).is_some() && pipta_syntax::check(&text).lowered.is_none() {
            place(import(path, Some(text.as_bytes()), options)?)
        } else if foreign.property.is_some() || !foreign.labels.is_empty() {
            return Err(Failure::usage(format!(
                "{name}: --property and --labels are for other tools' models; write a `goal`"
            )));
        } else {
            (text, checked.map_err(|error| Failure::usage(format!("{name}: --set: {error}")))?)
        }
    };
    Ok(Input { name, snapshot: Snapshot::of(&text, checked) })
}

/// Lists on standard error what was left out or chosen.
pub(crate) fn list_notes(imported: &Imported) {
    let left_out = imported.properties.iter().filter_map(|property| match &property.reading {
        Reading::LeftOut(why) => Some(format!("{}: this property is left out: {why}", property.position)),
        _ => None,
    });
    output::notes(imported.notes.iter().map(ToString::to_string).chain(left_out).collect::<Vec<_>>().into_iter());
}

pub(crate) fn translate_quietly(path: &Path, options: &ModelOptions) -> Result<Imported, Failure> {
    let mut bytes = Vec::new();
    if files::is_stdin(path) {
        let read = io::stdin().take(FILE_SIZE as u64 + 1).read_to_end(&mut bytes);
        read.map_err(|error| Failure::usage(format!("cannot read -: {}", output::cause(&error))))?;
    }
    import(path, files::is_stdin(path).then_some(&bytes), options)
}

/// `bytes` are those of the model, if it has been read already.
fn import(path: &Path, bytes: Option<&[u8]>, options: &ModelOptions) -> Result<Imported, Failure> {
    let ForeignOptions { property, labels, from } = &options.foreign;
    let format = from.map(|tool| match tool {
        Tool::Imitator => Format::Imitator,
        Tool::Prism => Format::Prism,
        Tool::Tchecker => Format::TChecker,
    });
    let labels = labels.iter().map(|label| label.trim().to_owned()).collect();
    let options = ImportOptions { format, property: property.clone(), labels, settings: options.set.clone() };
    let imported = if let Some(bytes) = bytes {
        let property = property.as_deref().map(|path| files::read(path).map(|read| (path, read.text))).transpose()?;
        let property = property.as_ref().map(|(path, text)| File { path, bytes: text.as_bytes() });
        pipta_formats::import_files(File { path, bytes }, property, &options)
    } else {
        pipta_formats::import(path, &options)
    };
    imported.map_err(|error| match error {
        ImportError::Refused { .. } => Failure::model(error.to_string()),
        ImportError::Several(errors) => Failure {
            more: errors[1..].iter().map(ToString::to_string).collect(),
            ..Failure::model(errors[0].to_string())
        },
        _ => Failure::usage(error.to_string()),
    })
}
