//! The tokens that each tool's lexer hands to its grammar, and the characters beyond ASCII that all of them allow.

use std::ops::Range;

use chumsky::span::SimpleSpan;
use logos::{Lexer, Logos};

use crate::error::{Place, Result, refuse};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token<'a> {
    /// A name or a keyword.
    Word(&'a str),
    Number(&'a str),
    /// Without the quotation marks.
    Quoted(&'a str),
    /// In its plain spelling.
    Symbol(&'a str),
}

impl<'a> Token<'a> {
    pub(crate) fn text(self) -> &'a str {
        let (Self::Word(text) | Self::Number(text) | Self::Quoted(text) | Self::Symbol(text)) = self;
        text
    }
}

pub(crate) struct Tokens<'a> {
    pub(crate) list: Vec<(Token<'a>, SimpleSpan)>,
    /// The offset at which the text ends.
    pub(crate) end: usize,
}

/// Runs a tool's lexer, whose error is a message, or empty for a character that the lexer does not know. A name may
/// contain `in_names`, and the letters and digits of any script.
pub(crate) fn lex<'a, L: Logos<'a, Source = str, Error = &'static str, Extras = ()>>(
    text: &'a str,
    range: Range<usize>,
    in_names: &str,
    token: fn(L) -> Token<'a>,
) -> Result<Tokens<'a>> {
    let (mut lexer, mut list) = (L::lexer(&text[range.clone()]), Vec::new());
    while let Some(lexeme) = lexer.next() {
        let start = range.start + lexer.span().start;
        let first = || lexer.slice().chars().next().unwrap_or_default();
        let mut token = match lexeme {
            Ok(lexeme) => token(lexeme),
            Err("") if is_blank(first()) => continue,
            Err("") if first().is_alphabetic() => Token::Word(lexer.slice()),
            Err("") => match pasted(first()) {
                Some("-") if lexer.remainder().starts_with('>') => {
                    lexer.bump(1);
                    Token::Symbol("->")
                }
                Some(symbol) => Token::Symbol(symbol),
                None => return refuse(Place::at(start), format!("unexpected character `{}`", first().escape_debug())),
            },
            Err(message) => return refuse(Place::at(start), message),
        };
        if let Token::Word(word) = &mut token {
            take_until(&mut lexer, |next| !next.is_alphanumeric() && !in_names.contains(next));
            *word = lexer.slice();
        }
        list.push((token, (start..range.start + lexer.span().end).into()));
    }
    Ok(Tokens { list, end: range.end })
}

/// Extends the current lexeme up to a character that `stops` it.
pub(crate) fn take_until<'a, L: Logos<'a, Source = str>>(lexer: &mut Lexer<'a, L>, stops: impl Fn(char) -> bool) {
    lexer.bump(lexer.remainder().find(stops).unwrap_or(lexer.remainder().len()));
}

/// Extends an opening quotation mark to the closing one.
pub(crate) fn quotation<'a, L: Logos<'a, Source = str>>(
    lexer: &mut Lexer<'a, L>,
) -> std::result::Result<Token<'a>, &'static str> {
    let rest = lexer.remainder();
    let close = rest.match_indices(['"', '”', '\n']).next().filter(|(_, close)| *close != "\n");
    let (length, close) = close.ok_or("this quotation mark is never closed")?;
    lexer.bump(length + close.len());
    Ok(Token::Quoted(&rest[..length]))
}

/// The plain spelling of a symbol pasted from a paper or a word processor.
fn pasted(character: char) -> Option<&'static str> {
    Some(match character {
        '≤' | '⩽' => "<=",
        '≥' | '⩾' => ">=",
        '≠' => "!=",
        '−' | '–' | '‐' | '‑' => "-",
        '×' | '∗' => "*",
        '∧' => "&&",
        '∨' => "||",
        '¬' => "!",
        '→' => "->",
        '⇒' => "=>",
        '′' | '’' => "'",
        _ => return None,
    })
}

pub(crate) fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{2060}')
}
