//! The symbols of a document, and of all the models in the editor's folders.

use std::collections::{HashSet, VecDeque};
use std::path::{Path, PathBuf};

use pipta_ide::symbols::{Outline, outline, search};
use pipta_polyhedra::Cancel;
use pipta_report::Snapshot;
use pipta_syntax::{Symbol, SymbolKind as Kind, encoding};
use tower_lsp::lsp_types::{DocumentSymbol, DocumentSymbolResponse, SymbolInformation, SymbolKind, Url};

use crate::convert;
use crate::editor::Editor;
use crate::view::View;

/// A search runs at each keystroke, and a folder may be a whole home directory. So it stops at so many results,
/// directory entries, and bytes of models that are not open.
const MOST_RESULTS: usize = 1000;
const MOST_ENTRIES: usize = 50_000;
const MOST_BYTES: u64 = 8 << 20;

/// The editor's lists of the kinds that it knows.
const DOCUMENT_KINDS: &str = "textDocument.documentSymbol.symbolKind.valueSet";
const WORKSPACE_KINDS: &str = "workspace.symbol.symbolKind.valueSet";

pub(crate) fn of_document(view: &View) -> DocumentSymbolResponse {
    if view.editor.supports("textDocument.documentSymbol.hierarchicalDocumentSymbolSupport") {
        DocumentSymbolResponse::Nested(nested(view, outline(&view.snapshot)))
    } else {
        DocumentSymbolResponse::Flat(matching(view, "", DOCUMENT_KINDS))
    }
}

/// The open documents first, as they are in the editor.
pub(crate) fn of_workspace(open: Vec<View>, query: &str, editor: &Editor, cancel: &Cancel) -> Vec<SymbolInformation> {
    // Folders may lie within one another.
    let mut known: HashSet<_> = open.iter().map(|view| convert::identity(&view.uri)).collect();
    let mut bytes_left = MOST_BYTES;
    let closed =
        models_in(&editor.folders, cancel).into_iter().take_while(|_| !cancel.is_cancelled()).filter_map(|path| {
            let uri = Url::from_file_path(&path).ok().filter(|uri| known.insert(convert::identity(uri)))?;
            bytes_left = bytes_left.checked_sub(path.metadata().ok()?.len())?;
            let text = encoding::decode(&std::fs::read(path).ok()?).ok()?.text;
            Some(View {
                uri,
                version: 0,
                snapshot: Snapshot::new(&text),
                editor: editor.clone(),
                limits: Default::default(),
            })
        });
    open.into_iter().chain(closed).flat_map(|view| matching(&view, query, WORKSPACE_KINDS)).take(MOST_RESULTS).collect()
}

/// The model files, shallowest first. What cannot be read is passed over, and so are links, hidden names and build outputs.
fn models_in(folders: &[PathBuf], cancel: &Cancel) -> Vec<PathBuf> {
    let mut waiting: VecDeque<_> = folders.iter().cloned().collect();
    let (mut models, mut entries_left) = (Vec::new(), MOST_ENTRIES);
    while let Some(folder) = waiting.pop_front().filter(|_| entries_left > 0 && !cancel.is_cancelled()) {
        for entry in folder.read_dir().into_iter().flatten().flatten().take(entries_left) {
            entries_left -= 1;
            let name = entry.file_name();
            let is_model =
                Path::new(&name).extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pipta"));
            match entry.file_type() {
                _ if name.as_encoded_bytes().starts_with(b".") || name == "target" || name == "node_modules" => {}
                Ok(kind) if kind.is_dir() => waiting.push_back(entry.path()),
                Ok(kind) if kind.is_file() && is_model => models.push(entry.path()),
                _ => {}
            }
        }
    }
    models
}

#[expect(deprecated, reason = "the protocol's type has the field")]
fn nested(view: &View, entries: Vec<Outline>) -> Vec<DocumentSymbol> {
    let convert = |Outline { symbol, whole, detail, children }| DocumentSymbol {
        name: symbol.name.clone(),
        detail: Some(detail),
        kind: view.editor.kind(DOCUMENT_KINDS, kind(symbol), basic),
        tags: None,
        deprecated: None,
        range: view.range(whole),
        selection_range: view.range(symbol.span),
        children: (!children.is_empty()).then(|| nested(view, children)),
    };
    entries.into_iter().map(convert).collect()
}

#[expect(deprecated, reason = "the protocol's type has the field")]
fn matching(view: &View, query: &str, kinds: &str) -> Vec<SymbolInformation> {
    let convert = |(symbol, owner): (&Symbol, Option<&str>)| SymbolInformation {
        name: symbol.name.clone(),
        kind: view.editor.kind(kinds, kind(symbol), basic),
        tags: None,
        deprecated: None,
        location: view.location(symbol.span),
        container_name: owner.map(String::from),
    };
    search(&view.snapshot, query).map(convert).collect()
}

fn kind(symbol: &Symbol) -> SymbolKind {
    match symbol.kind {
        Kind::Constant => SymbolKind::CONSTANT,
        Kind::Parameter | Kind::Index => SymbolKind::TYPE_PARAMETER,
        Kind::Clock => SymbolKind::PROPERTY,
        Kind::Variable if symbol.indexed => SymbolKind::ARRAY,
        Kind::Variable => SymbolKind::VARIABLE,
        Kind::Action | Kind::Label => SymbolKind::EVENT,
        Kind::Automaton => SymbolKind::CLASS,
        Kind::Location => SymbolKind::ENUM_MEMBER,
        Kind::Cost => SymbolKind::NUMBER,
        Kind::Goal | Kind::Measure | Kind::Requirement => SymbolKind::INTERFACE,
    }
}

/// The nearest kind that every editor knows.
fn basic(kind: SymbolKind) -> SymbolKind {
    match kind {
        SymbolKind::EVENT => SymbolKind::METHOD,
        SymbolKind::ENUM_MEMBER => SymbolKind::ENUM,
        _ => SymbolKind::VARIABLE,
    }
}
