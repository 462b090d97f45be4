//! From files to a checked `.pipta` text.

use std::path::{Path, PathBuf};

use pipta_model::Rational;
use pipta_syntax::{Checked, Severity, SourceMap, Span};

use crate::error::{ImportError, Note, Place, Remark, shortened};
use crate::format::Format;
use crate::limits::Fuel;
use crate::network::print::print;
use crate::settings::Settings;
use crate::sources::{self, Sources};
use crate::{imitator, passes, prism, tchecker};

#[derive(Clone, Debug, Default)]
pub struct ImportOptions {
    /// `None` goes by the file's extension.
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

#[derive(Debug)]
pub struct Imported {
    /// Formatted.
    pub text: String,
    /// Of `text`, and without errors.
    pub checked: Checked,
    /// In the order of the files.
    pub notes: Vec<Note>,
    sources: Sources,
    /// From each offset on, `text` comes from that place.
    origins: Vec<(usize, Place)>,
    /// The length of the main file, decoded.
    length: usize,
}

/// Characters of a line that a diagnostic marks.
const MAX_SPAN: usize = 200;

/// The entry of `origins` that covers an offset.
fn origin(origins: &[(usize, Place)], offset: u32) -> Option<usize> {
    origins.partition_point(|(start, _)| *start <= offset as usize).checked_sub(1)
}

impl Imported {
    /// The text of the main file, and the model with its source map and diagnostics pointing into that text: each at
    /// the line that its declaration, location, edge or goal comes from, or the `#include` that leads there. What comes
    /// from the property file points at the start. The tree and the names are still those of the imported text.
    pub fn against_original(self) -> (String, Checked) {
        let Self { mut checked, sources, origins, length, .. } = self;
        let original = &sources.text()[..length];
        let lines = |Place(start)| match original.get(start as usize..) {
            Some(rest) => {
                let line = rest.char_indices().take(MAX_SPAN).take_while(|(_, character)| *character != '\n');
                let length = line.last().map_or(0, |(offset, last)| rest[..offset + last.len_utf8()].trim_end().len());
                Span { start, end: start + length as u32 }
            }
            None => Span::default(),
        };
        let spans: Vec<_> = origins.iter().map(|(_, place)| sources.outermost(*place)).map(lines).collect();
        let relocate =
            |span: &mut Span| *span = origin(&origins, span.start).map(|index| spans[index]).unwrap_or_default();
        for diagnostic in &mut checked.diagnostics {
            diagnostic.fixes.clear();
            diagnostic.labels.iter_mut().map(|label| &mut label.span).chain([&mut diagnostic.span]).for_each(relocate);
        }
        checked.lowered.iter_mut().flat_map(|lowered| spans_of(&mut lowered.map)).for_each(relocate);
        (original.to_owned(), checked)
    }
}

fn spans_of(map: &mut SourceMap) -> impl Iterator<Item = &mut Span> {
    let SourceMap { parameters, clocks, variables, actions, automata, locations, goals, edges, .. } = map;
    let named = [parameters, clocks, variables, actions, automata, locations, goals].into_iter().flatten();
    let named = named.chain(&mut map.costs).chain(&mut map.measures).chain(&mut map.requirements);
    let named = named
        .chain(map.constants.iter_mut().map(|(named, _)| named))
        .flat_map(|named| [&mut named.span, &mut named.whole]);
    let edges = edges.iter_mut().flat_map(|edge| {
        let branches =
            edge.branches.iter_mut().flat_map(|branch| branch.probability.iter_mut().chain([&mut branch.whole]));
        branches.chain(&mut edge.action).chain(&mut edge.guard).chain([
            &mut edge.whole,
            &mut edge.head,
            &mut edge.distribution,
        ])
    });
    named.chain(edges).chain(map.invariants.iter_mut().flatten()).chain(&mut map.assumptions).chain(&mut map.sites)
}

pub fn import(path: &Path, options: &ImportOptions) -> Result<Imported, ImportError> {
    let bytes = sources::read(path)?;
    let property =
        options.property.as_deref().map(|path| sources::read(path).map(|bytes| (path, bytes))).transpose()?;
    import_files(File { path, bytes: &bytes }, property.as_ref().map(|(path, bytes)| File { path, bytes }), options)
}

/// Like [`import`], with `property` in the place of `options.property`.
pub fn import_files(model: File, property: Option<File>, options: &ImportOptions) -> Result<Imported, ImportError> {
    let format = format(model.path, property.is_some(), options)?;
    let mut sources = Sources::default();
    let main = sources.add(model.path, model.bytes)?;
    let files =
        if format == Format::Imitator { imitator::load(&mut sources, model.path, main.clone())? } else { Vec::new() };
    let property = property.map(|file| sources.add(file.path, file.bytes)).transpose()?;

    let (text, settings) = (sources.text(), Settings::new(&options.settings));
    let (fuel, length) = (Fuel::for_input(text.len()), main.len());
    let refusal = |remark| sources.refusal(remark);
    let usage = |message: String| ImportError::Usage(format!("{}: {message}", model.path.display()));
    let draft = match format {
        Format::Imitator => imitator::read(text, &files, property, &settings, &fuel).map_err(refusal)?,
        Format::Prism => prism::read(text, main, property, &settings, &fuel).map_err(refusal)?,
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
    let mut network = passes::finish(draft, format, &fuel).map_err(refusal)?;

    let name =
        shortened(&model.path.file_name().unwrap_or_default().to_string_lossy()).replace(['\u{2028}', '\u{2029}'], " ");
    let printed = print(&network, &format!("Imported from the {format} model {name}.")).map_err(refusal)?;
    let checked = pipta_syntax::check(&printed.text);
    if let Some(error) = checked.diagnostics.iter().find(|diagnostic| diagnostic.severity == Severity::Error) {
        let message = format!("this has no equivalent in pipta: {}", error.message);
        let place = origin(&printed.origins, error.span.start).map(|index| printed.origins[index].1);
        return Err(refusal(Remark { place: place.unwrap_or_default(), message }));
    }
    network.notes.sort();
    network.notes.dedup();
    let note = |Remark { place, message }| Note { position: sources.position(place), message };
    let notes = network.notes.into_iter().map(note).collect();
    Ok(Imported { text: printed.text, checked, notes, sources, origins: printed.origins, length })
}

fn format(path: &Path, has_property: bool, options: &ImportOptions) -> Result<Format, ImportError> {
    let problem = match options.format.or_else(|| Format::of_path(path)) {
        None => "cannot tell its format: name it .imi, .prism, .nm, .pm or .tck, or give --from",
        Some(Format::TChecker) if has_property => "TChecker has no property files; --labels makes a goal",
        Some(Format::Imitator | Format::Prism) if !options.labels.is_empty() => {
            "--labels is for TChecker models; give this one a --property"
        }
        Some(format) => return Ok(format),
    };
    Err(ImportError::Usage(format!("{}: {problem}", path.display())))
}
