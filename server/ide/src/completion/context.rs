//! What may be written at a cursor, judged by the tokens before it. The tree of half-typed text would say less.

use pipta_syntax::{Token, TokenKind, TokenKind::*};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Context {
    /// A new name, or a symbol such as `;`.
    Nothing,
    Item,
    /// In an automaton, between its locations.
    Member,
    /// In a location. An invariant may only come `first`.
    Edge {
        first: bool,
    },
    Branch,
    /// In a cost, between its lines.
    Charge,
    /// After the `:` of a measure and any prefix, with the words of the prefix that may still come.
    Quantity(&'static [&'static str]),
    /// After `expected`.
    Cost,
    /// What a requirement bounds.
    Measure,
    Keywords(&'static [&'static str]),
    /// After the `for` or `on` part of an edge, with the keywords that may still come.
    Head(&'static [&'static str]),
    Action,
    /// An action, or a label of any automaton.
    ChargedAction,
    Target,
    /// What an update sets.
    Place,
    /// After the `.` that follows this automaton's name.
    MemberOf(Token),
    /// The values of a variable.
    Values,
    Operand(Use),
}

/// What an expression is for, which decides the names that it may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Use {
    Constant,
    Assumption,
    Guard,
    /// An update or a probability.
    Update,
    /// A cost.
    Network,
    /// The condition of a question, with the words that may come before it.
    Question(&'static [&'static str]),
}

pub(super) fn after(text: &str, tokens: &[Token]) -> Context {
    let statement = statement(tokens);
    let last_item = tokens.iter().rfind(|token| token.kind.starts_item() || token.kind == CloseBrace);
    match (last_item.map(|token| token.kind), statement.first().map(|token| token.kind)) {
        (_, Some(Cost)) => return Context::Nothing,
        (Some(Cost), None) => return Context::Charge,
        (Some(Cost), _) | (_, Some(Measure | Require)) => return measuring(text, statement),
        _ => {}
    }
    let Some((last, earlier)) = statement.split_last() else { return between_statements(tokens) };
    // The keyword of the part of the statement that the cursor is in.
    let is_part = |kind: TokenKind| kind == Arrow || kind.is_keyword() && !matches!(kind, True | False | Bool | Word);
    let part = statement.iter().map(|token| token.kind).rfind(|&kind| is_part(kind));
    let nested = is_nested(statement);
    let count = |kind| statement.iter().filter(|token| token.kind == kind).count();
    match (part, last.kind) {
        (_, Initial) => Context::Keywords(&["location", "urgent location", "committed location"]),
        (_, Urgent | Committed) => Context::Keywords(&["location"]),
        (_, Goal) => Context::Keywords(&["never"]),
        (Some(Goal), Colon) if statement.len() <= 4 => Context::Operand(Use::Question(&["forever"])),
        (Some(Goal), Word) if last.span.of(text) == "forever" => Context::Operand(Use::Question(&[])),
        (_, Word) => Context::Nothing,
        (_, Arrow) => Context::Target,
        (_, On) => Context::Action,
        (Some(Do), Do | Comma) if !nested => Context::Place,
        (Some(Goal), Dot) => owner(earlier).map_or(Context::Nothing, Context::MemberOf),
        (Some(Var), Colon) if count(Question) == 0 => Context::Values,
        (Some(For), Name) => Context::Keywords(&["in"]),
        (Some(Automaton), Name) if nested => Context::Keywords(&["in"]),
        (Some(Param), kind) if !matches!(kind, Param | Comma) && !kind.ends_operand() => {
            Context::Operand(Use::Constant)
        }
        (Some(Param | Clock | Location | Automaton | For), _) | (_, Const | Var | Dot | Bool) => Context::Nothing,
        (Some(Action), _) if !nested => Context::Nothing,
        (_, kind) if kind.ends_operand() => match part {
            _ if nested => Context::Nothing,
            Some(In) if statement[0].kind == For => Context::Head(&["on", "when"]),
            Some(On) => Context::Head(&["when"]),
            Some(When) => Context::Head(&[]),
            Some(Arrow) => Context::Keywords(&["do"]),
            _ => Context::Nothing,
        },
        (Some(Assume), _) => Context::Operand(Use::Assumption),
        (Some(When | Invariant), _) => Context::Operand(Use::Guard),
        (Some(Do) | None, _) => Context::Operand(Use::Update),
        (Some(Goal), _) => Context::Operand(Use::Question(&[])),
        _ => Context::Operand(Use::Constant),
    }
}

/// Within a measure, a requirement or a line of a cost. The parser has told their words from names.
fn measuring(text: &str, statement: &[Token]) -> Context {
    let Some((last, earlier)) = statement.split_last() else { return Context::Nothing };
    let is_word = |token: &&Token| matches!(token.kind, Word | On | When);
    let words: Vec<_> = statement.iter().filter(is_word).map(|token| token.span.of(text)).collect();
    let (first, part) = (statement[0].kind, words.last().copied().unwrap_or_default());
    let has = |word| words.contains(&word);
    let nested = is_nested(statement);
    match (part, last.kind) {
        _ if first.starts_measuring() && statement.len() < 3 => Context::Nothing,
        (_, Colon) if first == Require && statement.len() == 3 => Context::Measure,
        (_, Colon) if first == Measure && statement.len() == 3 => Context::Quantity(&["min", "max", "uniform"]),
        ("min" | "max" | "uniform", _) => Context::Quantity(if words.len() == 1 { &["min", "max"] } else { &[] }),
        ("leads", _) => Context::Keywords(&["to"]),
        (_, Name) if first == Require && statement.len() == 4 && last.span.of(text) == "eventually" => {
            Context::Operand(Use::Question(&[]))
        }
        ("probability", _) => Context::Keywords(&["of"]),
        ("expected", Word) => Context::Cost,
        ("expected" | "time", _) if first == Measure => Context::Keywords(&["until"]),
        ("per", _) => Context::Keywords(&["time", "step"]),
        ("time", _) => Context::Keywords(&["when"]),
        ("step", _) => Context::Keywords(&["on", "when"]),
        ("steps", _) => Context::Keywords(if has("while") { &[] } else { &["while"] }),
        ("on", On | Comma) if !nested => Context::ChargedAction,
        (_, Dot) => owner(earlier).map_or(Context::Nothing, Context::MemberOf),
        (_, kind) if kind.ends_operand() => Context::Keywords(match part {
            _ if nested => &[],
            "" if first == Require && statement.len() > 4 && !is_threshold(statement) => &["leads to"],
            _ if first == Require => &[],
            "" if first != Measure => &["per"],
            "on" => &["when"],
            "of" => &["within", "before", "while"],
            "within" if has("while") => &["steps"],
            "within" => &["steps", "while"],
            "before" if !has("while") => &["while"],
            "while" if !has("within") && !has("before") => &["within", "before"],
            _ => &[],
        }),
        _ if first == Require && !(words.is_empty() && is_threshold(statement)) => Context::Operand(Use::Question(&[])),
        _ if first == Require || part == "on" => Context::Operand(Use::Constant),
        ("within" | "before", _) => Context::Operand(Use::Assumption),
        _ if first == Measure => Context::Operand(Use::Question(&[])),
        _ => Context::Operand(Use::Network),
    }
}

/// `require name: measure >=`, as far as the tokens tell.
fn is_threshold(statement: &[Token]) -> bool {
    matches!(statement, [_, _, _, measure, relation, ..] if measure.kind == Name && matches!(relation.kind, Less | AtMost | AtLeast | Greater))
}

fn is_nested(statement: &[Token]) -> bool {
    unclosed(statement, OpenBracket, CloseBracket).or(unclosed(statement, OpenParen, CloseParen)).is_some()
}

/// The tokens of the statement that is being written, even if the one before lacks its `;`.
fn statement(tokens: &[Token]) -> &[Token] {
    let start = tokens.iter().rposition(|token| matches!(token.kind, Semicolon | OpenBrace | CloseBrace));
    let run = &tokens[start.map_or(0, |at| at + 1)..];
    let begins = |token: &Token| token.kind.starts_item() || matches!(token.kind, Invariant | For);
    &run[run.iter().rposition(begins).unwrap_or(0)..]
}

/// The position of the innermost `open` that is not closed.
fn unclosed(tokens: &[Token], open: TokenKind, close: TokenKind) -> Option<usize> {
    let mut depth = 0;
    tokens.iter().rposition(|token| {
        depth += i32::from(token.kind == close) - i32::from(token.kind == open);
        depth < 0
    })
}

/// The name that `A` or `A[...]` at the end of `tokens` begins with.
fn owner(tokens: &[Token]) -> Option<Token> {
    let (last, earlier) = tokens.split_last()?;
    let name =
        if last.kind == CloseBracket { earlier[..unclosed(earlier, OpenBracket, CloseBracket)?].last()? } else { last };
    (name.kind == Name).then_some(*name)
}

fn between_statements(tokens: &[Token]) -> Context {
    // Counting from the last automaton or location keeps a missing `}` further up from misleading.
    let landmark = tokens.iter().rposition(|token| matches!(token.kind, Automaton | Location));
    let since = &tokens[landmark.unwrap_or(0)..];
    let outside = isize::from(since.first().is_some_and(|token| token.kind == Location));
    let count = |kind| since.iter().filter(|token| token.kind == kind).count() as isize;
    match outside + count(OpenBrace) - count(CloseBrace) {
        ..=0 => Context::Item,
        1 => Context::Member,
        2 => Context::Edge { first: tokens.last().is_some_and(|token| token.kind == OpenBrace) },
        _ => Context::Branch,
    }
}
