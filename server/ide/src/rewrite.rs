//! Edits that keep comments and layout.

use pipta_report::Snapshot;
use pipta_syntax::ast::{self, Connective, ExprKind};
use pipta_syntax::{Span, TextEdit, TokenKind, indentation, line_end};

use crate::written;

/// Comments within `span` follow the new text.
pub(crate) fn replace(snapshot: &Snapshot, span: Span, mut text: String) -> TextEdit {
    for comment in written::within(&snapshot.checked.tree.comments, span) {
        text = format!("{text} {}", comment.span.of(&snapshot.text));
        if comment.kind == TokenKind::LineComment {
            text = text + line_end(&snapshot.text) + indentation(&snapshot.text, span.end);
        }
    }
    TextEdit::replace(span, text)
}

/// Puts a statement after another and its comments: on a line of its own, unless more follows on that line.
pub(crate) fn insert_after(snapshot: &Snapshot, statement: Span, new: &str) -> TextEdit {
    let (text, tree) = (&*snapshot.text, &snapshot.checked.tree);
    let next = tree.tokens.get(tree.tokens.partition_point(|token| token.span.start < statement.end));
    if next.is_some_and(|next| !next.starts_line) {
        return TextEdit::insert(statement.end, format!(" {new}"));
    }
    let gap = Span { start: statement.end, end: next.map_or(text.len() as u32, |next| next.span.start) };
    let trailing = written::within(&tree.comments, gap).iter().take_while(|comment| !comment.starts_line);
    let offset = trailing.last().map_or(statement.end, |comment| comment.span.end);
    TextEdit::insert(offset, format!("{}{}{new}", line_end(text), indentation(text, statement.start)))
}

/// Makes the edge need `condition` too, which is a conjunction.
pub(crate) fn require(edge: &ast::Edge, condition: &str) -> Vec<TextEdit> {
    let Some(guard) = &edge.guard else {
        return vec![match edge.head.is_empty() {
            true => TextEdit::insert(edge.distribution.start, format!("when {condition} ")),
            false => TextEdit::insert(edge.head.end, format!(" when {condition}")),
        }];
    };
    match guard.kind {
        ExprKind::Conditional(_) | ExprKind::Logic(Connective::Or | Connective::Implies, _) => {
            vec![TextEdit::insert(guard.span.start, "("), TextEdit::insert(guard.span.end, format!(") && {condition}"))]
        }
        _ => vec![TextEdit::insert(guard.span.end, format!(" && {condition}"))],
    }
}
