//! Code actions.

use pipta_syntax::{Diagnostic, Fix, Span};
use tower_lsp::lsp_types::{CodeAction, CodeActionContext, CodeActionKind, CodeActionOrCommand};

use crate::editor::Editor;
use crate::view::View;

/// The fixes of the diagnostics that touch `span`.
pub(crate) fn at(view: &View, span: Span, context: &CodeActionContext, editor: &Editor) -> Vec<CodeActionOrCommand> {
    let mut actions = Vec::new();
    if wanted(context, &CodeActionKind::QUICKFIX) {
        let findings = view.findings();
        let diagnostics = view.snapshot.checked.diagnostics.iter().chain(&findings);
        for diagnostic in diagnostics.filter(|diagnostic| touches(diagnostic.span, span)) {
            actions.extend(diagnostic.fixes.iter().map(|fix| quick_fix(view, diagnostic, fix, editor)));
        }
    }
    actions.into_iter().map(CodeActionOrCommand::CodeAction).collect()
}

fn touches(a: Span, b: Span) -> bool {
    a.start <= b.end && b.start <= a.end
}

/// Kinds form a tree: `refactor` asks for `refactor.rewrite` too.
pub(crate) fn wanted(context: &CodeActionContext, kind: &CodeActionKind) -> bool {
    let covers = |asked: &CodeActionKind| {
        let rest = kind.as_str().strip_prefix(asked.as_str());
        asked.as_str().is_empty() || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    };
    context.only.as_ref().is_none_or(|only| only.iter().any(covers))
}

fn quick_fix(view: &View, diagnostic: &Diagnostic, fix: &Fix, editor: &Editor) -> CodeAction {
    CodeAction {
        title: fix.title.clone(),
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: Some(vec![view.diagnostic(diagnostic)]),
        edit: Some(view.workspace_edit(&fix.edits, editor)),
        is_preferred: Some(fix.preferred),
        ..Default::default()
    }
}
