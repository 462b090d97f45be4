//! Required parts of a rule, each with its way to go on where the text has something else.

use chumsky::prelude::*;

use super::mistake::Problem::{self, Clear, Missing, OutOfPlace, Unclear};
use super::mistake::{MISSING_SEMICOLON, Mistake, RESERVED_WORD, SYNTAX, Statement, UNCLOSED};
use super::rule::{Boxed, Rule, as_name, name, next_is, provided, same_line, span, word};
use crate::ast::Name;
use crate::{Diagnostic, Fix, Span, TextEdit, TokenKind, TokenKind::*};

/// Passes over tokens, and notes the names among them.
fn skip<'a, T: 'a>(tokens: impl Rule<'a, T>) -> Boxed<'a, ()> {
    let noted = tokens.ignored().validate(|(), taken, _| {
        let (range, state) = (taken.span().into_range(), taken.state());
        let names = state.source.tokens[range].iter().filter(|token| token.kind == Name);
        state.skipped.extend(names.map(|name| name.span));
    });
    noted.boxed()
}

/// Passes over a few tokens up to one of `wanted`, if that is on this line and in this statement.
pub(super) fn skip_to<'a>(wanted: &'static [TokenKind]) -> Boxed<'a, ()> {
    const NEAR: usize = 31;
    let intruder = none_of([Semicolon, OpenBrace, CloseBrace]).filter(|kind| !wanted.contains(kind));
    let intruders = same_line().then(intruder).repeated().at_most(NEAR);
    skip(intruders.then(same_line()).then(one_of(wanted).rewind()))
}

/// A token, even if a few others stand in its way.
pub(super) fn reach<'a>(wanted: &'static [TokenKind; 1], problem: Problem) -> impl Rule<'a, TokenKind> {
    just(wanted[0]).or_report(problem, skip_to(wanted).ignore_then(any()))
}

/// A token, or else `message`.
pub(super) fn expect<'a>(wanted: &'static [TokenKind; 1], message: &'static str) -> impl Rule<'a, TokenKind> {
    reach(wanted, OutOfPlace(message)).or_report(Missing(message), empty().to(wanted[0]))
}

/// A word that is not reserved, or else `message`.
pub(super) fn expect_word<'a>(wanted: &'static str, message: &'static str) -> impl Rule<'a, ()> {
    word(wanted).ignored().or_report(Missing(message), empty())
}

pub(super) fn missing_name<'a>() -> impl Rule<'a, Name> {
    empty().map_with(|(), taken| Name::missing(span(taken).end))
}

/// A name, or else `message`.
pub(super) fn expect_name<'a>(message: &'static str) -> impl Rule<'a, Name> {
    let reserved = same_line()
        .ignore_then(select! { kind = taken if TokenKind::is_keyword(kind) => as_name(taken) })
        .then_ignore(one_of([Semicolon, Comma, OpenBrace, Equals, Colon, Arrow, Do, When]).rewind());
    let problem = Unclear(|place| {
        let message = format!("{} is a reserved word, so it cannot be a name", place.quote(place.span));
        Diagnostic::error(&RESERVED_WORD, place.span, message)
    });
    name().or_report(problem, reserved.boxed()).or_report(Missing(message), missing_name())
}

/// The `,` between the entries of a list.
pub(super) fn comma<'a>() -> impl Rule<'a, TokenKind> {
    let forgotten = same_line().then(just(Name)).then(one_of([Comma, Semicolon, Assign])).ahead();
    let problem = Clear(|place| {
        let fix = Fix::new("Add `,`", TextEdit::insert(place.previous.end, ",")).preferred();
        Diagnostic::error(&SYNTAX, place.span, "a `,` is missing before this name").with_fix(fix)
    });
    just(Comma).or_report(problem, forgotten.to(Comma).boxed())
}

pub(super) fn in_parentheses<'a, T: 'a>(inner: impl Rule<'a, T>) -> impl Rule<'a, T> {
    let unclosed = Unclear(|place| Diagnostic::error(&UNCLOSED, place.gap, "a closing `)` is missing here"));
    let close = reach(&[CloseParen], OutOfPlace("an operator or the closing `)` belongs here"));
    inner.delimited_by(just(OpenParen), close.or_report(unclosed, empty().to(CloseParen)))
}

pub(super) fn in_brackets<'a, T: 'a>(inner: impl Rule<'a, T>) -> impl Rule<'a, T> {
    let unclosed = Unclear(|place| Diagnostic::error(&UNCLOSED, place.gap, "a closing `]` is missing here"));
    let close = reach(&[CloseBracket], OutOfPlace("an operator or the closing `]` belongs here"));
    inner.delimited_by(just(OpenBracket), close.or_report(unclosed, empty().to(CloseBracket)))
}

/// The next token surely belongs to another statement.
fn boundary<'a>() -> Boxed<'a, ()> {
    let certain =
        next_is(|kind| matches!(kind, CloseBrace | Invariant) || kind.starts_item() || kind.starts_location());
    let likely = next_is(|kind| kind.starts_operand() || kind.starts_edge() || kind == OpenBracket);
    choice((end(), certain, same_line().not().ignore_then(likely))).boxed()
}

/// Passes over the rest of a statement, with its `;` or its braces.
fn rest_of_statement<'a>() -> Boxed<'a, ()> {
    let braces = recursive(|braces| {
        let inside = braces.nested().or(none_of([CloseBrace, Automaton]).ignored()).repeated();
        inside.delimited_by(just(OpenBrace), just(CloseBrace).or_not())
    });
    let ending = boundary().not().then(just(Semicolon).ignored().or(braces));
    skip(boundary().not().then(none_of([Semicolon, OpenBrace])).repeated().then(ending.or_not()))
}

/// Passes over a token that begins no statement, and over what goes with it.
pub(super) fn junk<'a>() -> Boxed<'a, ()> {
    one_of([Semicolon, CloseBrace]).ignored().or(skip(any()).then_ignore(rest_of_statement())).boxed()
}

pub(super) fn semicolon<'a>() -> impl Rule<'a, ()> {
    let forgotten = Clear(|place| {
        let fix = Fix::new("Add `;`", TextEdit::insert(place.previous.end, ";")).preferred();
        let message = format!("a `;` is missing after {}", place.quote(place.previous));
        Diagnostic::error(&MISSING_SEMICOLON, place.previous, message).with_fix(fix)
    });
    let end = just(Semicolon).ignored().or_report(forgotten, boundary());
    end.or_report(OutOfPlace("this should have ended with `;`"), rest_of_statement())
}

/// The text has a `}` that no `{` matches.
pub(super) fn short_of_open_brace<'a>() -> impl Rule<'a, ()> {
    provided(|taken| taken.state().unclosed < 0)
}

/// Stands in for a `{` that the text lacks, where `evidence` shows that one belongs.
pub(super) fn forgotten_brace<'a>(evidence: impl Rule<'a, ()>) -> impl Rule<'a, TokenKind> {
    evidence.validate(|(), taken, _| taken.state().unclosed += 1).to(OpenBrace)
}

/// A kind of block.
#[derive(Clone, Copy)]
pub(super) struct Block {
    pub what: &'static str,
    /// What to say of a token that begins none of the block's statements.
    pub junk: Problem,
    /// The tokens that begin a statement of some block around this one.
    pub outer: fn(TokenKind) -> bool,
}

impl Block {
    /// The statements from `open` to the matching `}`, and their text. If the text is short of a `}`, a statement of
    /// an outer block ends them too. `misplaced` reads statements that belong elsewhere.
    pub fn of<'a, T: 'a>(
        self,
        open: impl Rule<'a, TokenKind>,
        statement: impl Rule<'a, T>,
        misplaced: Option<Boxed<'a, ()>>,
    ) -> Boxed<'a, (Vec<T>, Span)> {
        let short_of_close = provided(|taken| taken.state().unclosed > 0);
        let certain = next_is(|kind| matches!(kind, CloseBrace | Automaton));
        let goes_on = choice((certain, end(), short_of_close.ignore_then(next_is(self.outer)))).not();
        let junk = empty().mistaken(self.junk).ignore_then(junk()).boxed();
        let stray = goes_on.ignore_then(choice(misplaced.into_iter().chain([junk]).collect::<Vec<_>>())).boxed();
        let statement = statement.map(Some).or(stray.map(|()| None)).labelled(Statement).as_context_only();
        let open = open.map_with(|_, taken| taken.span().end - 1);
        let parts = group((open, statement.repeated().collect::<Vec<_>>(), just(CloseBrace).or_not()));
        let block = parts.validate(move |(open, statements, close), taken, mistakes| {
            if close.is_none() {
                taken.state().unclosed -= 1;
                mistakes.emit(Mistake::new(Problem::Unclosed(self.what), (open..taken.span().end).into()));
            }
            (statements.into_iter().flatten().collect(), span(taken))
        });
        block.boxed()
    }
}
