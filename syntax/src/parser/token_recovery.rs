//! Token recovery: habits from other languages and from prose are reported by their cause, and then read as what was
//! meant, before the grammar sees the tokens.

use crate::ast::Tree;
use crate::diagnostic::Sink;
use crate::lexer::{self, KEYWORDS};
use crate::spelling::Speller;
use crate::text::excerpt;
use crate::{Diagnostic, Fix, Span, TextEdit, Token, TokenKind, TokenKind::*, number};

codes! {
    UNKNOWN_CHARACTER = "unknown-character" {
        summary: "A character is not part of the language",
        explanation: "Outside comments a model is made of names, numbers, brackets and operators.",
        example: "clock x$;\n",
        cure: "Remove it, or put it in a comment, after `//`.",
    }
    UNCLOSED_COMMENT = "unclosed-comment" {
        summary: "A comment never ends",
        explanation: "A comment that begins with `/*` runs to the next `*/`.",
        example: "/* The sender.\nclock x;\n",
        cure: "Add `*/` where the comment ends.",
    }
    FOREIGN_OPERATOR = "foreign-operator" {
        summary: "An operator is spelled as in another language",
        explanation: "Conditions are joined with `&&` and `||` and negated with `!`. PRISM's `&` and `|`, and the \
            words `and`, `or` and `not`, are not operators here.",
        example: "param p;\nassume p > 1 & p < 3;\n",
        cure: "Use the spelling that the message gives. `pipta import` translates a whole PRISM or IMITATOR model.",
    }
    SINGLE_EQUALS = "single-equals" {
        summary: "`=` is used to compare",
        explanation: "`==` compares, `:=` updates, and `=` only gives a declaration its value.",
        example: "param p;\nassume p = 1;\n",
        cure: "Write `==`.",
    }
    ASSIGNMENT = "assignment-syntax" {
        summary: "An update is not written with `:=`",
        explanation: "Updates follow `do`, are written `name := value`, and are separated by commas. PRISM's \
            `(x'=0) & (n'=1)` is `x := 0, n := 1` here.",
        example: "clock x;\n\nautomaton A {\n    initial location Idle {\n        -> Idle do x'=0;\n    }\n}\n",
        cure: "Write `x := 0`.",
    }
    DECIMAL_COMMA = "decimal-comma" {
        summary: "A number has a decimal comma",
        explanation: "A comma separates things, such as the ends of an interval. Decimals take a point.",
        example: "const LOSS = 0,5;\n",
        cure: "Write `0.5`.",
    }
    PERCENTAGE = "percentage" {
        summary: "A number is written as a percentage",
        explanation: "Probabilities lie between 0 and 1, and `%` is the remainder of a division.",
        example: "const LOSS = 5%;\n",
        cure: "Write `0.05`.",
    }
    MISSPELLED_KEYWORD = "misspelled-keyword" {
        summary: "A keyword is misspelled, or in capitals",
        explanation: "Keywords are written in lower case, and each has one spelling.",
        example: "Clock x;\n",
        cure: "Write the keyword as the message gives it.",
    }
}

/// What other tools and plain English call the same things.
const SYNONYMS: [(&str, &str); 10] = [
    ("parameter", "param"),
    ("parameters", "param"),
    ("constant", "const"),
    ("variable", "var"),
    ("state", "location"),
    ("loc", "location"),
    ("init", "initial"),
    ("inv", "invariant"),
    ("if", "when"),
    ("sync", "on"),
];

pub(super) fn misspelled_keyword(span: Span, word: &str, keyword: &str) -> Diagnostic {
    let message = match word.eq_ignore_ascii_case(keyword) {
        true => format!("keywords are written in lower case: `{keyword}`, not `{word}`"),
        false => format!("`{word}` is not a keyword: did you mean `{keyword}`?"),
    };
    Diagnostic::error(&MISSPELLED_KEYWORD, span, message).with_replacement(keyword)
}

pub(super) fn recover(text: &str, tree: &mut Tree, sink: &mut Sink) {
    if let Some(last) = tree.comments.last().filter(|last| last.kind == BlockComment)
        && !last.span.of(text)[2..].ends_with("*/")
    {
        let opening = Span { start: last.span.start, end: last.span.start + 2 };
        sink.push(Diagnostic::error(&UNCLOSED_COMMENT, opening, "this comment never ends: a `*/` is missing"));
    }
    let source = std::mem::take(&mut tree.tokens);
    let recovered = Vec::with_capacity(source.len());
    let mut recovery = Recovery {
        text,
        rest: &source,
        recovered,
        sink,
        open: Vec::new(),
        updating: false,
        measuring: None,
        speller: Speller::default(),
    };
    while let Some(&token) = recovery.rest.first() {
        recovery.next(token);
        recovery.measuring = match recovery.previous() {
            Cost => Some(CloseBrace),
            Measure | Require => Some(Semicolon),
            kind => recovery.measuring.filter(|end| *end != kind && !kind.starts_item()),
        };
    }
    tree.tokens = recovery.recovered;
}

struct Recovery<'a> {
    text: &'a str,
    rest: &'a [Token],
    recovered: Vec<Token>,
    sink: &'a mut Sink,
    open: Vec<Bracket>,
    /// The current statement has had a `do`.
    updating: bool,
    /// Within a cost, measure or requirement: the token that will end it. Names follow one another there.
    measuring: Option<TokenKind>,
    speller: Speller,
}

#[derive(Clone, Copy, PartialEq)]
enum Bracket {
    /// A function's arguments, or an interval with no comma too many.
    List,
    /// An interval that has this many commas too many. `certain` if no more could be decimal commas.
    Crowded { surplus: usize, certain: bool },
    /// The brackets around one of PRISM's updates, whose `)` is dropped.
    Update,
    /// Any other bracket.
    Other,
}

/// How many tokens ahead a habit is recognised.
const NEAR: usize = 64;

impl Recovery<'_> {
    fn kind(&self, distance: usize) -> TokenKind {
        self.rest.get(distance).map_or(End, |token| token.kind)
    }

    fn word(&self, distance: usize) -> &str {
        self.rest.get(distance).map_or("", |token| token.span.of(self.text))
    }

    fn previous(&self) -> TokenKind {
        self.recovered.last().map_or(Semicolon, |token| token.kind)
    }

    /// Takes `count` tokens, and puts one of `kind` in their place.
    fn take(&mut self, count: usize, kind: Option<TokenKind>) -> Span {
        let (taken, rest) = self.rest.split_at(count);
        let span = taken[0].span.to(taken[count - 1].span);
        self.recovered.extend(kind.map(|kind| Token { kind, span, starts_line: taken[0].starts_line }));
        self.rest = rest;
        span
    }

    fn next(&mut self, token: Token) {
        let recovered = match token.kind {
            Number => self.decimal_comma() || self.percentage(),
            Name => self.word_operator() || self.measuring.is_none() && self.keyword(),
            Unknown => self.unknown(),
            And => self.update_separator(),
            Semicolon if self.updating && self.kind(1) == Name => self.update_separator(),
            OpenParen if self.is_primed(1) => self.bracketed_update(),
            CloseParen | CloseBracket => self.open.pop() == Some(Bracket::Update) && !self.take(1, None).is_empty(),
            _ => false,
        };
        if recovered {
            return;
        }
        match token.kind {
            OpenParen => self.open.push(if self.previous() == Name { Bracket::List } else { Bracket::Other }),
            OpenBracket => self.open.push(self.square_bracket()),
            Semicolon | OpenBrace | CloseBrace => {
                self.open.clear();
                self.updating = false;
            }
            Do => self.updating = true,
            _ => {}
        }
        self.take(1, Some(token.kind));
    }

    fn square_bracket(&self) -> Bracket {
        let inside =
            (1..NEAR).take_while(|&at| matches!(self.kind(at), Number | Comma | Name | Slash | Minus | Percent));
        let commas = inside.filter(|&at| self.kind(at) == Comma);
        match commas.clone().count() {
            0 | 1 => Bracket::List,
            count => {
                let tight = commas.filter(|&at| self.is_comma_number(at - 1)).count();
                Bracket::Crowded { surplus: count - 1, certain: tight == count - 1 || count == 3 }
            }
        }
    }

    /// Whether digits, a comma and digits follow one another without a blank.
    fn is_comma_number(&self, at: usize) -> bool {
        let digits = |at| self.kind(at) == Number && self.word(at).bytes().all(|byte| byte.is_ascii_digit());
        self.kind(at + 1) == Comma
            && digits(at)
            && digits(at + 2)
            && self.rest[at].span.end + 1 == self.rest[at + 2].span.start
    }

    fn decimal_comma(&mut self) -> bool {
        if !self.is_comma_number(0) {
            return false;
        }
        let certain = match self.open.last_mut() {
            Some(Bracket::List | Bracket::Crowded { surplus: 0, .. }) => return false,
            Some(Bracket::Crowded { surplus, certain }) => {
                *surplus -= 1;
                *certain
            }
            _ => true,
        };
        // `1,000` may as well be a thousand.
        let certain = certain && (self.word(0) == "0" || self.word(2).len() != 3);
        let meant = format!("{}.{}", self.word(0), self.word(2));
        let span = self.take(3, Some(Number));
        let message = format!("a decimal is written with a point, as in `{}`, and has no comma", excerpt(&meant));
        let error = Diagnostic::error(&DECIMAL_COMMA, span, message);
        self.sink.push(if certain { error.with_replacement(&meant) } else { error });
        true
    }

    fn percentage(&mut self) -> bool {
        if self.kind(1) != Percent || !matches!(self.kind(2), Arrow | Comma | CloseBracket | CloseParen | Semicolon) {
            return false;
        }
        let Some(value) = number::literal(self.word(0)) else { return false };
        let meant = number::show_number(&(value / num_bigint::BigInt::from(100)));
        let span = self.take(2, Some(Number));
        let message = format!("there are no percentages: write `{}`", excerpt(&meant));
        self.sink.push(Diagnostic::error(&PERCENTAGE, span, message).with_replacement(&meant));
        true
    }

    fn respell(&mut self, meant: &str) -> bool {
        let span = self.take(1, lexer::tokens(meant).next().map(|token| token.kind));
        let message = format!("`{}` is written `{meant}` in this language", span.of(self.text));
        self.sink.push(Diagnostic::error(&FOREIGN_OPERATOR, span, message).with_replacement(meant));
        true
    }

    fn word_operator(&mut self) -> bool {
        // Beside the words of a measure or cost, an operand may stand between two names.
        let is_word = |word| {
            self.measuring.is_some()
                && matches!(
                    word,
                    "of" | "expected" | "until" | "within" | "before" | "while" | "steps" | "per" | "leads" | "to"
                )
                || matches!(word, "forever" | "eventually")
        };
        let after_word = is_word(self.recovered.last().map_or("", |token| token.span.of(self.text)));
        let infix =
            !after_word && self.previous().ends_operand() && self.kind(1).starts_operand() && !self.rest[0].starts_line;
        let prefix = matches!(self.previous(), When | Invariant | And | Or | Implies | OpenParen | Colon | Assign);
        let prefix = (prefix || after_word) && !is_word(self.word(1));
        match self.word(0) {
            "and" | "AND" if infix => self.respell("&&"),
            "or" | "OR" if infix => self.respell("||"),
            "not" | "NOT" if prefix && matches!(self.kind(1), Name | OpenParen) => self.respell("!"),
            _ => false,
        }
    }

    /// A name where the grammar has no place for one, and which resembles a keyword that has.
    fn keyword(&mut self) -> bool {
        let (previous, next, word) = (self.previous(), self.kind(1), self.rest[0].span.of(self.text));
        if previous == Colon && next == Equals && ["bool", "boolean"].iter().any(|bool| bool.eq_ignore_ascii_case(word))
        {
            return self.read_as("bool");
        }
        let followed = matches!(next, Name | Number | Not | True | False | OpenParen) || next.starts_location();
        if !followed || self.rest[1].starts_line || crate::ast::FUNCTIONS.contains(&word) {
            return false;
        }
        let candidates: &[&str] = match previous {
            Semicolon | OpenBrace | CloseBrace => KEYWORDS,
            Initial | Urgent | Committed => &["location", "urgent", "committed"],
            Name | Number | CloseBracket | CloseParen if !self.rest[0].starts_line => &["when", "do", "in", "on"],
            _ => return false,
        };
        let synonyms = SYNONYMS.into_iter().filter(|(_, keyword)| candidates.contains(keyword));
        let statements: &[_] = match (matches!(previous, Semicolon | CloseBrace), self.kind(2)) {
            (true, Colon) => &[("measure", "measure"), ("require", "require"), ("requirement", "require")],
            (true, OpenBrace) => &[("cost", "cost"), ("reward", "cost")],
            _ => &[],
        };
        let candidates =
            statements.iter().copied().chain(candidates.iter().map(|&keyword| (keyword, keyword))).chain(synonyms);
        let meant = self.speller.closest(word, (word.len() / 4).min(2), candidates);
        meant.is_some_and(|(_, keyword)| self.read_as(keyword))
    }

    fn read_as(&mut self, keyword: &str) -> bool {
        let span = self.take(1, lexer::keyword(keyword).or(lexer::statement_word(keyword)));
        self.sink.push(misspelled_keyword(span, span.of(self.text), keyword));
        true
    }

    /// Whether `name'=` begins at `at`.
    fn is_primed(&self, at: usize) -> bool {
        self.kind(at) == Name && matches!(self.word(at + 1), "'" | "’" | "′") && self.kind(at + 2) == Equals
    }

    fn update_separator(&mut self) -> bool {
        let update = self.is_primed(1) || self.kind(1) == OpenParen && self.is_primed(2) || self.kind(2) == Assign;
        if update {
            let start = self.recovered.last().map_or(0, |token| token.span.end);
            let span = self.take(1, Some(Comma));
            let blank = Span { start, end: span.start }.of(self.text).trim().is_empty();
            let edit = TextEdit::replace(if blank { Span { start, end: span.end } } else { span }, ",");
            let error = Diagnostic::error(&ASSIGNMENT, span, "updates are separated by `,`");
            self.sink.push(error.with_fix(Fix::new("Change to `,`", edit).preferred()));
        }
        update
    }

    /// `(x'=0)`.
    fn bracketed_update(&mut self) -> bool {
        let mut depth = 0;
        let close = self.rest.iter().take(NEAR).take_while(|token| token.kind != Semicolon).find(|token| {
            depth += i32::from(token.kind == OpenParen) - i32::from(token.kind == CloseParen);
            depth == 0
        });
        let Some(close) = close.copied() else { return false };
        self.open.push(Bracket::Update);
        let open = self.take(1, None);
        self.take(1, Some(Name));
        self.prime(vec![TextEdit::delete(open), TextEdit::delete(close.span)])
    }

    /// The `'=` of `x'=0`.
    fn prime(&mut self, mut edits: Vec<TextEdit>) -> bool {
        let span = self.take(2, Some(Assign));
        let spaced = self.text[span.end as usize..].starts_with(' ');
        edits.push(TextEdit::replace(span, if spaced { " :=" } else { " := " }));
        let error = Diagnostic::error(&ASSIGNMENT, span, "an update is written `x := 0`, not `x'=0` as in PRISM");
        self.sink.push(error.with_fix(Fix { title: "Change to `:=`".into(), edits, preferred: true }));
        true
    }

    fn unknown(&mut self) -> bool {
        match self.word(0) {
            "&" => self.update_separator() || self.respell("&&"),
            "|" => self.respell("||"),
            "~" => self.respell("!"),
            "=<" => self.respell("<="),
            "<>" => self.respell("!="),
            "===" => self.respell("=="),
            "-->" => self.respell("->"),
            "·" | "⋅" => self.respell("*"),
            "…" => self.respell(".."),
            "'" | "’" | "′" if self.kind(1) == Equals => self.prime(Vec::new()),
            _ => self.unknown_characters(),
        }
    }

    /// Unknown characters stay as one token, so that the parser gives up on their statement without a second error.
    fn unknown_characters(&mut self) -> bool {
        let first = self.word(0).chars().next().unwrap_or_default();
        let (count, kind, advice) = match first {
            '#' => {
                let line = self.rest.iter().skip(1).take_while(|token| !token.starts_line).count();
                (line + 1, None, ": a comment begins with `//`")
            }
            '^' => (1, Some(Unknown), ": a power is written `pow(base, exponent)`"),
            '∞' => (1, Some(Unknown), ": leave out a bound that is infinite"),
            '"' | '“' | '”' => (1, None, ": names are written without quotes"),
            _ => (self.rest.iter().take_while(|token| token.kind == Unknown).count(), Some(Unknown), ""),
        };
        let span = self.rest[0].span;
        self.take(count, kind);
        let shown = match first.is_ascii_graphic() {
            true => format!("`{first}`"),
            false => format!("`{}` (U+{:04X})", first.escape_debug(), u32::from(first)),
        };
        let message = format!("{shown} is not part of the language{advice}");
        self.sink.push(Diagnostic::error(&UNKNOWN_CHARACTER, span, message));
        true
    }
}
