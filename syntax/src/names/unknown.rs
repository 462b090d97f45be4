//! Names that mean nothing: what may have been meant, and the declaration that would give them a meaning.

use rustc_hash::FxHashSet;

use super::{Names, Symbol, SymbolId, SymbolKind};
use crate::ast::{Item, Tree};
use crate::diagnostic::{Sink, codes};
use crate::parser::Parsed;
use crate::spelling::{Speller, tolerance};
use crate::text::{excerpt, indentation, line_end, lines_of};
use crate::{Diagnostic, Fix, Severity, Span, TextEdit};

codes! {
    UNKNOWN_NAME = "unknown-name" {
        summary: "A name is not declared",
        explanation: "Every name but a label must be declared, before or after its use. Names are case-sensitive. \
            An automaton's own names are known inside it, and to goals as `Automaton.name`.",
        example: "automaton A {\n    initial location Idle {\n        -> Idel;\n    }\n}\n",
        cure: "Correct the spelling, or declare the name.",
    }
}

pub(super) struct Unknown {
    pub span: Span,
    pub wanted: Wanted,
    /// The automaton that it is used in.
    pub automaton: Option<SymbolId>,
}

#[derive(Clone, Copy)]
pub(super) enum Wanted {
    Value { assigned: bool, indexed: bool },
    Location,
    Automaton,
    Member(SymbolId),
}

impl Wanted {
    pub fn is_assigned(self) -> bool {
        matches!(self, Self::Value { assigned: true, .. })
    }
}

impl Unknown {
    fn could_be(&self, symbol: &Symbol) -> bool {
        use SymbolKind::{Automaton, Clock, Location, Variable};
        match self.wanted {
            Wanted::Value { assigned, indexed } => {
                let fits = if assigned { matches!(symbol.kind, Clock | Variable) } else { symbol.kind.is_value() };
                fits && symbol.indexed == indexed && symbol.is_in_scope(self.span.start)
            }
            Wanted::Location => symbol.kind == Location && symbol.parent == self.automaton,
            Wanted::Automaton => symbol.kind == Automaton,
            Wanted::Member(owner) => matches!(symbol.kind, Location | Variable) && symbol.parent == Some(owner),
        }
    }
}

pub(super) fn report(text: &str, parsed: &Parsed, names: &Names, unknown: &[Unknown], sink: &mut Sink) {
    let skipped: FxHashSet<_> = parsed.skipped.iter().map(|span| span.of(text)).collect();
    let mut speller = Speller::default();
    for unknown in unknown {
        let word = unknown.span.of(text);
        if !skipped.contains(word) && sink.has_room(Severity::Error, unknown.span) {
            let mut error = describe(word, unknown, names, &mut speller);
            error.fixes.extend(declarations(text, &parsed.tree, names, unknown));
            sink.push(error);
        }
    }
}

fn describe(word: &str, unknown: &Unknown, names: &Names, speller: &mut Speller) -> Diagnostic {
    let symbols = names.symbols().map(|(_, symbol)| symbol);
    let name_of = |id: Option<SymbolId>| id.map_or("", |id| &names.symbol(id).name);
    let shown = excerpt(word);
    let problem = match unknown.wanted {
        Wanted::Value { .. } => format!("`{shown}` is not declared"),
        Wanted::Location => format!("`{}` has no location `{shown}`", name_of(unknown.automaton)),
        Wanted::Automaton => format!("there is no automaton `{shown}`"),
        Wanted::Member(owner) => format!("`{}` has no location or variable `{shown}`", name_of(Some(owner))),
    };
    let error = |message: String| Diagnostic::error(&UNKNOWN_NAME, unknown.span, message);
    let reads = matches!(unknown.wanted, Wanted::Value { assigned: false, .. });

    let namesake = symbols.clone().find(|symbol| symbol.name == word && symbol.kind != SymbolKind::Goal);
    if let Some(member) = namesake.filter(|symbol| matches!(symbol.kind, SymbolKind::Location | SymbolKind::Variable))
        && let Some(owner) = member.parent.map(|id| names.symbol(id)).filter(|_| reads && unknown.automaton.is_none())
    {
        let path = format!("{}{}.{word}", owner.name, if owner.indexed { "[…]" } else { "" });
        let error = error(format!("`{shown}` belongs to an automaton: a goal names it as `{path}`"));
        return if owner.indexed { error } else { error.with_replacement(&path) };
    }

    let literals = ["true", "false"].into_iter().filter(|_| reads);
    let candidates = symbols.filter(|symbol| unknown.could_be(symbol)).map(|symbol| symbol.name.as_str());
    match (speller.closest(word, tolerance(word), candidates.chain(literals).map(|name| (name, ()))), namesake) {
        (Some((meant, ())), _) => error(format!("{problem}: did you mean `{meant}`?")).with_replacement(meant),
        (None, Some(other)) => {
            let owner = other.parent.map(|id| format!(" of `{}`", names.symbol(id).name)).unwrap_or_default();
            error(problem).with_label(other.span, format!("this `{shown}` is {}{owner}", other.kind.with_article()))
        }
        (None, None) => error(problem),
    }
}

/// The ways to declare it. The checker later drops those that do not fit its use.
fn declarations(text: &str, tree: &Tree, names: &Names, unknown: &Unknown) -> Vec<Fix> {
    let word = unknown.span.of(text);
    let automaton =
        |id: Option<SymbolId>| tree.automata().find(|automaton| names.meaning(automaton.name) == id && id.is_some());
    let fix = |what: &str, edit| Fix::new(format!("Declare {what} `{word}`"), edit);
    let location_in = |id| {
        let last = automaton(id)?.locations.last()?;
        Some(fix("the location", insert_after(text, last.span, &format!("location {word};"))))
    };
    match unknown.wanted {
        Wanted::Location => location_in(unknown.automaton).into_iter().collect(),
        Wanted::Member(owner) => location_in(Some(owner)).into_iter().collect(),
        Wanted::Automaton | Wanted::Value { indexed: true, .. } => Vec::new(),
        Wanted::Value { assigned, indexed: false } => {
            let global = |what, declaration: String| fix(what, declare_globally(text, tree, &declaration));
            let mut fixes = vec![
                global("the clock", format!("clock {word};")),
                global("the variable", format!("var {word}: 0..1 = 0;")),
                global("the Boolean variable", format!("var {word}: bool = false;")),
            ];
            if !assigned {
                fixes.insert(1, global("the parameter", format!("param {word};")));
                fixes.insert(2, global("the constant", format!("const {word} = 1;")));
            }
            fixes
        }
    }
}

/// Adds a declaration after those that open the file, or else before the first item and its comments.
pub(super) fn declare_globally(text: &str, tree: &Tree, declaration: &str) -> TextEdit {
    let opening = tree.items.iter().take_while(|item| !matches!(item, Item::Automaton(_) | Item::Goal(_)));
    if let Some(last) = opening.last() {
        return insert_after(text, last.span(), declaration);
    }
    let first = tree.items.first().map_or(Span::default(), Item::span);
    let start = tree.documentation_comments(text, first).first().map_or(first, |comment| comment.span).start;
    TextEdit::insert(start, [declaration, line_end(text), line_end(text)].concat())
}

/// Adds a statement on a line of its own, leaving a comment beside the one before where it is.
fn insert_after(text: &str, before: Span, statement: &str) -> TextEdit {
    let line = lines_of(text, Span::empty(before.end));
    let rest = Span { start: before.end, end: line.end }.of(text).trim_start();
    let offset = if rest.starts_with("//") { line.end } else { before.end };
    TextEdit::insert(offset, [line_end(text), indentation(text, before.start), statement].concat())
}
