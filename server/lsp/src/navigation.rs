//! References, renaming, folds and selections as the protocol has them.

use pipta_ide::{folding, navigation, selection};
use pipta_syntax::{Access, SymbolKind};
use tower_lsp::jsonrpc::{Error, ErrorCode};
use tower_lsp::lsp_types::{
    DocumentHighlight, DocumentHighlightKind, FoldingRange, FoldingRangeKind, Location, SelectionRange,
};

use crate::convert::error;
use crate::view::View;

pub(crate) fn references(view: &View, offset: u32, with_declaration: bool) -> Vec<Location> {
    let is_label = |id| view.snapshot.checked.names.symbol(id).kind == SymbolKind::Label;
    let mut occurrences = navigation::occurrences(&view.snapshot, offset);
    occurrences.retain(|found| with_declaration || found.access != Access::Declaration || is_label(found.symbol));
    occurrences.iter().map(|found| view.location(found.span)).collect()
}

pub(crate) fn highlights(view: &View, offset: u32) -> Vec<DocumentHighlight> {
    let highlights = navigation::occurrences(&view.snapshot, offset).into_iter().map(|found| {
        let kind = match found.access {
            Access::Declaration => DocumentHighlightKind::TEXT,
            Access::Read => DocumentHighlightKind::READ,
            Access::Write => DocumentHighlightKind::WRITE,
        };
        DocumentHighlight { range: view.range(found.span), kind: Some(kind) }
    });
    highlights.collect()
}

/// The protocol's `RequestFailed`, whose message editors show to the user.
pub(crate) fn refusal(message: String) -> Error {
    error(ErrorCode::ServerError(-32803), message)
}

pub(crate) fn folds(view: &View) -> Vec<FoldingRange> {
    let most = view
        .editor
        .capability("textDocument.foldingRange.rangeLimit")
        .as_u64()
        .map_or(usize::MAX, |most| most as usize);
    let has_kind = view.editor.lists("textDocument.foldingRange.foldingRangeKind.valueSet", "comment") != Some(false);
    let folds = folding::folds(&view.snapshot).into_iter().take(most).map(|fold| FoldingRange {
        start_line: fold.first,
        end_line: fold.last,
        kind: (fold.comment && has_kind).then_some(FoldingRangeKind::Comment),
        ..Default::default()
    });
    folds.collect()
}

pub(crate) fn selection(view: &View, offset: u32) -> SelectionRange {
    let outermost_first = selection::selections(&view.snapshot, offset).into_iter().rev();
    let chain = outermost_first.fold(None, |parent: Option<SelectionRange>, span| {
        Some(SelectionRange { range: view.range(span), parent: parent.map(Box::new) })
    });
    chain.unwrap_or_default()
}
