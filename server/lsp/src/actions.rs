//! Code actions: the fixes of diagnostics, repairs, refactorings and implementations.

use std::time::Duration;

use pipta_analysis::Limits;
use pipta_ide::{refactor, repair};
use pipta_process::limits;
use pipta_report::codes;
use pipta_syntax::{Fix, Span};
use serde_json::json;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use crate::backend::Backend;
use crate::capabilities::{ACTION_LITERALS, APPLY_COMMAND};
use crate::convert;
use crate::view::View;

/// Editors ask for code actions whenever the cursor moves.
const TIMEOUT: Duration = Duration::from_secs(2);
/// A larger implementation is for `pipta implement`.
const MAX_IMPLEMENTED_STATES: usize = 5000;

impl Backend {
    pub(crate) async fn code_actions(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let view = self.view(&params.text_document)?;
        let span = view.span(params.range)?;
        let literals = view.editor.supports(ACTION_LITERALS);
        if !literals && !view.editor.supports("workspace.applyEdit") {
            return Ok(Some(Vec::new()));
        }
        let offer = move |action: CodeAction| match literals {
            true => action.into(),
            false => Command::new(action.title, APPLY_COMMAND.into(), Some(vec![json!(action.edit)])).into(),
        };
        let open: Vec<_> = self.views().iter().map(|view| convert::identity(&view.uri)).collect();
        self.compute(move |cancel| {
            let limits = Limits { cancel, ..limits::beside(&view.limits, TIMEOUT) };
            let request = Request { view: &view, span, limits };
            let wanted = |kind| is_wanted(&params.context, &kind);
            let fixes = wanted(CodeActionKind::QUICKFIX).then(|| request.quick_fixes());
            let rewrites = wanted(CodeActionKind::REFACTOR_REWRITE).then(|| request.rewrites());
            let extraction = wanted(CodeActionKind::REFACTOR_EXTRACT).then(|| request.implementation(&open)).flatten();
            Some(fixes.into_iter().chain(rewrites).flatten().chain(extraction).map(offer).collect())
        })
        .await
    }
}

/// Kinds form a tree: `refactor` asks for `refactor.rewrite` too.
fn is_wanted(context: &CodeActionContext, kind: &CodeActionKind) -> bool {
    let covers = |asked: &CodeActionKind| {
        let rest = kind.as_str().strip_prefix(asked.as_str());
        asked.as_str().is_empty() || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    };
    context.only.as_ref().is_none_or(|only| only.iter().any(covers))
}

/// One request for code actions.
struct Request<'a> {
    view: &'a View,
    span: Span,
    limits: Limits,
}

impl Request<'_> {
    fn action(&self, fix: &Fix, kind: CodeActionKind, diagnostics: Option<Vec<Diagnostic>>) -> CodeAction {
        let edit = Some(self.view.workspace_edit(&fix.edits));
        let is_preferred =
            self.view.editor.supports("textDocument.codeAction.isPreferredSupport").then_some(fix.preferred);
        CodeAction { title: fix.title.clone(), kind: Some(kind), diagnostics, edit, is_preferred, ..Default::default() }
    }

    /// The repairs of a faulty edge, then the fixes of the diagnostics that touch the span.
    fn quick_fixes(&self) -> Vec<CodeAction> {
        let (Self { view, span, .. }, findings) = (self, self.view.findings());
        let action = |fix: &Fix, about| self.action(fix, CodeActionKind::QUICKFIX, Some(about));
        let mut actions = Vec::new();
        if let Some(repairs) = repair::at(&view.snapshot, *span, &self.limits) {
            let about = findings.iter().filter(|found| found.span == repairs.span).map(|found| view.diagnostic(found));
            actions.extend(repairs.fixes.iter().map(|fix| action(fix, about.clone().collect())));
        }
        let touches = |found: &&pipta_syntax::Diagnostic| found.span.start <= span.end && span.start <= found.span.end;
        if let Some(found) = findings.iter().filter(touches).find(|found| *found.code == codes::UNDECIDED) {
            let fixes = repair::ending_the_search(&view.snapshot, &self.limits);
            actions.extend(fixes.iter().map(|fix| action(fix, vec![view.diagnostic(found)])));
        }
        let diagnostics = view.snapshot.checked.diagnostics.iter().chain(&findings);
        for found in diagnostics.filter(touches) {
            actions.extend(found.fixes.iter().map(|fix| action(fix, vec![view.diagnostic(found)])));
        }
        actions
    }

    fn rewrites(&self) -> Vec<CodeAction> {
        let fixes = refactor::at(&self.view.snapshot, self.span.start, &self.limits.budget());
        fixes.iter().map(|fix| self.action(fix, CodeActionKind::REFACTOR_REWRITE, None)).collect()
    }

    /// `open` has the identities of the open documents, which need not be on disk yet.
    fn implementation(&self, open: &[Vec<u8>]) -> Option<CodeAction> {
        let creates = self.view.editor.lists("workspace.workspaceEdit.resourceOperations", "create") == Some(true);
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
