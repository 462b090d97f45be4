//! Hovers, inlay hints, code lenses, and the code actions that take an analysis to find.

use std::time::{Duration, Instant};

use pipta_analysis::Limits;
use pipta_ide::exploration::Zones;
use pipta_ide::hover::{self, Markup};
use pipta_ide::{hints, lenses, refactor, repair};
use pipta_polyhedra::{Budget, Cancel};
use pipta_process::limits::MIB;
use pipta_syntax::{Fix, Span};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use crate::backend::Backend;
use crate::editor::Editor;
use crate::view::View;
use crate::{actions, convert};

/// How long a hover waits for the zones, and how long it may then spend on geometry.
const HOVER_PATIENCE: Duration = Duration::from_millis(3);
/// Editors ask for code actions whenever the cursor moves.
const ACTION_TIMEOUT: Duration = Duration::from_secs(2);
const ACTION_MEMORY: usize = 256 * MIB;
/// A larger implementation is for `pipta implement`.
const MAX_IMPLEMENTED_STATES: usize = 5000;
/// Provided by the editor.
const PANEL_COMMAND: &str = "pipta.showPanel";

impl Backend {
    /// On the main thread, since the others may all be busy.
    pub(crate) async fn hover_at(&self, position: &TextDocumentPositionParams) -> Result<Option<Hover>> {
        let (view, offset) = self.view_at(position)?;
        let mut zones = Zones::Computing;
        if let Some(mut coming) =
            hover::wants_zones(&view.snapshot, offset).then(|| self.explorations.request(&view)).flatten()
        {
            let is_known = |zones: &Zones| !matches!(zones, Zones::Computing);
            drop(tokio::time::timeout(HOVER_PATIENCE, coming.wait_for(is_known)).await);
            zones = coming.borrow().clone();
        }
        let editor = self.editor();
        let formats =
            editor.capabilities.text_document.as_ref().and_then(|text| text.hover.as_ref()?.content_format.as_ref());
        let (kind, markup) = match formats.and_then(|formats| formats.first()) {
            Some(MarkupKind::PlainText) => (MarkupKind::PlainText, Markup::Plain),
            _ => (MarkupKind::Markdown, Markup::Markdown(view.uri.as_str())),
        };
        let budget = Budget::new(Some(Instant::now() + HOVER_PATIENCE), Cancel::default());
        Ok(hover::at(&view.snapshot, offset, &zones, markup, &budget).map(|hover| Hover {
            contents: HoverContents::Markup(MarkupContent { kind, value: hover.text }),
            range: Some(view.range(hover.span)),
        }))
    }

    pub(crate) async fn hints(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        let view = self.view_for_reading(&params.text_document)?;
        let span = convert::span(&view.snapshot.lines, params.range, view.unit);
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

    /// Answered before any later edit is taken in, so a verdict is that of the present text.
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
        self.explorations.prepare(&view);
        Ok(view)
    }

    pub(crate) async fn code_actions(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let view = self.view(&params.text_document)?;
        let (span, editor) = (view.span(params.range)?, self.editor());
        let open: Vec<_> = self.views().iter().map(|view| convert::identity(&view.uri)).collect();
        self.compute(move |cancel| {
            let limits =
                Limits { timeout: Some(ACTION_TIMEOUT), max_memory: Some(ACTION_MEMORY), cancel, ..Limits::default() };
            let request = Request { view: &view, span, editor: &editor, limits };
            let wanted = |kind| actions::wanted(&params.context, &kind);
            let repairs = wanted(CodeActionKind::QUICKFIX).then(|| request.repairs()).flatten();
            let rewrites = wanted(CodeActionKind::REFACTOR_REWRITE).then(|| request.rewrites());
            let extraction = wanted(CodeActionKind::REFACTOR_EXTRACT).then(|| request.implementation(&open)).flatten();
            let mut all: Vec<_> = repairs.into_iter().flatten().map(Into::into).collect();
            all.extend(actions::at(&view, span, &params.context, &editor));
            all.extend(rewrites.into_iter().flatten().chain(extraction).map(Into::into));
            Some(all)
        })
        .await
    }
}

/// One request for code actions.
struct Request<'a> {
    view: &'a View,
    span: Span,
    editor: &'a Editor,
    limits: Limits,
}

impl Request<'_> {
    fn action(&self, fix: Fix, kind: CodeActionKind) -> CodeAction {
        let edit = Some(self.view.workspace_edit(&fix.edits, self.editor));
        CodeAction { title: fix.title, kind: Some(kind), edit, is_preferred: Some(fix.preferred), ..Default::default() }
    }

    fn repairs(&self) -> Option<Vec<CodeAction>> {
        let repairs = repair::at(&self.view.snapshot, self.span, &self.limits)?;
        let findings = self.view.findings();
        let about = findings.iter().filter(|finding| finding.span == repairs.span);
        let about: Vec<_> = about.map(|finding| self.view.diagnostic(finding)).collect();
        let action =
            |fix| CodeAction { diagnostics: Some(about.clone()), ..self.action(fix, CodeActionKind::QUICKFIX) };
        Some(repairs.fixes.into_iter().map(action).collect())
    }

    fn rewrites(&self) -> Vec<CodeAction> {
        let budget = Budget::new(Some(Instant::now() + ACTION_TIMEOUT), self.limits.cancel.clone());
        let fixes = refactor::at(&self.view.snapshot, self.span.start, &budget);
        fixes.into_iter().map(|fix| self.action(fix, CodeActionKind::REFACTOR_REWRITE)).collect()
    }

    /// `open` has the identities of the open documents, which need not be on disk yet.
    fn implementation(&self, open: &[Vec<u8>]) -> Option<CodeAction> {
        let creates = self.editor.supports(|workspace| {
            Some(
                workspace
                    .workspace_edit
                    .as_ref()?
                    .resource_operations
                    .as_ref()?
                    .contains(&ResourceOperationKind::Create),
            )
        });
        let path = self.view.uri.to_file_path().ok().filter(|_| creates && self.view.uri.scheme() == "file")?;
        let limits = Limits { max_states: Some(MAX_IMPLEMENTED_STATES), ..self.limits.clone() };
        let file = refactor::implementation::at(&self.view.snapshot, self.span.start, &limits)?;
        let stem = path.file_stem()?.to_string_lossy();
        let numbers = [String::new()].into_iter().chain((2..100).map(|number| format!("-{number}")));
        let paths = numbers.map(|number| path.with_file_name(format!("{stem}-implementation{number}.pipta")));
        let mut free =
            paths.filter(|path| path.symlink_metadata().is_err()).filter_map(|path| Url::from_file_path(path).ok());
        let uri = free.find(|uri| !open.contains(&convert::identity(uri)))?;

        // Should the file appear in the meantime, the editor refuses the edit.
        let options = Some(CreateFileOptions { overwrite: Some(false), ignore_if_exists: Some(false) });
        let create = ResourceOp::Create(CreateFile { uri: uri.clone(), options, annotation_id: None });
        let title = format!("{} to {}", file.title, convert::file_name(&uri));
        let fill = TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier { uri, version: None },
            edits: vec![OneOf::Left(TextEdit::new(Range::default(), file.text))],
        };
        let operations = vec![DocumentChangeOperation::Op(create), DocumentChangeOperation::Edit(fill)];
        let edit =
            WorkspaceEdit { document_changes: Some(DocumentChanges::Operations(operations)), ..Default::default() };
        Some(CodeAction { title, kind: Some(CodeActionKind::REFACTOR_EXTRACT), edit: Some(edit), ..Default::default() })
    }
}
