//! A cursor over tokens, with the steps that every grammar here takes.

use std::ops::Range;

use super::lexer::{self, Kind, Token};
use crate::Format;
use crate::error::{Place, Result, refuse};
use crate::limits::NESTING;

/// A name as written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Word<'a> {
    pub(crate) text: &'a str,
    pub(crate) place: Place,
}

pub(crate) struct Parser<'a> {
    pub(crate) format: Format,
    /// IMITATOR's properties have operators of their own.
    pub(crate) in_property: bool,
    tokens: Vec<Token<'a>>,
    /// The next token. Setting it back tries another reading.
    pub(crate) position: usize,
    nesting: usize,
}

impl<'a> Parser<'a> {
    pub(crate) fn new(text: &'a str, range: Range<usize>, format: Format) -> Result<Self> {
        Ok(Self { format, in_property: false, tokens: lexer::tokens(text, range, format)?, position: 0, nesting: 0 })
    }

    pub(crate) fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    pub(crate) fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub(crate) fn place(&self) -> Place {
        self.peek().place
    }

    pub(crate) fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.position += usize::from(token.kind != Kind::End);
        token
    }

    pub(crate) fn at_end(&self) -> bool {
        self.peek().kind == Kind::End
    }

    /// The symbol or word `distance` tokens on, or nothing if it is something else.
    pub(crate) fn spelling(&self, distance: usize) -> &'a str {
        let token = self.ahead(distance);
        if matches!(token.kind, Kind::Name | Kind::Symbol) { token.text } else { "" }
    }

    pub(crate) fn sees(&self, text: &str) -> bool {
        self.spelling(0) == text
    }

    pub(crate) fn sees_any(&self, texts: &[&str]) -> bool {
        texts.contains(&self.spelling(0))
    }

    pub(crate) fn eat(&mut self, text: &str) -> bool {
        self.eat_any(&[text])
    }

    pub(crate) fn eat_any(&mut self, texts: &[&str]) -> bool {
        let found = self.sees_any(texts);
        self.position += usize::from(found);
        found
    }

    /// IMITATOR's `:=` or `<-`. The arrow is no token of its own, since before version 3.4 `n<-1` is a comparison.
    pub(crate) fn eat_assignment(&mut self) -> bool {
        let arrow = self.sees("<") && self.spelling(1) == "-" && self.ahead(1).place.0 == self.place().0 + 1;
        self.position += 2 * usize::from(arrow);
        arrow || self.eat(":=")
    }

    pub(crate) fn expect_assignment(&mut self) -> Result<()> {
        if self.eat_assignment() { Ok(()) } else { self.expected("`:=`") }
    }

    pub(crate) fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    pub(crate) fn expect_end(&self) -> Result<()> {
        if self.at_end() { Ok(()) } else { self.expected("nothing more") }
    }

    pub(crate) fn expected<T>(&self, what: &str) -> Result<T> {
        let token = self.peek();
        let found = match token.kind {
            Kind::End => "the end".to_owned(),
            _ => format!("`{}`", shortened(token.text)),
        };
        refuse(token.place, format!("expected {what}, found {found}"))
    }

    pub(crate) fn name(&mut self, what: &str) -> Result<Word<'a>> {
        self.word(Kind::Name, what)
    }

    pub(crate) fn word(&mut self, kind: Kind, what: &str) -> Result<Word<'a>> {
        if self.peek().kind != kind {
            return self.expected(what);
        }
        let Token { text, place, .. } = self.advance();
        Ok(Word { text, place })
    }

    /// Items between commas, up to and with `close`. A comma may follow the last.
    pub(crate) fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") && !self.sees(close) {
                return self.expected(&format!("`,` or `{close}`"));
            }
        }
        Ok(items)
    }

    /// Every recursion of a grammar goes through here.
    pub(crate) fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.nesting >= NESTING {
            return refuse(self.place(), format!("this is nested more than {NESTING} levels deep"));
        }
        self.nesting += 1;
        let result = inner(self);
        self.nesting -= 1;
        result
    }
}

/// Enough of a user's text to know it by, safe to show in a terminal.
pub(crate) fn shortened(text: &str) -> String {
    let mut shown: String = text.chars().take(60).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(60).is_some() {
        shown.push('…');
    }
    shown
}
