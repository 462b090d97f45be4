//! Hovers, inlay hints and code lenses.

use std::time::{Duration, Instant};

use pipta_ide::exploration::Zones;
use pipta_ide::hover::{self, Markup};
use pipta_ide::{hints, lenses};
use pipta_polyhedra::{Budget, Cancel};
use serde::Deserialize;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use crate::backend::Backend;
use crate::capabilities::PANEL_COMMAND;
use crate::convert;
use crate::view::View;

/// How long a hover waits for the zones, and how long it may then spend on geometry.
const HOVER_PATIENCE: Duration = Duration::from_millis(3);

impl Backend {
    /// A hover runs on the main thread, since the others may all be busy.
    pub(crate) async fn hover_at(&self, position: &TextDocumentPositionParams) -> Result<Option<Hover>> {
        let (view, offset) = self.view_at(position)?;
        let mut zones = Zones::Computing;
        if let Some(mut coming) =
            hover::wants_zones(&view.snapshot, offset).then(|| self.explorations().request(&view)).flatten()
        {
            let is_known = |zones: &Zones| !matches!(zones, Zones::Computing);
            drop(tokio::time::timeout(HOVER_PATIENCE, coming.wait_for(is_known)).await);
            zones = coming.borrow().clone();
        }
        let formats = view.editor.capability("textDocument.hover.contentFormat").as_array().into_iter().flatten();
        let (kind, markup) = match formats.filter_map(|format| MarkupKind::deserialize(format).ok()).next() {
            Some(MarkupKind::Markdown) => (MarkupKind::Markdown, Markup::Markdown(view.uri.as_str())),
            Some(MarkupKind::PlainText) | None => (MarkupKind::PlainText, Markup::Plain),
        };
        let budget = Budget::new(Some(Instant::now() + HOVER_PATIENCE), Cancel::default());
        Ok(hover::at(&view.snapshot, offset, &zones, markup, &budget).map(|hover| Hover {
            contents: HoverContents::Markup(MarkupContent { kind, value: hover.text }),
            range: Some(view.range(hover.span)),
        }))
    }

    pub(crate) async fn hints(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        let view = self.view_for_reading(&params.text_document)?;
        let span = convert::span(&view.snapshot.lines, params.range, view.editor.unit);
        self.compute(move |_| {
            let hints = hints::within(&view.snapshot, span).into_iter().map(|hint| InlayHint {
                position: view.position(hint.offset),
                label: hint.label.into(),
                kind: hint.attached.then_some(InlayHintKind::TYPE),
                text_edits: None,
                tooltip: None,
                padding_left: Some(!hint.attached),
                padding_right: None,
                data: None,
            });
            Some(hints.collect())
        })
        .await
    }

    /// Lenses are answered before any later edit is taken in, so a verdict is that of the present text.
    pub(crate) fn lenses(&self, document: &TextDocumentIdentifier) -> Result<Option<Vec<CodeLens>>> {
        let view = self.view_for_reading(document)?;
        let lenses = lenses::all(&view.snapshot).into_iter().map(|lens| CodeLens {
            range: view.range(lens.span),
            command: Some(Command::new(lens.title, PANEL_COMMAND.into(), Some(vec![view.uri.as_str().into()]))),
            data: None,
        });
        Ok(Some(lenses.collect()))
    }

    /// An editor asks for lenses and hints when a document comes on screen, so hovers may follow.
    fn view_for_reading(&self, document: &TextDocumentIdentifier) -> Result<View> {
        let view = self.view(document)?;
        self.explorations().prepare(&view);
        Ok(view)
    }
}
