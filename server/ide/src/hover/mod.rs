//! What is shown for the thing under the cursor. What the text alone says is there on broken text too.

mod declaration;
mod edge;
mod keyword;
mod location;
mod markup;
mod measure;
mod page;
mod parameter;

use pipta_polyhedra::Budget;
use pipta_report::Snapshot;
use pipta_syntax::{Span, SymbolKind, Token, TokenKind};

pub use self::markup::Markup;
use self::page::Page;
use crate::exploration::Zones;
use crate::written;

pub struct Hover {
    pub span: Span,
    pub text: String,
}

/// The budget is for what little geometry is not done beforehand.
pub fn at(snapshot: &Snapshot, offset: u32, zones: &Zones, markup: Markup, budget: &Budget) -> Option<Hover> {
    let token = token_at(snapshot, offset)?;
    let mut page = Page { snapshot, zones, markup, budget, paragraphs: Vec::new() };
    let name = snapshot.checked.names.at(token.span.start).filter(|name| name.span == token.span);
    let edge = written::edge_at(snapshot, token.span.start).filter(|(_, edge)| edge.span.covers(token.span));
    let keyword = keyword::explanation(snapshot, token);
    let span = match (name, edge) {
        (Some(name), Some((_, edge))) if is_action(snapshot.checked.names.symbol(name.symbol).kind) => {
            page.edge(edge);
            page.declaration(name.symbol);
            token.span
        }
        (Some(name), _) => {
            page.declaration(name.symbol);
            token.span
        }
        (None, Some((_, edge))) if keyword.is_none() || edge.head.covers(token.span) && token.kind.is_keyword() => {
            let branch = edge.branches.iter().position(|branch| branch.span.covers(token.span));
            let span = match branch.filter(|index| edge.branches[*index].probability.is_some()) {
                Some(index) => page.branch(edge, index),
                None => page.edge(edge),
            };
            page.paragraphs.extend(keyword.map(String::from));
            if span.covers(token.span) { span } else { token.span }
        }
        (None, _) => {
            page.say(keyword?);
            token.span
        }
    };
    Some(Hover { span, text: page.paragraphs.join("\n\n") })
}

/// Whether the hover at `offset` could say more with the zones.
pub fn wants_zones(snapshot: &Snapshot, offset: u32) -> bool {
    let names = &snapshot.checked.names;
    let kind = token_at(snapshot, offset)
        .and_then(|token| names.at(token.span.start))
        .map(|name| names.symbol(name.symbol).kind);
    kind == Some(SymbolKind::Location) || written::edge_at(snapshot, offset).is_some()
}

fn is_action(kind: SymbolKind) -> bool {
    matches!(kind, SymbolKind::Action | SymbolKind::Label)
}

/// A cursor just behind a word means that word, unless another begins there.
fn token_at(snapshot: &Snapshot, offset: u32) -> Option<Token> {
    let tree = &snapshot.checked.tree;
    let is_word = |token: &Token| token.kind == TokenKind::Name || token.kind.is_keyword();
    let here = tree.token_at(offset).filter(|token| !token.span.is_empty());
    let before = offset.checked_sub(1).and_then(|offset| tree.token_at(offset));
    here.filter(is_word).or(before.filter(is_word)).or(here)
}
