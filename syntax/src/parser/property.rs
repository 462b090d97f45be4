//! What a goal or requirement says of runs. None of these words is reserved.

use chumsky::prelude::*;

use super::expression::Expressions;
use super::rule::{Boxed, Rule, next_is, provided, word};
use crate::TokenKind;
use crate::ast::{Expr, ExprKind, Item, Property, Tree};

/// Before `-`, the word is a name.
fn before_condition<'a>(keyword: &'static str, rules: &Expressions<'a>) -> impl Rule<'a, Expr> {
    let is_keyword = word(keyword).then(next_is(|kind| kind.starts_operand() && kind != TokenKind::Minus));
    is_keyword.ahead().ignore_then(word(keyword)).ignore_then(rules.expr.clone())
}

pub(super) fn of_goal<'a>(rules: &Expressions<'a>) -> Boxed<'a, Property> {
    before_condition("forever", rules).map(Property::Forever).or(rules.expr.clone().map(Property::Reach)).boxed()
}

/// Fails at once on a bound on a measure.
pub(super) fn of_requirement<'a>(rules: &Expressions<'a>) -> Boxed<'a, Property> {
    let has_response = provided(|taken| {
        let (start, source) = (taken.span().start, taken.state().source);
        let mut rest = source.tokens[start..].windows(2).take_while(|pair| !ends_statement(pair[0].kind));
        rest.any(|pair| pair[0].kind.ends_operand() && pair[1].span.of(source.text) == "leads")
    });
    const MESSAGE: &str = "a response reads `A.Waiting leads to A.Served`";
    let words = super::recovery::expect_word("leads", MESSAGE).then(super::recovery::expect_word("to", MESSAGE));
    let response = has_response.ignore_then(rules.expr.clone()).then_ignore(words).then(rules.expr.clone());
    let response = response.map(|(trigger, response)| Property::LeadsTo(trigger, response));
    response.or(before_condition("eventually", rules).map(Property::Eventually)).boxed()
}

fn ends_statement(kind: TokenKind) -> bool {
    kind == TokenKind::Semicolon || kind.starts_item()
}

/// In a question's condition `deadlock` is a keyword, unless the model declares that name outside its automata.
pub(super) fn mark_deadlock(text: &str, tree: &mut Tree) {
    let is_word = |name: crate::ast::Name| name.span.of(text) == "deadlock";
    let declares = |item: &Item| match item {
        Item::Constant(constant) => is_word(constant.name),
        Item::Parameters(list) | Item::Clocks(list) => list.entries.iter().any(|entry| is_word(entry.name)),
        Item::Variable(variable) => is_word(variable.entry.name),
        Item::Automaton(automaton) => is_word(automaton.name),
        _ => false,
    };
    if tree.items.iter().any(declares) {
        return;
    }
    let mut stack: Vec<_> = tree.items.iter_mut().flat_map(Item::conditions_mut).collect();
    while let Some(Expr { kind, .. }) = stack.pop() {
        if let ExprKind::Name(used) = kind
            && used.index.is_none()
            && is_word(used.name)
        {
            tree.tokens[used.name.token as usize].kind = TokenKind::Word;
            *kind = ExprKind::Deadlock;
        }
        match kind {
            ExprKind::Parenthesised(inner) | ExprKind::Not(inner) | ExprKind::Negate(inner) => stack.push(inner),
            ExprKind::Call(_, operands) | ExprKind::Logic(_, operands) => stack.extend(operands),
            ExprKind::Conditional(operands) => stack.extend(operands.iter_mut()),
            ExprKind::Arithmetic(first, rest) => {
                stack.extend(rest.iter_mut().map(|it| &mut it.1).chain([&mut **first]))
            }
            ExprKind::Compare(first, rest) => stack.extend(rest.iter_mut().map(|it| &mut it.1).chain([&mut **first])),
            _ => {}
        }
    }
}
