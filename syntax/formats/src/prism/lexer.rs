//! The tokens of models and properties. No word is reserved.

use std::ops::Range;

use logos::Logos;

use crate::error::Result;
use crate::reading::tokens::{Token, Tokens, lex, quotation, take_until};

#[derive(Logos)]
#[logos(error = &'static str, skip "[ \t\n]+", skip("//", |lexer| take_until(lexer, |next| next == '\n')))]
enum Lexeme<'a> {
    #[regex("[A-Za-z_][A-Za-z0-9_]*", |lexer| Token::Word(lexer.slice()))]
    #[regex(r"([0-9]+|[0-9]*\.[0-9]+)([eE][-+]?[0-9]+)?", |lexer| Token::Number(lexer.slice()))]
    #[regex("[\"“]", quotation)]
    #[regex(r"<=>|\|\|\||<=|>=|<>|!=|==|:=|&&|\|\||=>|->|\.\.", |lexer| Token::Symbol(lexer.slice()))]
    #[regex(r"[-<>=!&|+*/%^()\[\]{}':,;?#]", |lexer| Token::Symbol(lexer.slice()))]
    Token(Token<'a>),
}

pub(crate) fn tokens(text: &str, range: Range<usize>) -> Result<Tokens<'_>> {
    lex(text, range, "_", |Lexeme::Token(token)| token)
}
