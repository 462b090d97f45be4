//! The parser's state, and the steps that look at tokens, report what is missing and find their footing again.

use chumsky::error::EmptyErr;
use chumsky::extra::{Full, SimpleState};
use chumsky::input::InputRef;
use chumsky::prelude::{Boxed, Parser, custom};

use crate::ast::{Item, Name};
use crate::diagnostic::{Sink, codes};
use crate::text::{excerpt, lines_of};
use crate::{Diagnostic, Fix, Severity, Span, TextEdit, Token, TokenKind, TokenKind::*};

codes! {
    SYNTAX = "syntax-error" {
        summary: "The text does not follow the grammar",
        explanation: "Something is missing or out of place. The message says what belongs there. The rest of the \
            file is still checked.",
        example: "automaton A {\n    initial location Idle {\n        on tick;\n    }\n}\n",
        cure: "Write what the message asks for; here a target, as in `on tick -> Idle;`.",
    }
    MISSING_SEMICOLON = "missing-semicolon" {
        summary: "A `;` is missing",
        explanation: "Every declaration, invariant and outcome ends with `;`, and so does a location with no body.",
        example: "clock x\n\nautomaton A {\n    initial location Idle;\n}\n",
        cure: "Add the `;`.",
    }
    UNCLOSED = "unclosed-bracket" {
        summary: "A bracket or brace is never closed",
        explanation: "Each `(`, `[` and `{` needs its partner before the text around it goes on.",
        example: "automaton A {\n    initial location Idle {\n        -> Done;\n    location Done;\n}\n",
        cure: "Add the closing bracket or brace.",
    }
    RESERVED_WORD = "reserved-word" {
        summary: "A reserved word is used as a name",
        explanation: "These words cannot be names: action, assume, automaton, bool, clock, committed, const, do, \
            false, for, goal, in, initial, invariant, location, on, param, true, urgent, var, when.",
        example: "automaton A {\n    initial location goal;\n}\n",
        cure: "Choose another name. Names are case-sensitive, so `Goal` will do.",
    }
}

pub(super) type Input<'a> = &'a [TokenKind];
pub(super) type Extra<'a> = Full<EmptyErr, SimpleState<Cursor<'a>>, ()>;
pub(super) type Rule<'a, T> = Boxed<'a, 'a, Input<'a>, T, Extra<'a>>;

pub(super) struct Cursor<'a> {
    pub text: &'a str,
    tokens: &'a [Token],
    /// The next token. `step` keeps it in line with the parser's input.
    pub at: usize,
    sink: &'a mut Sink,
    /// This statement has had its error; what follows from it goes unreported.
    pub recovering: bool,
    pub depth: usize,
    /// How many more `{` than `}` the text has that no error has accounted for.
    pub unclosed: isize,
    pub doubtful: Vec<Span>,
    pub skipped: Vec<Span>,
    /// Declarations found where they may not stand. They still declare their names.
    pub misplaced: Vec<Item>,
}

/// A rule written by hand. It must give `None` before it takes a token or reports anything, or not at all.
pub(super) fn step<'a, T: 'a>(run: impl Fn(&mut Cursor<'a>) -> Option<T> + 'a) -> Rule<'a, T> {
    custom(move |input: &mut InputRef<'a, '_, Input<'a>, Extra<'a>>| {
        let start = *input.cursor().inner();
        let cursor = &mut input.state().0;
        cursor.at = start;
        let output = run(cursor).ok_or_else(EmptyErr::default)?;
        for _ in start..cursor.at {
            input.skip();
        }
        Ok(output)
    })
    .boxed()
}

/// A step that always succeeds.
pub(super) fn always<'a, T: 'a>(run: impl Fn(&mut Cursor<'a>) -> T + 'a) -> Rule<'a, T> {
    step(move |cursor| Some(run(cursor)))
}

pub(super) fn token<'a>(kind: TokenKind) -> Rule<'a, Span> {
    step(move |cursor| cursor.eat(kind))
}

/// The token, or else `message`.
pub(super) fn expect<'a>(kind: TokenKind, message: &'static str) -> Rule<'a, bool> {
    always(move |cursor| cursor.expect(kind, message))
}

/// A name, or else `message`.
pub(super) fn name<'a>(message: &'static str) -> Rule<'a, Name> {
    always(move |cursor| cursor.name(message))
}

/// The rule's output with the text that it took.
pub(super) fn spanned<'a, T: 'a>(rule: impl Parser<'a, Input<'a>, T, Extra<'a>> + 'a) -> Rule<'a, (T, Span)> {
    rule.map_with(|output, extra| {
        let taken = extra.span();
        (output, extra.state().between(taken.start, taken.end))
    })
    .boxed()
}

/// `inner` within round or square brackets.
pub(super) fn bracketed<'a, T: 'a>(
    open: TokenKind,
    inner: impl Parser<'a, Input<'a>, T, Extra<'a>> + 'a,
) -> Rule<'a, T> {
    let close = always(move |cursor| match open {
        OpenParen => cursor.close(CloseParen, ")"),
        _ => cursor.close(CloseBracket, "]"),
    });
    token(open).ignore_then(inner).then_ignore(close).boxed()
}

/// A statement that ends with `;`.
pub(super) fn terminated<'a, T: 'a>(rule: impl Parser<'a, Input<'a>, T, Extra<'a>> + 'a) -> Rule<'a, (T, Span)> {
    spanned(rule.then_ignore(always(Cursor::semicolon)))
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, tokens: &'a [Token], sink: &'a mut Sink) -> Self {
        let count = |kind| tokens.iter().filter(|token| token.kind == kind).count() as isize;
        let unclosed = count(OpenBrace) - count(CloseBrace);
        let (doubtful, skipped, misplaced) = Default::default();
        Self { text, tokens, at: 0, sink, recovering: false, depth: 0, unclosed, doubtful, skipped, misplaced }
    }

    pub fn ahead(&self, distance: usize) -> Token {
        let end = || Token { kind: End, span: self.between(self.tokens.len(), self.tokens.len()), starts_line: true };
        self.tokens.get(self.at + distance).copied().unwrap_or_else(end)
    }

    pub fn peek(&self) -> TokenKind {
        self.tokens.get(self.at).map_or(End, |token| token.kind)
    }

    pub fn previous(&self) -> Span {
        self.tokens[..self.at].last().map_or(Span::default(), |token| token.span)
    }

    /// The text of the tokens `from..to`; if there are none, the place just after the token before.
    pub fn between(&self, from: usize, to: usize) -> Span {
        let end = self.tokens[..to].last().map_or(0, |token| token.span.end);
        Span { start: if from < to { self.tokens[from].span.start } else { end }, end }
    }

    pub fn bump(&mut self) -> Span {
        let span = self.ahead(0).span;
        self.at = self.tokens.len().min(self.at + 1);
        span
    }

    pub fn eat(&mut self, kind: TokenKind) -> Option<Span> {
        (self.peek() == kind).then(|| self.bump())
    }

    pub fn skip(&mut self) {
        if self.peek() == Name {
            self.skipped.push(self.ahead(0).span);
        }
        self.bump();
    }

    /// Reports a mistake that does not follow from any other.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.sink.push(diagnostic);
    }

    /// Reports a mistake that leaves no doubt about what was meant.
    pub fn note(&mut self, diagnostic: Diagnostic) {
        if !self.recovering {
            self.sink.push(diagnostic);
        }
    }

    /// Reports a mistake after which the rest of the statement is guesswork.
    pub fn fail(&mut self, diagnostic: Diagnostic) {
        let room = self.doubtful.len() < 2 * crate::limits::DIAGNOSTICS;
        if !self.recovering && room && self.sink.accepts(Severity::Error, diagnostic.span) {
            self.doubtful.push(lines_of(self.text, diagnostic.span));
            // An unknown character has had its error.
            if self.peek() != Unknown {
                self.sink.push(diagnostic);
            }
        }
        self.recovering = true;
    }

    /// Where to say that something is missing: at the next token if it is on this line, else at the last.
    pub fn place(&self) -> Span {
        let next = self.ahead(0);
        if next.starts_line && self.at > 0 { self.previous() } else { next.span }
    }

    pub fn missing(&mut self, message: &str) {
        self.fail(Diagnostic::error(&SYNTAX, self.place(), message));
    }

    pub fn unexpected(&mut self, advice: &str) {
        let span = self.ahead(0).span;
        let message = format!("`{}` is out of place: {advice}", excerpt(span.of(self.text)));
        self.fail(Diagnostic::error(&SYNTAX, span, message));
    }

    /// How far off one of `kinds` is, if it is near, on this line and in this statement.
    fn distance_to(&self, kinds: &[TokenKind]) -> Option<usize> {
        const NEAR: usize = 32;
        let stop = (0..NEAR).find(|&distance| {
            let token = self.ahead(distance);
            kinds.contains(&token.kind) || token.starts_line || matches!(token.kind, Semicolon | OpenBrace | CloseBrace)
        })?;
        let token = self.ahead(stop);
        (kinds.contains(&token.kind) && (stop == 0 || !token.starts_line)).then_some(stop)
    }

    /// Moves on to one of `kinds` if it is near, reporting what stands in the way.
    pub fn reach(&mut self, kinds: &[TokenKind], advice: &str) -> bool {
        let Some(distance) = self.distance_to(kinds) else { return false };
        if distance > 0 {
            self.unexpected(advice);
        }
        (0..distance).for_each(|_| self.skip());
        true
    }

    pub fn expect(&mut self, kind: TokenKind, message: &str) -> bool {
        let found = self.reach(&[kind], message);
        if found {
            self.bump();
        } else {
            self.missing(message);
        }
        found
    }

    fn close(&mut self, kind: TokenKind, symbol: &str) {
        if self.eat(kind).is_some() {
            return;
        }
        if self.reach(&[kind], &format!("an operator or the closing `{symbol}` belongs here")) {
            self.bump();
        } else {
            self.fail(Diagnostic::error(&UNCLOSED, self.place(), format!("a closing `{symbol}` is missing here")));
        }
    }

    pub fn take_name(&mut self) -> Name {
        Name { token: self.at as u32, span: self.bump() }
    }

    pub fn name(&mut self, message: &str) -> Name {
        let next = self.ahead(0);
        let follows = self.ahead(1).kind;
        let used_as_name = matches!(follows, Semicolon | Comma | OpenBrace | Equals | Colon | Arrow | Do | When);
        if next.kind.is_keyword() && !next.starts_line && used_as_name {
            let message = format!("`{}` is a reserved word, so it cannot be a name", next.span.of(self.text));
            self.fail(Diagnostic::error(&RESERVED_WORD, next.span, message));
        } else if next.kind != Name {
            self.missing(message);
            return Name::missing(self.previous().end);
        }
        self.take_name()
    }

    /// Whether the next token surely belongs to another statement.
    fn at_boundary(&self) -> bool {
        let Token { kind, starts_line, .. } = self.ahead(0);
        let begins = kind.starts_operand() || kind.starts_edge() || kind == OpenBracket;
        matches!(kind, End | CloseBrace | Invariant)
            || kind.starts_item()
            || kind.starts_location()
            || starts_line && begins
    }

    /// Passes over the rest of a statement, with its `;` or its braces.
    fn skip_statement(&mut self) {
        let mut open = 0;
        while if open == 0 { !self.at_boundary() } else { !matches!(self.peek(), End | Automaton) } {
            let kind = self.peek();
            self.skip();
            open += isize::from(kind == OpenBrace) - isize::from(kind == CloseBrace);
            if open == 0 && matches!(kind, Semicolon | CloseBrace) {
                return;
            }
        }
    }

    /// Reports a token that begins no statement, and passes over its statement.
    pub fn junk(&mut self, advice: &str) {
        self.unexpected(advice);
        let kind = self.peek();
        self.skip();
        if !matches!(kind, Semicolon | CloseBrace) {
            self.skip_statement();
        }
    }

    pub fn semicolon(&mut self) {
        if self.eat(Semicolon).is_some() {
            return;
        }
        let previous = self.previous();
        if self.at_boundary() {
            let fix = Fix::new("Add `;`", TextEdit::insert(previous.end, ";")).preferred();
            let message = format!("a `;` is missing after `{}`", excerpt(previous.of(self.text)));
            self.note(Diagnostic::error(&MISSING_SEMICOLON, previous, message).with_fix(fix));
        } else {
            self.unexpected("this should have ended with `;`");
            self.skip_statement();
        }
    }
}
