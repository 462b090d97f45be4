//! What each token is, for colouring.

use pipta_report::Snapshot;
use pipta_syntax::ast::FUNCTIONS;
use pipta_syntax::{Access, Span, SymbolKind, Token, TokenKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Name(SymbolKind, Access),
    Function,
    Keyword,
    Number,
    Operator,
    Comment { documentation: bool },
}

/// The tokens that touch `within`, in the order of the text. None spans two lines.
pub fn highlight(snapshot: &Snapshot, within: Span) -> Vec<(Span, Role)> {
    let tree = &snapshot.checked.tree;
    let visible = |span: &Span| span.end >= within.start && span.start <= within.end;
    let tokens = tree.tokens.iter().chain(&tree.comments).filter(|token| visible(&token.span));
    let roles = tokens.filter_map(|token| Some((token.span, role(snapshot, *token)?)));
    let mut pieces: Vec<_> =
        roles.flat_map(|(span, role)| by_line(snapshot, span).map(move |piece| (piece, role))).collect();
    pieces.sort_by_key(|(span, _)| *span);
    pieces
}

fn role(snapshot: &Snapshot, token: Token) -> Option<Role> {
    use TokenKind::*;
    let names = &snapshot.checked.names;
    match token.kind {
        Name => match names.at(token.span.end).filter(|occurrence| occurrence.span == token.span) {
            Some(occurrence) => Some(Role::Name(names.symbol(occurrence.symbol).kind, occurrence.access)),
            None => FUNCTIONS.contains(&token.span.of(&snapshot.text)).then_some(Role::Function),
        },
        Number => Some(Role::Number),
        LineComment | BlockComment => Some(Role::Comment { documentation: token.is_documentation(&snapshot.text) }),
        OpenParen | CloseParen | OpenBracket | CloseBracket | OpenBrace | CloseBrace => None,
        Semicolon | Comma | Colon | Dot | Unknown => None,
        kind if kind.is_keyword() => Some(Role::Keyword),
        _ => Some(Role::Operator),
    }
}

fn by_line(snapshot: &Snapshot, span: Span) -> impl Iterator<Item = Span> {
    let lines =
        (snapshot.lines.line(span.start)..=snapshot.lines.line(span.end)).map(|line| snapshot.lines.line_span(line));
    lines
        .map(move |line| Span { start: line.start.max(span.start), end: line.end.min(span.end) })
        .filter(|piece| !piece.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::draw;

    #[test]
    fn every_role() {
        let text = "/* Two\n\n   lines. */\n/// Said.\nconst N = min(1, 2); param p; action go;\n\
            automaton A[i in 1..N] { clock x;\ninitial location L { on go when x < p + unknown -> L do x := 0;\n\
            on own -> L; } }\ngoal never g: A[1].L;";
        let note = |role| match role {
            Role::Name(kind, Access::Read) => kind.noun().into(),
            Role::Name(kind, access) => format!("{}/{access:?}", kind.noun()),
            other => format!("{other:?}"),
        };
        let pieces = highlight(&Snapshot::new(text), Span::new(0, text.len()));
        insta::assert_snapshot!(draw(text, pieces.into_iter().map(|(span, role)| (span, note(role)))));
    }
}
