//! The statements that end with `;` and stand outside locations.

use chumsky::prelude::*;

use super::expression::Expressions;
use super::measure::{cost, measure, requirement};
use super::mistake::Problem::{Clear, Missing, Mistyped};
use super::mistake::{MISPLACED, SYNTAX};
use super::recovery::{comma, expect, expect_name, in_brackets, semicolon};
use super::rule::{Boxed, Rule, span, word};
use crate::ast::{Binder, Condition, Constant, Entry, Goal, Item, List, Range, Variable};
use crate::{Diagnostic, Fix, TokenKind, TokenKind::*, removal};

/// Every item but an automaton.
pub(super) fn declaration<'a>(rules: &Expressions<'a>) -> Boxed<'a, Item> {
    choice([
        list(Clock, plain_entry("a clock's name belongs here, as in `clock x, y;`"), Item::Clocks),
        list(Param, parameter(rules), Item::Parameters),
        list(Action, entry("an action's name belongs here, as in `action send;`", rules), Item::Actions),
        variable(rules),
        constant(rules),
        condition(Assume, rules).map(Item::Assumption).boxed(),
        goal(rules),
        cost(rules),
        measure(rules),
        requirement(rules),
    ])
    .boxed()
}

/// A declaration within a block that has no place for it.
pub(super) fn misplaced<'a>(declaration: Boxed<'a, Item>) -> Boxed<'a, ()> {
    let problem = Clear(|place| {
        let message = match place.kind {
            Clock | Var => "clocks and variables are declared outside locations",
            _ => "this belongs outside the automaton: only clocks, variables and locations stand inside",
        };
        Diagnostic::error(&MISPLACED, place.span, message)
    });
    declaration.mistaken(problem).validate(|item, taken, _| taken.state().misplaced.push(item)).boxed()
}

fn entry<'a>(message: &'static str, rules: &Expressions<'a>) -> Boxed<'a, Entry> {
    let parts = expect_name(message).then(in_brackets(rules.range.clone()).map(Box::new).or_not());
    parts.map_with(|(name, indices), taken| Entry { span: span(taken), name, indices, values: None }).boxed()
}

fn plain_entry<'a>(message: &'static str) -> Boxed<'a, Entry> {
    expect_name(message).map(|name| Entry { span: name.span, name, indices: None, values: None }).boxed()
}

fn parameter<'a>(rules: &Expressions<'a>) -> Boxed<'a, Entry> {
    let range = range_or("a whole-number parameter has a range, as in `param retries: 1..20;`", rules);
    expect_name("a parameter's name belongs here, as in `param delay;`")
        .then(just(Colon).ignore_then(range).or_not())
        .map_with(|(name, values), taken| Entry { span: span(taken), name, indices: None, values })
        .boxed()
}

/// The range after a `:`, or else `message` for another language's `[0..3]` or `int`.
fn range_or<'a>(message: &'static str, rules: &Expressions<'a>) -> Boxed<'a, Box<Range>> {
    let foreign_type =
        one_of([OpenBracket, Bool]).or(just(Name).then_ignore(one_of([Equals, Semicolon, Comma]))).ahead();
    foreign_type.mistaken(Missing(message)).or_not().ignore_then(rules.range.clone().map(Box::new)).boxed()
}

fn list<'a>(keyword: TokenKind, entry: Boxed<'a, Entry>, item: fn(List) -> Item) -> Boxed<'a, Item> {
    let entries = entry.separated_by(comma()).collect().delimited_by(just(keyword), semicolon());
    entries.map_with(move |entries, taken| item(List { span: span(taken), entries })).boxed()
}

/// `i in 1..N`.
pub(super) fn index<'a>(rules: &Expressions<'a>) -> Boxed<'a, Box<Binder>> {
    const MESSAGE: &str = "an index is declared with its range, as in `i in 1..N`";
    let parts = expect_name(MESSAGE).then_ignore(expect(&[In], MESSAGE)).then(rules.range.clone());
    parts.map(|(name, range)| Box::new(Binder { name, range })).boxed()
}

/// An `assume` or `invariant`.
pub(super) fn condition<'a>(keyword: TokenKind, rules: &Expressions<'a>) -> Boxed<'a, Condition> {
    let condition = rules.expr.clone().delimited_by(just(keyword), semicolon());
    condition.map_with(|condition, taken| Condition { span: span(taken), condition }).boxed()
}

/// The `=` before a declaration's value.
fn equals<'a>(message: &'static str) -> Boxed<'a, TokenKind> {
    let other = one_of([Assign, Equal]).mistaken(Mistyped(&SYNTAX, &["a declaration gives its value with `=`", "="]));
    other.or(expect(&[Equals], message)).boxed()
}

fn constant<'a>(rules: &Expressions<'a>) -> Boxed<'a, Item> {
    // `const int N = 2;`
    let foreign_type = one_of([Name, Bool]).then(just([Name, Equals])).ahead().ignore_then(any());
    let foreign_type = foreign_type.mistaken(Clear(|place| {
        let fix = Fix::new("Remove the type", removal(place.text, place.span)).preferred();
        Diagnostic::error(&SYNTAX, place.span, "a constant has no type: write `const N = 2;`").with_fix(fix)
    }));
    just(Const)
        .ignore_then(foreign_type.or_not())
        .ignore_then(expect_name("this constant needs a name, as in `const N = 2;`"))
        .then_ignore(equals("a constant needs a value, as in `const N = 2;`"))
        .then(rules.expr.clone())
        .then_ignore(semicolon())
        .map_with(|(name, value), taken| Item::Constant(Constant { span: span(taken), name, value }))
        .boxed()
}

fn variable<'a>(rules: &Expressions<'a>) -> Boxed<'a, Item> {
    let range = range_or("a variable is `bool` or has a range, as in `var n: 0..3 = 0;`", rules);
    just(Var)
        .ignore_then(entry("this variable needs a name, as in `var n: 0..3 = 0;`", rules))
        .then_ignore(expect(&[Colon], "a variable needs a range or `bool`, as in `var n: 0..3 = 0;`"))
        .then(just(Bool).to(None).or(range.map(Some)))
        .then_ignore(equals("a variable needs an initial value, as in `var n: 0..3 = 0;`"))
        .then(rules.expr.clone())
        .then_ignore(semicolon())
        .map_with(|((entry, values), initial), taken| {
            let whole = values.as_ref().map_or(entry.span, |range| entry.span.to(range.span()));
            Item::Variable(Variable { span: span(taken), entry: Entry { span: whole, values, ..entry }, initial })
        })
        .boxed()
}

fn goal<'a>(rules: &Expressions<'a>) -> Boxed<'a, Item> {
    const MESSAGE: &str = "a goal has a name and a condition, as in `goal done: Sender.Done;`";
    // Before the `:`, `never` is the goal's name.
    let never = just([Name, Colon]).not().ignore_then(word("never"));
    just(TokenKind::Goal)
        .ignore_then(never.or_not())
        .then(expect_name(MESSAGE))
        .then_ignore(expect(&[Colon], MESSAGE))
        .then(super::property::of_goal(rules))
        .then_ignore(semicolon())
        .map_with(|((never, name), property), taken| Item::Goal(Goal { span: span(taken), never, name, property }))
        .boxed()
}
