//! The tokens of models and properties.

use std::ops::Range;
use std::sync::LazyLock;

use logos::{Lexer, Logos, Skip};
use rustc_hash::FxHashSet;

use crate::error::Result;
use crate::reading::tokens::{Token, Tokens, lex, quotation};

#[derive(Logos)]
#[logos(error = &'static str, skip "[ \t\n]+", skip(r"\(\*", comment))]
enum Lexeme<'a> {
    #[regex("[A-Za-z_][A-Za-z0-9_]*", |lexer| Token::Word(lexer.slice()))]
    #[regex(r"[0-9]+|[0-9]*\.[0-9]+", |lexer| Token::Number(lexer.slice()))]
    #[regex("0b[0-9]+", |_| binary())]
    #[regex("[\"“]", quotation)]
    // The arrow `<-` is two symbols, since before version 3.4 `n<-1` is a comparison.
    #[regex(r"<=|>=|<>|!=|==|:=|&&|\|\||=>|->|\.\.", |lexer| Token::Symbol(lexer.slice()))]
    #[regex(r"[-<>=!&|+*/%^()\[\]{}':,;?#]", |lexer| Token::Symbol(lexer.slice()))]
    Token(Token<'a>),
}

fn binary<'a>() -> std::result::Result<Token<'a>, &'static str> {
    Err("binary words are not supported")
}

fn comment<'a>(lexer: &mut Lexer<'a, Lexeme<'a>>) -> std::result::Result<Skip, &'static str> {
    let (bytes, mut offset, mut depth) = (lexer.remainder().as_bytes(), 0, 1);
    while depth > 0 {
        (offset, depth) = match bytes.get(offset..offset + 2) {
            Some(b"(*") => (offset + 2, depth + 1),
            Some(b"*)") => (offset + 2, depth - 1),
            Some(_) => (offset + 1, depth),
            None => return Err("this comment is never closed; comments nest, so each `(*` needs its `*)`"),
        };
    }
    lexer.bump(offset);
    Ok(Skip)
}

/// Models and properties have different keywords, and a few different operators.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FileKind {
    Model,
    Property,
}

impl FileKind {
    pub(crate) fn keywords(self) -> fn(&str) -> bool {
        const OF_MODELS: &str = "accepting action actions array automaton begin binary bool clock constant continuous \
            controllable discrete do done downto else end False flow fn for from function goto if in init inside \
            instantiate int invariant is list loc not parameter queue rat rational return stack stop sync synclabs \
            synt_var template then to True uncontrollable urgent var void wait when while";
        static MODEL: LazyLock<FxHashSet<&str>> = LazyLock::new(|| OF_MODELS.split(' ').collect());
        match self {
            Self::Model => |word| MODEL.contains(word),
            Self::Property => {
                |word| ["accepting", "and", "in", "inside", "is", "loc", "not", "or", "projectresult"].contains(&word)
            }
        }
    }
}

/// IMITATOR writes `2 p` for `2 * p`; the tokens have the `*`.
pub(crate) fn tokens(text: &str, range: Range<usize>, kind: FileKind) -> Result<Tokens<'_>> {
    let Tokens { list: written, end } = lex(text, range, "_", |Lexeme::Token(token)| token)?;
    let mut list = Vec::with_capacity(written.len());
    for (token, span) in written {
        if matches!((list.last(), token), (Some((Token::Number(_), _)), Token::Word(name)) if !kind.keywords()(name)) {
            list.push((Token::Symbol("*"), span));
        }
        list.push((token, span));
    }
    Ok(Tokens { list, end })
}
