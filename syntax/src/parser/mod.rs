//! From tokens to a tree.
//!
//! The grammar never backtracks and never fails: a rule that has seen its first token always gives a node, and says
//! in the modeller's words what it misses. `slips` first mends the habits of other languages, token by token.

mod cursor;
mod declaration;
mod expression;
mod grammar;
mod location;
mod slips;

use chumsky::Parser;
use chumsky::extra::SimpleState;

use self::cursor::Cursor;
use crate::ast::Tree;
use crate::diagnostic::Sink;
use crate::{Code, Diagnostic, Span, lexer, limits};

pub(crate) struct Parsed {
    pub tree: Tree,
    /// The lines at which the parser had to guess.
    pub doubtful: Vec<Span>,
    /// The names in text that was passed over, which may have been declarations.
    pub skipped: Vec<Span>,
}

pub(crate) fn codes() -> [&'static [&'static Code]; 3] {
    [cursor::CODES, location::CODES, slips::CODES]
}

pub(crate) fn parse(text: &str, sink: &mut Sink) -> Parsed {
    let mut tree = read_tokens(text).unwrap_or_else(|message| {
        sink.push(Diagnostic::error(&limits::TOO_LARGE, Span::default(), message));
        Tree::default()
    });
    slips::mend(text, &mut tree, sink);
    let kinds: Vec<_> = tree.tokens.iter().map(|token| token.kind).collect();
    let mut state = SimpleState(Cursor::new(text, &tree.tokens, sink));
    let items = grammar::model().parse_with_state(&kinds, &mut state).into_output();
    let Cursor { doubtful, skipped, misplaced, .. } = state.0;
    tree.items = items.expect("the grammar accepts every text");
    tree.items.extend(misplaced);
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
