//! The types of expressions, and the state that the typing rules share.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use crate::ast::{self, Expr};
use crate::diagnostic::Sink;
use crate::text::excerpt;
use crate::{Code, Diagnostic, Names, Span, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sort {
    Number,
    Boolean,
}

#[derive(Clone, Copy)]
pub(super) struct Type {
    pub sort: Sort,
    /// The expression reads a variable or a location.
    pub varies: bool,
    /// For a number, a parameter within. For a condition, a comparison of a clock or parameter within.
    pub timed: Option<Span>,
}

impl Type {
    pub fn constant(sort: Sort) -> Self {
        Self { sort, varies: false, timed: None }
    }

    /// Also depends on whatever `other` does.
    pub fn with(self, other: Self) -> Self {
        Self { sort: self.sort, varies: self.varies || other.varies, timed: self.timed.or(other.timed) }
    }
}

pub(crate) struct Typed<'a> {
    /// Each constant comes after the constants that it uses.
    pub constants: Vec<&'a ast::Constant>,
    /// By symbol. `None` where the sort is not known.
    pub(super) sorts: Vec<Option<Sort>>,
    /// The whole expressions that break a rule or are incomplete.
    pub(super) rejected: FxHashSet<Span>,
}

impl Typed<'_> {
    pub fn accepts(&self, whole: &Expr) -> bool {
        self.rejected.is_empty() || !self.rejected.contains(&whole.span)
    }

    pub fn is_boolean(&self, symbol: crate::SymbolId) -> bool {
        self.sorts[symbol.index()] == Some(Sort::Boolean)
    }
}

/// What an expression is for, which decides the names it may use.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Context {
    /// With what must be constant, for the message.
    Constant(&'static str),
    Assumption,
    Guard,
    Update,
    Probability,
    /// A condition or amount on the whole network, with what it belongs to: `a cost`.
    Network(&'static str),
    /// The same for a condition in which clocks, parameters and `deadlock` may stand under any connective.
    Question(&'static str),
    Deadline,
}

pub(super) struct Typer<'a> {
    pub text: &'a str,
    pub names: &'a Names,
    pub sink: &'a mut Sink,
    pub context: Context,
    pub(super) sorts: Cow<'a, [Option<Sort>]>,
    pub rejected: FxHashSet<Span>,
    pub guess: Option<Guess<'a>>,
}

/// What a name that has no meaning is taken for.
#[derive(Clone, Copy)]
pub(crate) struct Guess<'a> {
    pub word: &'a str,
    pub symbol: &'a Symbol,
    pub boolean: bool,
}

impl<'a> Typer<'a> {
    pub fn new(text: &'a str, names: &'a Names, sorts: Cow<'a, [Option<Sort>]>, sink: &'a mut Sink) -> Self {
        Self { text, names, sink, context: Context::Guard, sorts, rejected: FxHashSet::default(), guess: None }
    }

    /// What a name stands for, and its sort if that is known. A declaration that was only half understood is no
    /// ground for judging its uses.
    pub fn meaning(&self, name: ast::Name) -> Option<(&'a Symbol, Option<Sort>)> {
        let guessed = || self.guess.filter(|guess| guess.word == name.span.of(self.text));
        match self.names.meaning(name) {
            Some(id) if self.sink.is_muted(self.names.symbol(id).span) => None,
            Some(id) => Some((self.names.symbol(id), self.sorts[id.index()])),
            None => {
                guessed().map(|guess| (guess.symbol, Some(if guess.boolean { Sort::Boolean } else { Sort::Number })))
            }
        }
    }

    pub fn error<T>(&mut self, code: &'static Code, span: Span, message: impl Into<String>) -> Option<T> {
        self.sink.push(Diagnostic::error(code, span, message));
        None
    }

    pub fn quote(&self, span: Span) -> String {
        format!("`{}`", excerpt(span.of(self.text)))
    }
}
