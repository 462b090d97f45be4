//! From text to tokens.

use logos::{Lexer, Logos};
use unicode_ident::{is_xid_continue, is_xid_start};

use crate::Span;
use crate::text::LINE_BREAKS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
    /// No token but comments stands before this token on its line.
    pub starts_line: bool,
}

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq, Hash)]
// Beside white space: what is invisible in text pasted from a page, and the end-of-file mark of DOS.
#[logos(skip r"[\s\u{FEFF}\u{200B}\u{200E}\u{200F}\u{2060}\u{AD}\u{1A}]+")]
#[rustfmt::skip]
pub enum TokenKind {
    /// Only a name's first character: `tokens` reads the rest, and tells keywords from names.
    #[regex(r"[A-Za-z_]|[^\x00-\x7F]", priority = 0)]
    Name,
    #[regex(r"([0-9]+(\.[0-9]+)?|\.[0-9]+)([eE][-+−]?[0-9]+)?")]
    Number,
    #[token("//", line_comment)] LineComment,
    #[token("/*", block_comment)] BlockComment,
    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token(";")] Semicolon,
    #[token(",")] Comma,
    #[token(":")] Colon,
    #[token(".")] Dot,
    #[token("..")] DotDot,
    #[token("?")] Question,
    #[token("=")] Equals,
    #[token(":=")] #[token("≔")] Assign,
    #[token("->")] #[token("→")] #[token("−>")] #[token("–>")] Arrow,
    #[token("=>")] #[token("⇒")] Implies,
    #[token("||")] #[token("∨")] Or,
    #[token("&&")] #[token("∧")] And,
    #[token("!")] #[token("¬")] Not,
    #[token("<")] Less,
    #[token("<=")] #[token("≤")] #[token("⩽")] AtMost,
    #[token("==")] Equal,
    #[token("!=")] #[token("≠")] NotEqual,
    #[token(">=")] #[token("≥")] #[token("⩾")] AtLeast,
    #[token(">")] Greater,
    #[token("+")] Plus,
    #[token("-")] #[token("−")] #[token("–")] Minus,
    #[token("*")] #[token("×")] #[token("∗")] Star,
    #[token("/")] Slash,
    #[token("%")] Percent,
    Action, Assume, Automaton, Bool, Clock, Committed, Const, Do, False, For, Goal, In, Initial, Invariant, Location,
    On, Param, True, Urgent, Var, When,
    /// Names, until the parser finds that they begin a statement. They are not reserved.
    Cost, Measure, Require,
    /// Any other name that the parser has read as a keyword, such as `never` or `within`.
    Word,
    /// No part of the language. The spellings are those of other languages, which get a message of their own.
    #[token("=<")] #[token("<>")] #[token("===")] #[token("-->")]
    Unknown,
    /// What the parser sees after the last token.
    End,
}

macro_rules! keywords {
    ($($word:literal $kind:ident)*) => {
        /// The reserved words.
        pub const KEYWORDS: &[&str] = &[$($word),*];

        pub(crate) fn keyword(word: &str) -> Option<TokenKind> {
            match word {
                $($word => Some(TokenKind::$kind),)*
                _ => None,
            }
        }

        impl TokenKind {
            pub fn is_keyword(self) -> bool {
                matches!(self, $(Self::$kind)|* | Self::Word) || self.starts_measuring()
            }
        }
    };
}

keywords! {
    "action" Action "assume" Assume "automaton" Automaton "bool" Bool "clock" Clock "committed" Committed "const" Const
    "do" Do "false" False "for" For "goal" Goal "in" In "initial" Initial "invariant" Invariant "location" Location
    "on" On "param" Param "true" True "urgent" Urgent "var" Var "when" When
}

/// The words that begin a statement where no name could, and are names elsewhere.
pub(crate) fn statement_word(word: &str) -> Option<TokenKind> {
    match word {
        "cost" => Some(TokenKind::Cost),
        "measure" => Some(TokenKind::Measure),
        "require" => Some(TokenKind::Require),
        _ => None,
    }
}

impl TokenKind {
    pub fn is_comment(self) -> bool {
        matches!(self, Self::LineComment | Self::BlockComment)
    }

    pub fn starts_operand(self) -> bool {
        matches!(self, Self::Name | Self::Number | Self::True | Self::False | Self::OpenParen | Self::Minus | Self::Not)
    }

    pub fn ends_operand(self) -> bool {
        matches!(self, Self::Name | Self::Number | Self::True | Self::False | Self::CloseParen | Self::CloseBracket)
    }

    /// Whether the token begins something that stands outside automata, or may.
    pub fn starts_item(self) -> bool {
        use TokenKind::*;
        matches!(self, Const | Param | Assume | Action | Clock | Var | Automaton | Goal) || self.starts_measuring()
    }

    /// Whether the token begins a cost, a measure or a requirement.
    pub fn starts_measuring(self) -> bool {
        matches!(self, Self::Cost | Self::Measure | Self::Require)
    }

    pub fn starts_location(self) -> bool {
        matches!(self, Self::Initial | Self::Urgent | Self::Committed | Self::Location)
    }

    pub(crate) fn starts_edge(self) -> bool {
        matches!(self, Self::For | Self::On | Self::When | Self::Arrow | Self::OpenBrace)
    }
}

fn line_comment(lexer: &mut Lexer<TokenKind>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(LINE_BREAKS).unwrap_or(rest.len()));
}

fn block_comment(lexer: &mut Lexer<TokenKind>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find("*/").map_or(rest.len(), |at| at + 2));
}

/// Every token, comments included.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = Token> {
    let mut lexer = TokenKind::lexer(text);
    let (mut end, mut starts_line) = (0, true);
    std::iter::from_fn(move || {
        let mut kind = lexer.next()?.unwrap_or(TokenKind::Unknown);
        if kind == TokenKind::Name {
            kind = word(&mut lexer);
        }
        let range = lexer.span();
        starts_line |= text[end..range.start].contains(LINE_BREAKS);
        let token = Token { kind, span: Span::new(range.start, range.end), starts_line };
        starts_line = kind.is_comment() && (starts_line || lexer.slice().contains(LINE_BREAKS));
        end = range.end;
        Some(token)
    })
}

fn word(lexer: &mut Lexer<TokenKind>) -> TokenKind {
    if !lexer.slice().starts_with(starts_name) {
        return TokenKind::Unknown;
    }
    let rest = lexer.remainder();
    lexer.bump(rest.find(|character| !is_xid_continue(character)).unwrap_or(rest.len()));
    keyword(lexer.slice()).unwrap_or(TokenKind::Name)
}

fn starts_name(character: char) -> bool {
    character == '_' || is_xid_start(character)
}

pub fn is_reserved(name: &str) -> bool {
    keyword(name).is_some()
}

/// Whether something may be called `text`: it is an identifier, and not reserved.
pub fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(is_xid_continue) && !is_reserved(text)
}
