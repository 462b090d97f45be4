//! One version of a document, and the translation between its spans and the editor's ranges.

use pipta_analysis::Limits;
use pipta_report::{self as report, Audience, Snapshot};
use pipta_syntax::{Diagnostic, Severity, Span, TextEdit};
use serde_json::json;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{self as lsp, DiagnosticSeverity, Location, OneOf, Position, Range, Url, WorkspaceEdit};

use crate::convert;
use crate::editor::Editor;

/// A view is cheap to clone, and free to take to another thread.
#[derive(Clone)]
pub(crate) struct View {
    pub(crate) uri: Url,
    pub(crate) version: i32,
    pub(crate) snapshot: Snapshot,
    pub(crate) editor: Editor,
    /// For work on the document.
    pub(crate) limits: Limits,
}

impl View {
    /// The diagnostics of the analysis, with their runs as labels; those of the text are in the snapshot's `checked`.
    pub(crate) fn findings(&self) -> Vec<pipta_syntax::Diagnostic> {
        let labelled = |found| Diagnostic { labels: report::related(&self.snapshot, &found), timeline: None, ..found };
        report::diagnostics(&self.snapshot, Audience::Editor).into_iter().map(labelled).collect()
    }

    /// A column past the end of its line means that end, as the protocol says; a line past the last is an error.
    pub(crate) fn offset(&self, position: Position) -> Result<u32> {
        let last = self.snapshot.lines.line_count() - 1;
        if position.line > last {
            let message = format!("line {} is past the document's last line, {last} (counted from 0)", position.line);
            return Err(Error::invalid_params(message));
        }
        Ok(convert::span(&self.snapshot.lines, Range::new(position, position), self.editor.unit).start)
    }

    /// A range may run past the end of the document, but not start there.
    pub(crate) fn span(&self, range: Range) -> Result<Span> {
        self.offset(range.start.min(range.end))?;
        Ok(convert::span(&self.snapshot.lines, range, self.editor.unit))
    }

    pub(crate) fn everything(&self) -> Span {
        Span::new(0, self.snapshot.text.len())
    }

    pub(crate) fn position(&self, offset: u32) -> Position {
        let position = self.snapshot.lines.position(offset, self.editor.unit);
        Position::new(position.line, position.column)
    }

    pub(crate) fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    pub(crate) fn location(&self, span: Span) -> Location {
        Location::new(self.uri.clone(), self.range(span))
    }

    pub(crate) fn text_edits(&self, edits: &[TextEdit]) -> Vec<lsp::TextEdit> {
        edits.iter().map(|edit| lsp::TextEdit::new(self.range(edit.span), edit.text.clone())).collect()
    }

    /// An edit that is tied to this version where the editor can check that.
    pub(crate) fn workspace_edit(&self, edits: &[TextEdit]) -> WorkspaceEdit {
        let edits = self.text_edits(edits);
        if !self.editor.supports("workspace.workspaceEdit.documentChanges") {
            return WorkspaceEdit::new([(self.uri.clone(), edits)].into());
        }
        let edit = lsp::TextDocumentEdit {
            text_document: lsp::OptionalVersionedTextDocumentIdentifier::new(self.uri.clone(), self.version),
            edits: edits.into_iter().map(OneOf::Left).collect(),
        };
        WorkspaceEdit { document_changes: Some(lsp::DocumentChanges::Edits(vec![edit])), ..Default::default() }
    }

    /// A diagnostic that was computed from an earlier text.
    pub(crate) fn stale(&self, diagnostic: &Diagnostic) -> lsp::Diagnostic {
        let diagnostic = self.diagnostic(diagnostic);
        let data =
            self.editor.supports("textDocument.publishDiagnostics.dataSupport").then(|| json!({ "stale": true }));
        lsp::Diagnostic { message: format!("(stale) {}", diagnostic.message), data, ..diagnostic }
    }

    pub(crate) fn diagnostic(&self, diagnostic: &Diagnostic) -> lsp::Diagnostic {
        let related = diagnostic.labels.iter().map(|label| lsp::DiagnosticRelatedInformation {
            location: self.location(label.span),
            message: label.message.clone(),
        });
        let relates = self.editor.supports("textDocument.publishDiagnostics.relatedInformation");
        // An editor without related information gets the labels as further lines of the message.
        let inline = diagnostic.labels.iter().filter(|_| !relates);
        let inline =
            inline.map(|label| format!("line {}: {}", self.position(label.span.start).line + 1, label.message));
        let lines = [diagnostic.message.clone()].into_iter().chain(diagnostic.help.clone()).chain(inline);
        let tag = lsp::DiagnosticTag::UNNECESSARY;
        let fades = self.editor.lists("textDocument.publishDiagnostics.tagSupport.valueSet", &tag) == Some(true);
        lsp::Diagnostic {
            range: self.range(diagnostic.span),
            severity: Some(match diagnostic.severity {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
                Severity::Information => DiagnosticSeverity::INFORMATION,
                Severity::Hint => DiagnosticSeverity::HINT,
            }),
            code: Some(lsp::NumberOrString::String(diagnostic.code.name.into())),
            source: Some(convert::SOURCE.into()),
            message: Vec::from_iter(lines).join("\n"),
            related_information: (relates && !diagnostic.labels.is_empty()).then(|| related.collect()),
            tags: (fades && diagnostic.faded).then(|| vec![tag]),
            ..Default::default()
        }
    }
}
