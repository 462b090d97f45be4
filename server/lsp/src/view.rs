//! One version of a document, and the translation between its spans and the editor's ranges.

use pipta_report::{self as report, Audience, Snapshot};
use pipta_syntax::{ColumnUnit, Diagnostic, Severity, Span, TextEdit};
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
    pub(crate) unit: ColumnUnit,
}

impl View {
    /// The diagnostics of the analysis; those of the text are in the snapshot's `checked`.
    pub(crate) fn findings(&self) -> Vec<pipta_syntax::Diagnostic> {
        report::diagnostics(&self.snapshot, Audience::Editor)
    }

    /// A column past the end of its line means that end, as the protocol says; a line past the last is an error.
    pub(crate) fn offset(&self, position: Position) -> Result<u32> {
        let last = self.snapshot.lines.line_count() - 1;
        if position.line > last {
            let message = format!("line {} is past the document's last line, {last} (counted from 0)", position.line);
            return Err(Error::invalid_params(message));
        }
        Ok(convert::span(&self.snapshot.lines, Range::new(position, position), self.unit).start)
    }

    /// A range may run past the end of the document, but not start there.
    pub(crate) fn span(&self, range: Range) -> Result<Span> {
        self.offset(range.start.min(range.end))?;
        Ok(convert::span(&self.snapshot.lines, range, self.unit))
    }

    pub(crate) fn everything(&self) -> Span {
        Span::new(0, self.snapshot.text.len())
    }

    pub(crate) fn position(&self, offset: u32) -> Position {
        let position = self.snapshot.lines.position(offset, self.unit);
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
    pub(crate) fn workspace_edit(&self, edits: &[TextEdit], editor: &Editor) -> WorkspaceEdit {
        let edits = self.text_edits(edits);
        if !editor.supports(|workspace| workspace.workspace_edit.as_ref()?.document_changes) {
            return WorkspaceEdit::new([(self.uri.clone(), edits)].into());
        }
        let edit = lsp::TextDocumentEdit {
            text_document: lsp::OptionalVersionedTextDocumentIdentifier::new(self.uri.clone(), self.version),
            edits: edits.into_iter().map(OneOf::Left).collect(),
        };
        WorkspaceEdit { document_changes: Some(lsp::DocumentChanges::Edits(vec![edit])), ..Default::default() }
    }

    pub(crate) fn diagnostic(&self, diagnostic: &Diagnostic) -> lsp::Diagnostic {
        let related = diagnostic.labels.iter().map(|label| lsp::DiagnosticRelatedInformation {
            location: self.location(label.span),
            message: label.message.clone(),
        });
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
            message: match &diagnostic.help {
                Some(help) => format!("{}\n{help}", diagnostic.message),
                None => diagnostic.message.clone(),
            },
            related_information: (!diagnostic.labels.is_empty()).then(|| related.collect()),
            tags: diagnostic.faded.then(|| vec![lsp::DiagnosticTag::UNNECESSARY]),
            ..Default::default()
        }
    }
}
