//! From files to a checked `.pipta` text.

use std::path::{Path, PathBuf};

use pipta_model::Rational;
use pipta_syntax::Severity;

use crate::error::{ImportError, Place, Refusals, Remark, shortened};
use crate::format::Format;
use crate::imported::Imported;
use crate::limits::Fuel;
use crate::network::print::print;
use crate::settings::Settings;
use crate::sources::{self, Sources};
use crate::{imitator, passes, prism, tchecker};

#[derive(Clone, Debug, Default)]
pub struct ImportOptions {
    /// `None` goes by the file's extension, or else its text.
    pub format: Option<Format>,
    /// IMITATOR's property, or PRISM's properties.
    pub property: Option<PathBuf>,
    /// TChecker's labels, or `PROCESS.LOCATION`s, which the goal asks for all at once.
    pub labels: Vec<String>,
    /// Values for constants and parameters. A truth value is 0 or 1.
    pub settings: Vec<(String, Rational)>,
}

/// A file that has been read already. Its path names it in messages, and is where its includes are looked for.
#[derive(Clone, Copy, Debug)]
pub struct File<'a> {
    pub path: &'a Path,
    pub bytes: &'a [u8],
}

pub fn import(path: &Path, options: &ImportOptions) -> Result<Imported, ImportError> {
    let bytes = sources::read(path)?;
    let property =
        options.property.as_deref().map(|path| sources::read(path).map(|bytes| (path, bytes))).transpose()?;
    import_files(File { path, bytes: &bytes }, property.as_ref().map(|(path, bytes)| File { path, bytes }), options)
}

/// Like [`import`], with `property` in the place of `options.property`.
pub fn import_files(model: File, property: Option<File>, options: &ImportOptions) -> Result<Imported, ImportError> {
    let mut sources = Sources::default();
    let main = sources.add(model.path, model.bytes)?;
    let format = format(model.path, sources.text(), property.is_some(), options)?;
    let files =
        if format == Format::Imitator { imitator::load(&mut sources, model.path, main.clone())? } else { Vec::new() };
    let property = property.map(|file| sources.add(file.path, file.bytes)).transpose()?;

    let (text, settings) = (sources.text(), Settings::new(&options.settings));
    let (fuel, main_end) = (Fuel::for_input(text.len()), Place::at(main.end));
    let (refusal, refusals) = (|remark: Remark| sources.refusal(remark), |all: Refusals| sources.refusal(all));
    let usage = |message: String| ImportError::Usage(format!("{}: {message}", model.path.display()));
    let draft = match format {
        Format::Imitator => imitator::read(text, &files, property, &settings, &fuel).map_err(refusals)?,
        Format::Prism => prism::read(text, main, property, &settings, &fuel).map_err(refusals)?,
        Format::TChecker => tchecker::read(text, main, &options.labels, &fuel)
            .map_err(refusal)?
            .map_err(|label| usage(format!("--labels: no location has the label `{}`", shortened(label))))?,
    };
    if let Some(name) = settings.unknown() {
        return Err(usage(format!("--set: the model has no constant or parameter `{}`", shortened(name))));
    }
    if draft.network.automata.is_empty() {
        return Err(refusal(Remark {
            place: Place::default(),
            message: format!("this {format} model has no automaton"),
        }));
    }
    let network = passes::finish(draft, format, &fuel).map_err(refusal)?;

    let name =
        shortened(&model.path.file_name().unwrap_or_default().to_string_lossy()).replace(['\u{2028}', '\u{2029}'], " ");
    let printed = print(&network, &format!("Imported from the {format} model {name}."), main_end).map_err(refusal)?;
    let checked = pipta_syntax::check(&printed.text);
    if let Some(error) = checked.diagnostics.iter().find(|diagnostic| diagnostic.severity == Severity::Error) {
        let message = format!("this has no equivalent in pipta: {}", error.message);
        let place = printed.origin(error.span.start).map(|index| printed.origins[index].1);
        return Err(refusal(Remark { place: place.unwrap_or_default(), message }));
    }
    Ok(Imported::new(checked, format, sources, network, printed))
}

fn format(path: &Path, text: &str, has_property: bool, options: &ImportOptions) -> Result<Format, ImportError> {
    let known = options.format.or_else(|| Format::of_path(path)).map(Ok).or_else(|| Format::of_text(path, text));
    let problem = match known.transpose().map_err(|why| ImportError::Usage(format!("{}: {why}", path.display())))? {
        None => "cannot tell its format: name it .imi, .prism, .nm, .pm or .tck, or give --from",
        Some(Format::TChecker) if has_property => "TChecker has no property files; --labels makes a goal",
        Some(Format::Imitator | Format::Prism) if !options.labels.is_empty() => {
            "--labels is for TChecker models; give this one a --property"
        }
        Some(format) => return Ok(format),
    };
    Err(ImportError::Usage(format!("{}: {problem}", path.display())))
}
