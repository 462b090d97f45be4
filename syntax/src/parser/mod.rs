//! From tokens to a tree, by the grammar in `docs/language.md`.
//!
//! A rule fails only at its first token. Past that it always gives a node: each required part has a label, which says
//! in the modeller's words what is missing, and a way to recover.

mod automaton;
mod declaration;
mod expression;
mod grammar;
mod measure;
mod mistake;
mod property;
mod recovery;
mod rule;
mod token_recovery;

use chumsky::Parser;

use self::mistake::Source;
use self::rule::State;
use crate::ast::Tree;
use crate::diagnostic::{Sink, TOO_LARGE};
use crate::{Code, Diagnostic, Span, TokenKind, lexer, limits};

pub(crate) struct Parsed {
    pub tree: Tree,
    /// The lines at which the parser had to guess.
    pub doubtful: Vec<Span>,
    /// The names in text that was passed over, which may have been declarations.
    pub skipped: Vec<Span>,
}

pub(crate) static CODES: [&[&Code]; 2] = [mistake::CODES, token_recovery::CODES];

pub(crate) fn parse(text: &str, sink: &mut Sink) -> Parsed {
    let mut tree = read_tokens(text).unwrap_or_else(|message| {
        sink.push(Diagnostic::error(&TOO_LARGE, Span::default(), message));
        Tree::default()
    });
    measure::mark_statements(text, &mut tree.tokens);
    token_recovery::recover(text, &mut tree, sink);
    let kinds: Vec<_> = tree.tokens.iter().map(|token| token.kind).collect();
    let source = Source { text, tokens: &tree.tokens };
    let mut state = State::new(source);
    let (items, mistakes) = grammar::model().parse_with_state(&kinds, &mut state).into_output_errors();
    let doubtful = mistake::report(mistakes, source, sink);
    let State { skipped, misplaced, words, .. } = state;
    tree.items = items.expect("the grammar recovers from every mistake");
    tree.items.extend(misplaced);
    words.into_iter().for_each(|word| tree.tokens[word].kind = TokenKind::Word);
    measure::mark_expected_time(text, &mut tree);
    property::mark_deadlock(text, &mut tree);
    Parsed { tree, doubtful, skipped }
}

fn read_tokens(text: &str) -> Result<Tree, String> {
    if text.len() > limits::FILE_SIZE {
        return Err(crate::encoding::DecodeError::TooLarge.to_string());
    }
    let mut tree = Tree::default();
    for (count, token) in lexer::tokens(text).enumerate() {
        if count == limits::TOKENS {
            return Err(format!("the file passes the limit of {} names, numbers and symbols", limits::TOKENS));
        }
        if token.kind.is_comment() { &mut tree.comments } else { &mut tree.tokens }.push(token);
    }
    Ok(tree)
}
