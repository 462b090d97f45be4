//! What every rule of the grammar shares: its types, and the rules for single tokens.

use chumsky::extra::Full;
use chumsky::input::{Checkpoint, Cursor, MapExtra};
use chumsky::inspector::Inspector;
use chumsky::prelude::*;
use chumsky::primitive::{map_ctx, select};

use super::mistake::{Mistake, Problem, Source};
use super::token_recovery::misspelled_keyword;
use crate::ast::{Item, Name};
use crate::{Span, TokenKind, limits};

pub(super) type Tokens<'a> = &'a [TokenKind];
/// The context is the depth of nesting.
pub(super) type Extra<'a> = Full<Mistake, State<'a>, usize>;
pub(super) type Taken<'a, 'b> = MapExtra<'a, 'b, Tokens<'a>, Extra<'a>>;
/// Large rules are boxed, which keeps builds quick.
pub(super) type Boxed<'a, T> = chumsky::Boxed<'a, 'a, Tokens<'a>, T, Extra<'a>>;

pub(super) struct State<'a> {
    pub source: Source<'a>,
    /// How many more `{` than `}` the text has that no mistake has accounted for.
    pub unclosed: isize,
    /// The operators whose right operand is being read.
    pub open_operators: usize,
    /// The tokens that `word` has taken for keywords.
    pub words: Vec<usize>,
    /// The names that recovery passed over.
    pub skipped: Vec<Span>,
    /// Declarations found where they may not stand. They still declare their names.
    pub misplaced: Vec<Item>,
}

impl<'a> State<'a> {
    pub fn new(source: Source<'a>) -> Self {
        let count = |kind| source.tokens.iter().filter(|token| token.kind == kind).count() as isize;
        let unclosed = count(TokenKind::OpenBrace) - count(TokenKind::CloseBrace);
        Self { source, unclosed, open_operators: 0, words: Vec::new(), skipped: Vec::new(), misplaced: Vec::new() }
    }
}

/// Rewinding restores `open_operators` and `words`. Even `pratt` rewinds: it reads an operator before its precedence.
impl<'a> Inspector<'a, Tokens<'a>> for State<'a> {
    type Checkpoint = [usize; 2];

    fn on_token(&mut self, _: &TokenKind) {}

    fn on_save(&self, _: &Cursor<'a, '_, Tokens<'a>>) -> [usize; 2] {
        [self.open_operators, self.words.len()]
    }

    fn on_rewind(&mut self, saved: &Checkpoint<'a, '_, Tokens<'a>, [usize; 2]>) {
        let [operators, words] = *saved.inspector();
        self.open_operators = operators;
        self.words.truncate(words);
    }
}

pub(super) trait Rule<'a, T: 'a>: Parser<'a, Tokens<'a>, T, Extra<'a>> + Clone + 'a {
    /// Where the rule fails, reports `problem` and goes on with `recovery`.
    fn or_report(self, problem: Problem, recovery: impl Rule<'a, T>) -> impl Rule<'a, T> {
        self.labelled(problem).recover_with(via_parser(recovery))
    }

    /// A common mistake: the rule reads it as what was meant, and reports `problem`.
    fn mistaken(self, problem: Problem) -> impl Rule<'a, T> {
        self.validate(move |output, taken, mistakes| {
            mistakes.emit(Mistake::new(problem, taken.span()));
            output
        })
    }

    /// Looks ahead. Unlike `rewind`, a failure leaves no error at a later token, which would outrank a label here.
    fn ahead(self) -> impl Rule<'a, ()> {
        self.not().not()
    }

    /// One level deeper. Fails at the limit, which bounds the parser's recursion.
    fn nested(self) -> impl Rule<'a, T> {
        let deeper = map_ctx::<_, _, _, Extra<'a>, Extra<'a>, _>(|depth| depth + 1, self);
        provided(|taken| *taken.ctx() + taken.state().open_operators < limits::NESTING).ignore_then(deeper)
    }
}

impl<'a, T: 'a, P: Parser<'a, Tokens<'a>, T, Extra<'a>> + Clone + 'a> Rule<'a, T> for P {}

/// The text that a rule took.
pub(super) fn span(taken: &mut Taken) -> Span {
    let tokens = taken.span();
    taken.state().source.span(tokens)
}

/// Takes no token, and fails unless `test` holds.
pub(super) fn provided<'a>(test: fn(&mut Taken) -> bool) -> impl Rule<'a, ()> {
    empty().try_map_with(move |(), taken| test(taken).then_some(()).ok_or(Mistake::unexpected(taken.span().start)))
}

/// The next token stands on the line of the one before.
pub(super) fn same_line<'a>() -> impl Rule<'a, ()> {
    provided(|taken| {
        let next = taken.span().start;
        !taken.state().source.token(next).starts_line
    })
}

/// The next token is of a kind that passes `test`.
pub(super) fn next_is<'a>(test: fn(TokenKind) -> bool) -> impl Rule<'a, ()> {
    select! { kind if test(kind) => () }.rewind()
}

pub(super) fn token<'a>(kind: TokenKind) -> impl Rule<'a, Span> {
    just(kind).map_with(|_, taken| span(taken))
}

pub(super) fn as_name(taken: &mut Taken) -> Name {
    Name { token: taken.span().start as u32, span: span(taken) }
}

pub(super) fn name<'a>() -> impl Rule<'a, Name> {
    select! { TokenKind::Name = taken => as_name(taken) }
}

/// A word that is not reserved, where the grammar has no place for a name.
pub(super) fn word<'a>(word: &'static str) -> Boxed<'a, Span> {
    let spelled = |same: fn(&str, &str) -> bool| {
        select(move |kind, taken: &mut Taken| {
            Some(span(taken)).filter(|span| kind == TokenKind::Name && same(span.of(taken.state().source.text), word))
        })
    };
    let capitals = Problem::Clear(|place| {
        let written = place.span.of(place.text);
        misspelled_keyword(place.span, written, &written.to_lowercase())
    });
    let noted =
        spelled(str::eq).or(spelled(str::eq_ignore_ascii_case).mistaken(capitals)).validate(|span, taken, _| {
            let at = taken.span().start;
            taken.state().words.push(at);
            span
        });
    noted.boxed()
}
