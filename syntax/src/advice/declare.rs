//! The edits that declare a name.

use crate::ast::{Automaton, Item, Tree};
use crate::names::{Symbol, SymbolId, SymbolKind, Unknown, Wanted};
use crate::text::{indentation, line_end, lines_of};
use crate::typing::{Guess, Trial};
use crate::{Fix, Span, TextEdit};

/// What a value may be declared as, the likeliest first: what the fix calls it, and the text around its name.
const VALUES: [(SymbolKind, &str, [&str; 2]); 5] = [
    (SymbolKind::Clock, "clock", ["clock ", ";"]),
    (SymbolKind::Parameter, "parameter", ["param ", ";"]),
    (SymbolKind::Constant, "constant", ["const ", " = 1;"]),
    (SymbolKind::Variable, "variable", ["var ", ": 0..1 = 0;"]),
    (SymbolKind::Variable, "Boolean variable", ["var ", ": bool = false;"]),
];

/// The ways to declare `unknown` that suit all of `uses`, the unknown names spelled like it, and clash with nothing.
pub(super) fn declarations(trial: &Trial, unknown: &Unknown, uses: &[&Unknown]) -> Vec<Fix> {
    let Trial { text, tree, names, .. } = trial;
    let word = unknown.span.of(text);
    let automaton =
        |id: Option<SymbolId>| tree.automata().find(|automaton| id.is_some() && names.meaning(automaton.name) == id);
    let namesakes = || names.symbols().map(|(_, symbol)| symbol).filter(|symbol| symbol.name == word);
    let members = || namesakes().filter(|symbol| symbol.parent.is_some() && symbol.kind != SymbolKind::Label);
    let is_free_in = |owner| members().all(|member| member.parent != owner);
    let fix = |what: &str, edit| Fix::new(format!("Declare the {what} `{word}`"), edit);
    let location = |owner| {
        let last = automaton(owner)?.locations.last().filter(|_| is_free_in(owner))?;
        Some(fix("location", insert_after(text, last.span, &format!("location {word};"))))
    };
    let value = |(kind, what, around): (SymbolKind, &str, [&str; 2])| {
        // Outside the automata it would be hidden by another's own, and inside one the others would not see it.
        let global = members().all(|member| !member.kind.is_value());
        let alone = uses.iter().all(|other| other.automaton == unknown.automaton);
        let may_be_local = matches!(kind, SymbolKind::Clock | SymbolKind::Variable) && is_free_in(unknown.automaton);
        let owner = automaton(unknown.automaton).filter(|_| may_be_local && (alone || !global));
        let Unknown { span, automaton: parent, .. } = *unknown;
        let symbol = Symbol { name: word.into(), kind, span, statement: span, parent, scope: None, indexed: false };
        let guess = Guess { word, symbol: &symbol, boolean: around[1].contains("bool") };
        let mut reached = uses.iter().filter(|other| owner.is_none() || other.automaton == parent);
        reached.all(|other| trial.fits(other.span, guess)).then_some(())?;
        let declaration = around.join(word);
        match owner {
            Some(owner) => declare_locally(text, tree, owner, &declaration),
            None => global.then(|| declare_globally(text, tree, &declaration)),
        }
        .map(|edit| fix(what, edit))
    };
    match unknown.wanted {
        Wanted::Location => location(unknown.automaton).into_iter().collect(),
        Wanted::Member(owner) => location(Some(owner)).into_iter().collect(),
        Wanted::Automaton | Wanted::Action | Wanted::Cost | Wanted::Measure | Wanted::Value { indexed: true, .. } => {
            Vec::new()
        }
        Wanted::Value { .. } => VALUES.into_iter().filter_map(value).collect(),
    }
}

/// Adds a declaration after those that open the file, or else before the first item.
pub(super) fn declare_globally(text: &str, tree: &Tree, declaration: &str) -> TextEdit {
    let opening = tree
        .items
        .iter()
        .take_while(|item| !matches!(item, Item::Automaton(_) | Item::Cost(_)) && item.question().is_none());
    match opening.last() {
        Some(last) => insert_after(text, last.span(), declaration),
        None => insert_before(text, tree, tree.items.first().map_or(Span::default(), Item::span), declaration),
    }
}

fn declare_locally(text: &str, tree: &Tree, automaton: &Automaton, declaration: &str) -> Option<TextEdit> {
    Some(match automaton.declarations.last() {
        Some(last) => insert_after(text, last.span(), declaration),
        None => insert_before(text, tree, automaton.locations.first()?.span, declaration),
    })
}

/// Adds a statement and a blank line above another and its documentation.
fn insert_before(text: &str, tree: &Tree, next: Span, statement: &str) -> TextEdit {
    let start = tree.documentation_comments(text, next).first().map_or(next, |comment| comment.span).start;
    TextEdit::insert(start, [statement, line_end(text), line_end(text), indentation(text, start)].concat())
}

/// Adds a statement on a line of its own, leaving a comment beside the one before where it is.
fn insert_after(text: &str, before: Span, statement: &str) -> TextEdit {
    let line = lines_of(text, Span::empty(before.end));
    let rest = Span { start: before.end, end: line.end }.of(text).trim_start();
    let offset = if rest.starts_with("//") { line.end } else { before.end };
    TextEdit::insert(offset, [line_end(text), indentation(text, before.start), statement].concat())
}
