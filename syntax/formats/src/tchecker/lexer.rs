//! The tokens of a file, whose fields and attributes are free text, and the tokens of the expressions among those.

use std::ops::Range;

use logos::Logos;

use crate::error::Result;
use crate::reading::tokens::{Token, Tokens, lex, take_until};

#[derive(Logos)]
#[logos(error = &'static str)]
enum Layout<'a> {
    #[regex("[:{}#\n]", |lexer| Token::Symbol(lexer.slice()))]
    #[regex("[^:{}#\n]+", |lexer| Token::Word(lexer.slice()))]
    Token(Token<'a>),
}

#[derive(Logos)]
#[logos(error = &'static str, skip "[ \t\n]+")]
enum Code<'a> {
    #[regex("[A-Za-z_$][A-Za-z0-9_.$]*", |lexer| Token::Word(lexer.slice()))]
    #[regex(r"[0-9]+|[0-9]*\.[0-9]+", |lexer| Token::Number(lexer.slice()))]
    #[regex(r"<=|>=|<>|!=|==|&&|\|\||=>|[-<>=!&|+*/%^()\[\]',;?#]", |lexer| Token::Symbol(lexer.slice()))]
    Token(Token<'a>),
}

pub(super) fn layout(text: &str, range: Range<usize>) -> Result<Tokens<'_>> {
    lex(text, range, "", |Layout::Token(token)| token)
}

pub(super) fn code(text: &str, range: Range<usize>) -> Result<Tokens<'_>> {
    lex(text, range, "_.$", |Code::Token(token)| token)
}

#[derive(Logos)]
#[logos(error = &'static str, skip "[^A-Za-z_$#]", skip("#", |lexer| take_until(lexer, |next| next == '\n')))]
enum Words<'a> {
    #[regex("[A-Za-z_$]", |lexer| Token::Word(lexer.slice()))]
    Token(Token<'a>),
}

/// The names and keywords of a whole file.
pub(crate) fn words(text: &str, range: Range<usize>) -> Result<Tokens<'_>> {
    lex(text, range, "_.$", |Words::Token(token)| token)
}
