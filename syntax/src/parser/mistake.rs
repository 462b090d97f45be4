//! The grammar's error type, and the diagnostics that come of it.
//!
//! A `Mistake` is a label and a place, so an alternative that fails costs no allocation. Its message is made only once
//! the whole text is parsed.

use chumsky::error::{Error, LabelError};
use chumsky::span::SimpleSpan;
use chumsky::util::MaybeRef;

use crate::diagnostic::Sink;
use crate::text::{excerpt, lines_of};
use crate::{Code, Diagnostic, Severity, Span, Token, TokenKind, limits};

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
    MISPLACED = "misplaced" {
        summary: "A declaration stands in the wrong place",
        explanation: "Constants, parameters, assumptions, actions, goals, costs, measures and requirements stand \
            outside automata. Clocks and variables stand there or directly in an automaton. A location holds at most \
            one invariant, and then edges.",
        example: "automaton A {\n    param delay;\n    initial location Idle;\n}\n",
        cure: "Move it to where the message says.",
    }
}

/// A text with its tokens. The grammar reads only their kinds, so a `SimpleSpan` counts tokens.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub text: &'a str,
    pub tokens: &'a [Token],
}

impl Source<'_> {
    /// Past the last token, an `End`.
    pub fn token(self, at: usize) -> Token {
        let end = || Token { kind: TokenKind::End, span: self.span((at..at).into()), starts_line: true };
        self.tokens.get(at).copied().unwrap_or_else(end)
    }

    /// The text of some tokens; of none, the place just after the token before.
    pub fn span(self, tokens: SimpleSpan) -> Span {
        let end = self.tokens[..tokens.end].last().map_or(0, |token| token.span.end);
        Span { start: if tokens.start < tokens.end { self.tokens[tokens.start].span.start } else { end }, end }
    }
}

/// Where a mistake is.
pub(super) struct Place<'a> {
    pub text: &'a str,
    /// The tokens at fault, or the one that stands where something else was expected.
    pub span: Span,
    pub kind: TokenKind,
    pub previous: Span,
    /// Where to say that something is missing: at the next token if that is on the same line, else at the previous.
    pub gap: Span,
}

impl Place<'_> {
    pub fn quote(&self, span: Span) -> String {
        format!("`{}`", excerpt(span.of(self.text)))
    }

    pub fn out_of_place(&self, advice: &str) -> Diagnostic {
        Diagnostic::error(&SYNTAX, self.span, format!("{} is out of place: {advice}", self.quote(self.span)))
    }
}

/// The label of a rule: what to say where the rule fails.
#[derive(Clone, Copy)]
pub(super) enum Problem {
    /// With the whole message.
    Missing(&'static str),
    /// With advice on what belongs there.
    OutOfPlace(&'static str),
    /// Like the two above, a mistake after which the rest of the statement is guesswork.
    Unclear(fn(&Place) -> Diagnostic),
    /// A mistake that leaves no doubt about what was meant.
    Clear(fn(&Place) -> Diagnostic),
    /// A clear mistake with its code, its message and the token that was meant.
    Mistyped(&'static Code, &'static [&'static str; 2]),
    /// A clear mistake with no fix, and the whole message.
    Wrong(&'static str),
    /// A whole statement in the wrong place, which no other mistake explains.
    Misplaced(&'static str),
    /// A location outside any automaton.
    Stray,
    /// A block with no `}`, and what kind of block. The mistake's tokens run from its `{` to its end.
    Unclosed(&'static str),
}

/// The context of a rule that reads one statement.
#[derive(Clone, Copy)]
pub(super) struct Statement;

#[derive(Clone, Copy)]
pub(super) struct Mistake {
    problem: Problem,
    tokens: [u32; 2],
    /// The tokens of the innermost statement around the mistake. Empty until that statement ends.
    statement: [u32; 2],
}

impl Mistake {
    pub fn new(problem: Problem, tokens: SimpleSpan) -> Self {
        Self { problem, tokens: [tokens.start as u32, tokens.end as u32], statement: [0; 2] }
    }

    pub fn unexpected(at: usize) -> Self {
        Self::new(Problem::OutOfPlace("the grammar has no place for it here"), (at..at).into())
    }

    /// Whether the mistake may only follow from one in the statement `unclear`, and so goes unreported.
    fn is_echo(self, unclear: [u32; 2]) -> bool {
        match (self.problem, self.tokens) {
            (Problem::Misplaced(_) | Problem::Stray, _) => false,
            (Problem::Unclosed(_), [open, end]) if open + 1 < end => open < unclear[0] && end <= unclear[1],
            (_, [start, _]) => self.statement[0] <= unclear[0] && start <= unclear[1],
        }
    }

    fn describe(self, source: Source) -> Diagnostic {
        let [start, end] = self.tokens.map(|at| at as usize);
        let first = source.token(start);
        let span = if start < end { source.span((start..end).into()) } else { first.span };
        let previous = source.span((start.saturating_sub(1)..start).into());
        let gap = if first.starts_line && start > 0 { previous } else { first.span };
        let place = Place { text: source.text, span, kind: first.kind, previous, gap };
        match self.problem {
            Problem::Missing(message) => Diagnostic::error(&SYNTAX, gap, message),
            Problem::OutOfPlace(advice) => place.out_of_place(advice),
            Problem::Unclear(describe) | Problem::Clear(describe) => describe(&place),
            Problem::Mistyped(code, &[message, meant]) => {
                Diagnostic::error(code, span, message).with_replacement(meant)
            }
            Problem::Wrong(message) => Diagnostic::error(&SYNTAX, span, message),
            Problem::Misplaced(message) => Diagnostic::error(&MISPLACED, span, message),
            Problem::Stray => Diagnostic::error(&MISPLACED, span, "this location stands outside any automaton")
                .with_help("look for a `}` too many above, or put it in `automaton Name { ... }`"),
            Problem::Unclosed(what) => {
                Diagnostic::error(&UNCLOSED, first.span, format!("this {what} is never closed: a `}}` is missing"))
                    .with_label(source.token(end - 1).span, "it seems to end after this")
            }
        }
    }
}

impl<'a> Error<'a, &'a [TokenKind]> for Mistake {
    /// Of the rules that fail at one token, the last is the one that was required.
    fn merge(self, later: Self) -> Self {
        later
    }
}

/// What a rule may be labelled with. Chumsky's own lists of expected tokens are not used.
pub(super) trait Label: Sized {
    fn expect(self, _: &mut Mistake) {}
    fn enclose(self, _: &mut Mistake, _: SimpleSpan) {}
}

impl Label for chumsky::DefaultExpected<'_, TokenKind> {}

impl Label for Problem {
    fn expect(self, mistake: &mut Mistake) {
        mistake.problem = self;
    }
}

impl Label for Statement {
    fn enclose(self, mistake: &mut Mistake, tokens: SimpleSpan) {
        if mistake.statement == [0; 2] {
            mistake.statement = [tokens.start as u32, tokens.end as u32];
        }
    }
}

impl<'a, L: Label> LabelError<'a, &'a [TokenKind], L> for Mistake {
    fn expected_found<E: IntoIterator<Item = L>>(_: E, _: Option<MaybeRef<'a, TokenKind>>, span: SimpleSpan) -> Self {
        Self::unexpected(span.start)
    }

    fn label_with(&mut self, label: L) {
        label.expect(self);
    }

    fn in_context(&mut self, label: L, tokens: SimpleSpan) {
        label.enclose(self, tokens);
    }
}

/// Reports the mistakes, but none that follows an unclear one in its statement. Gives the lines of the unclear ones.
pub(super) fn report(mistakes: Vec<Mistake>, source: Source, sink: &mut Sink) -> Vec<Span> {
    let (mut doubtful, mut unclear) = (Vec::new(), None);
    for mistake in mistakes {
        if unclear.is_some_and(|unclear| mistake.is_echo(unclear)) {
            continue;
        }
        let diagnostic = mistake.describe(source);
        let guessed = matches!(mistake.problem, Problem::Missing(_) | Problem::OutOfPlace(_) | Problem::Unclear(_));
        // At the end of the text, every block around an unclosed one is open too.
        if guessed || matches!(mistake.problem, Problem::Unclosed(_)) {
            unclear = Some(mistake.statement);
        }
        if !guessed {
            sink.push(diagnostic);
        } else if doubtful.len() < 2 * limits::DIAGNOSTICS && sink.accepts(Severity::Error, diagnostic.span) {
            doubtful.push(lines_of(source.text, diagnostic.span));
            // Token recovery has reported an unknown character.
            if source.token(mistake.tokens[0] as usize).kind != TokenKind::Unknown {
                sink.push(diagnostic);
            }
        }
    }
    doubtful
}
