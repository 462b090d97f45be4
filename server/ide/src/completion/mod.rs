//! Completion: only what may stand at the cursor.

mod context;
mod snippets;

use std::collections::HashSet;

use pipta_report::Snapshot;
use pipta_syntax::ast::FUNCTIONS;
use pipta_syntax::{Span, Symbol, SymbolId, SymbolKind, Token, TokenKind};

use self::context::{Context, Use};
use self::snippets::Snippet;
use super::symbols;

pub struct Completions {
    /// The word at the cursor, which a completion replaces.
    pub word: Span,
    /// The likeliest first.
    pub items: Vec<Completion>,
    /// Some are left out, so the editor should ask again as the word grows.
    pub incomplete: bool,
}

pub struct Completion {
    pub label: String,
    pub kind: Kind,
    pub detail: Option<String>,
    pub documentation: Option<String>,
    /// What to insert instead of the label, in an editor that knows snippets.
    pub snippet: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name(SymbolKind),
    Function,
    Keyword,
    Statement,
}

/// Names in one answer. An imported automaton may have thousands of locations.
const MOST_NAMES: usize = 200;

pub fn complete(snapshot: &Snapshot, offset: u32) -> Completions {
    let tree = &snapshot.checked.tree;
    let is_word = |token: &&Token| token.kind == TokenKind::Name || token.kind.is_keyword();
    let mut nearby = tree.tokens[tree.tokens.partition_point(|token| token.span.end < offset)..].iter().take(2);
    let word = nearby
        .find(|token| is_word(token) && token.span.touches(offset))
        .map_or(Span::empty(offset), |token| token.span);
    let (before, after) = tree.tokens.split_at(tree.tokens.partition_point(|token| token.span.start < word.start));
    let mut completer = Completer {
        snapshot,
        typed: Span { start: word.start, end: offset }.of(&snapshot.text),
        anchor: before.last().map_or(0, |token| token.span.start),
        next: after
            .iter()
            .find(|token| token.span.start >= word.end)
            .filter(|token| !token.starts_line)
            .map(|token| token.kind),
        result: Completions { word, items: Vec::new(), incomplete: false },
    };
    let in_token = before
        .last()
        .is_some_and(|token| token.span.end > offset || token.span.end == offset && token.kind == TokenKind::Number);
    if !in_token && !is_in_comment(snapshot, offset) {
        completer.offer(context::after(&snapshot.text, before));
    }
    completer.result
}

fn is_in_comment(snapshot: &Snapshot, offset: u32) -> bool {
    let comments = &snapshot.checked.tree.comments;
    comments[..comments.partition_point(|comment| comment.span.start < offset)].last().is_some_and(|comment| {
        let closed = comment.kind == TokenKind::BlockComment && comment.span.of(&snapshot.text).ends_with("*/");
        offset < comment.span.end || offset == comment.span.end && !closed
    })
}

struct Completer<'a> {
    snapshot: &'a Snapshot,
    /// The word up to the cursor.
    typed: &'a str,
    /// The token before the word. Scopes reach that far, even where their text breaks off.
    anchor: u32,
    /// The token after the word, if it is on the same line.
    next: Option<TokenKind>,
    result: Completions,
}

impl Completer<'_> {
    fn offer(&mut self, context: Context) {
        use SymbolKind::{Action, Clock, Label, Location, Variable};
        let (anchor, word) = (self.anchor, self.result.word);
        match context {
            Context::Nothing => {}
            Context::Item => self.statements(snippets::ITEMS.iter().chain(snippets::STATE)),
            Context::Member => {
                let automaton = self.snapshot.checked.tree.automata().find(|automaton| automaton.span.touches(anchor));
                let begun = automaton
                    .is_some_and(|automaton| automaton.locations.iter().any(|location| location.initial.is_some()));
                self.statements(
                    (!begun)
                        .then_some(&snippets::INITIAL)
                        .into_iter()
                        .chain(snippets::LOCATIONS)
                        .chain(snippets::STATE),
                );
            }
            Context::Edge { first } => {
                self.statements(snippets::EDGES.iter().chain(first.then_some(&snippets::INVARIANT)))
            }
            Context::Branch => {
                self.outcomes(snippets::BRANCHES);
                self.operands(Use::Update);
            }
            Context::Charge => {
                self.outcomes(snippets::CHARGES);
                self.operands(Use::Network);
            }
            Context::Quantity(prefixes) => {
                self.statements(snippets::QUANTITIES.iter());
                self.keywords(prefixes);
            }
            Context::Cost => {
                self.keywords(&["time"]);
                self.names(&[SymbolKind::Cost], |_| true, " until $0");
            }
            Context::Measure => {
                self.names(&[SymbolKind::Measure], |_| true, "");
                self.keywords(&["eventually"]);
                self.names(&[SymbolKind::Automaton], |_| true, "");
            }
            Context::ChargedAction => {
                self.names(&[Action, Label], |_| true, "");
                let mut seen = HashSet::new();
                self.result.items.retain(|item| seen.insert(item.label.clone()));
            }
            Context::Keywords(keywords) => self.keywords(keywords),
            Context::Head(keywords) => {
                self.keywords(keywords);
                self.outcomes(snippets::OUTCOMES);
            }
            // A half-typed name is itself a label, and no news.
            Context::Action => {
                self.names(&[Action, Label], |symbol| symbol.is_in_scope(anchor) && symbol.span != word, "")
            }
            Context::Target => self.names(&[Location], |symbol| symbol.is_in_scope(anchor), ""),
            Context::Place => {
                self.names(&[Clock], |symbol| symbol.is_in_scope(anchor), " := 0");
                self.names(&[Variable], |symbol| symbol.is_in_scope(anchor), " := $0");
            }
            Context::MemberOf(owner) => {
                let owner = self.snapshot.checked.names.at(owner.span.end).map(|name| name.symbol);
                self.members(owner);
            }
            Context::Values => {
                self.keywords(&["bool"]);
                self.operands(Use::Constant);
            }
            Context::Operand(purpose) => self.operands(purpose),
        }
    }

    fn members(&mut self, owner: Option<SymbolId>) {
        self.names(
            &[SymbolKind::Location, SymbolKind::Variable],
            |symbol| owner.is_some() && symbol.parent == owner,
            "",
        );
    }

    fn operands(&mut self, purpose: Use) {
        use SymbolKind::{Automaton, Clock, Constant, Index, Parameter, Variable};
        let kinds: &[_] = match purpose {
            Use::Constant => &[Index, Constant],
            Use::Assumption => &[Parameter, Constant],
            Use::Guard => &[Clock, Variable, Parameter, Index, Constant],
            Use::Update => &[Variable, Index, Constant],
            Use::Network => &[Automaton, Variable, Constant],
            Use::Question(words) => {
                self.keywords(&[words, &["deadlock"]].concat());
                &[Automaton, Variable, Clock, Parameter, Constant]
            }
        };
        let anchor = self.anchor;
        // Neither a constant nor an index can be used in its own declaration.
        let declaring = |symbol: &Symbol| {
            matches!(symbol.kind, Constant | Index) && symbol.statement.start <= anchor && anchor < symbol.statement.end
        };
        self.names(kinds, |symbol| symbol.is_in_scope(anchor) && !declaring(symbol), "");
        self.keywords(&["true", "false"]);
        for name in FUNCTIONS {
            let arguments = match name {
                "min" | "max" => "${1:a}, ${2:b}",
                "pow" => "${1:base}, ${2:exponent}",
                _ => "$1",
            };
            let snippet = (self.next != Some(TokenKind::OpenParen)).then(|| format!("{name}({arguments})"));
            self.add(name, Kind::Function, None, snippet);
        }
    }

    /// The wanted symbols of each kind in turn. `sequel` is inserted too, unless the line goes on.
    fn names(&mut self, kinds: &[SymbolKind], wanted: impl Fn(&Symbol) -> bool, sequel: &str) {
        let Snapshot { text, checked, .. } = self.snapshot;
        let of_kind = |kind: SymbolKind| {
            checked.names.symbols().map(|(_, symbol)| symbol).filter(move |symbol| symbol.kind == kind)
        };
        let mut found: Vec<_> = kinds.iter().copied().flat_map(of_kind).filter(|symbol| wanted(symbol)).collect();
        if found.len() > MOST_NAMES {
            found.retain(|symbol| symbols::has_in_order(symbol.name.chars(), self.typed));
            found.sort_by_key(|symbol| (!symbol.name.starts_with(self.typed), symbol.name.len()));
            found.truncate(MOST_NAMES);
            self.result.incomplete = true;
        }
        let alone = self.next.is_none_or(|next| matches!(next, TokenKind::Semicolon | TokenKind::Comma));
        for symbol in found {
            let index = if symbol.indexed && self.next != Some(TokenKind::OpenBracket) { "[$1]" } else { "" };
            let rest = [index, if alone { sequel } else { "" }].concat();
            self.result.items.push(Completion {
                label: symbol.name.clone(),
                kind: Kind::Name(symbol.kind),
                detail: Some(symbols::detail(self.snapshot, symbol)),
                documentation: checked.tree.documentation(text, symbol.statement),
                snippet: (!rest.is_empty()).then(|| format!("{}{rest}", symbol.name)),
            });
        }
    }

    fn keywords(&mut self, keywords: &[&str]) {
        keywords.iter().for_each(|keyword| self.add(keyword, Kind::Keyword, None, None));
    }

    /// Whole statements, or their keywords alone if the line goes on with more than a `}`.
    fn statements<'s>(&mut self, statements: impl Iterator<Item = &'s Snippet>) {
        let has_room = self.has_room();
        for (label, detail, text) in statements {
            if has_room {
                self.add(label, Kind::Statement, Some(detail), Some((*text).into()));
            }
            // Beside the snippet, so that typing on after a whole keyword does not have to go through it.
            let keyword = label.split(' ').next().unwrap_or(label);
            if self.result.items.iter().all(|item| item.kind != Kind::Keyword || item.label != keyword) {
                self.keywords(&[keyword]);
            }
        }
    }

    fn outcomes(&mut self, outcomes: &[Snippet]) {
        if self.has_room() {
            outcomes
                .iter()
                .for_each(|(label, detail, text)| self.add(label, Kind::Statement, Some(detail), Some((*text).into())));
        }
    }

    fn has_room(&self) -> bool {
        self.next.is_none_or(|next| next == TokenKind::CloseBrace)
    }

    fn add(&mut self, label: &str, kind: Kind, detail: Option<&str>, snippet: Option<String>) {
        let detail = detail.map(String::from);
        self.result.items.push(Completion { label: label.into(), kind, detail, documentation: None, snippet });
    }
}

#[cfg(test)]
mod tests;
