//! The statements that end with `;` and stand outside locations.

use chumsky::prelude::{IterParser, Parser, choice};

use super::cursor::{Cursor, Rule, SYNTAX, always, bracketed, expect, name, spanned, step, terminated, token};
use super::expression::Expressions;
use crate::ast::{Binder, Condition, Constant, Entry, Goal, Item, List, Range, Variable};
use crate::{Diagnostic, Fix, Span, TextEdit, TokenKind, TokenKind::*};

impl Cursor<'_> {
    /// The `,` between the entries of a list, or the place where it was forgotten.
    pub fn comma(&mut self) -> Option<()> {
        let next = self.ahead(0);
        let goes_on = matches!(self.ahead(1).kind, Comma | Semicolon | Assign);
        if next.kind == Name && !next.starts_line && goes_on && !self.recovering {
            let fix = Fix::new("Add `,`", TextEdit::insert(self.previous().end, ",")).preferred();
            self.note(Diagnostic::error(&SYNTAX, next.span, "a `,` is missing before this name").with_fix(fix));
            return Some(());
        }
        self.eat(Comma).map(|_| ())
    }

    /// The `=` before a declaration's value.
    fn equals(&mut self, message: &str) {
        if matches!(self.peek(), Assign | Equal) {
            let span = self.bump();
            self.note(Diagnostic::error(&SYNTAX, span, "a declaration gives its value with `=`").with_replacement("="));
        } else {
            self.expect(Equals, message);
        }
    }

    /// `var n: int` or `var n: [0..3]`.
    fn foreign_type(&mut self) {
        if self.peek() == OpenBracket || self.peek() == Name && matches!(self.ahead(1).kind, Equals | Semicolon) {
            self.missing("a variable is `bool` or has a range, as in `var n: 0..3 = 0;`");
        }
    }

    /// `const int N`.
    fn constant_type(&mut self) {
        if matches!(self.peek(), Name | Bool) && self.ahead(1).kind == Name && self.ahead(2).kind == Equals {
            let span = self.bump();
            let fix = Fix::new("Remove the type", crate::removal(self.text, span)).preferred();
            self.note(Diagnostic::error(&SYNTAX, span, "a constant has no type: write `const N = 2;`").with_fix(fix));
        }
    }

    /// `never` is a keyword only between `goal` and a name.
    fn never(&mut self) -> Option<Span> {
        let word = self.ahead(0).span.of(self.text);
        if !word.eq_ignore_ascii_case("never") || matches!(self.ahead(1).kind, Colon) {
            return None;
        }
        let span = self.bump();
        if word != "never" {
            self.note(super::slips::misspelled_keyword(span, word, "never"));
        }
        Some(span)
    }
}

fn entry<'a>(message: &'static str, range: Rule<'a, Range>) -> Rule<'a, Entry> {
    spanned(name(message).then(bracketed(OpenBracket, range).or_not()))
        .map(|((name, indices), span)| Entry { span, name, indices: indices.map(Box::new) })
        .boxed()
}

fn plain_entry<'a>(message: &'static str) -> Rule<'a, Entry> {
    name(message).map(|name| Entry { span: name.span, name, indices: None }).boxed()
}

fn list<'a>(keyword: TokenKind, entry: Rule<'a, Entry>, item: fn(List) -> Item) -> Rule<'a, Item> {
    terminated(token(keyword).ignore_then(entry.separated_by(step(Cursor::comma)).collect()))
        .map(move |(entries, span)| item(List { span, entries }))
        .boxed()
}

pub(super) fn binder<'a>(range: Rule<'a, Range>) -> Rule<'a, Box<Binder>> {
    const MESSAGE: &str = "an index is declared with its range, as in `i in 1..N`";
    let parts = name(MESSAGE).then_ignore(expect(In, MESSAGE)).then(range);
    parts.map(|(name, range)| Box::new(Binder { name, range })).boxed()
}

pub(super) fn condition<'a>(keyword: TokenKind, rules: &Expressions<'a>) -> Rule<'a, Condition> {
    terminated(token(keyword).ignore_then(rules.expr.clone()))
        .map(|(condition, span)| Condition { span, condition })
        .boxed()
}

fn constant<'a>(rules: &Expressions<'a>) -> Rule<'a, Item> {
    let equals = always(|cursor| cursor.equals("a constant needs a value, as in `const N = 2;`"));
    let name = name("this constant needs a name, as in `const N = 2;`");
    terminated(
        token(Const)
            .ignore_then(always(Cursor::constant_type))
            .ignore_then(name)
            .then_ignore(equals)
            .then(rules.expr.clone()),
    )
    .map(|((name, value), span)| Item::Constant(Constant { span, name, value }))
    .boxed()
}

fn variable<'a>(rules: &Expressions<'a>) -> Rule<'a, Item> {
    let entry = entry("this variable needs a name, as in `var n: 0..3 = 0;`", rules.range.clone());
    let colon = expect(Colon, "a variable needs a range or `bool`, as in `var n: 0..3 = 0;`");
    let range = always(Cursor::foreign_type).ignore_then(rules.range.clone());
    let values = token(Bool).map(|_| None).or(range.map(|range| Some(Box::new(range))));
    let equals = always(|cursor| cursor.equals("a variable needs an initial value, as in `var n: 0..3 = 0;`"));
    terminated(
        token(Var).ignore_then(entry).then_ignore(colon).then(values).then_ignore(equals).then(rules.expr.clone()),
    )
    .map(|(((entry, values), initial), span)| Item::Variable(Variable { span, entry, values, initial }))
    .boxed()
}

fn goal<'a>(rules: &Expressions<'a>) -> Rule<'a, Item> {
    const MESSAGE: &str = "a goal has a name and a condition, as in `goal done: Sender.Done;`";
    let head = token(Goal).ignore_then(always(Cursor::never)).then(name(MESSAGE)).then_ignore(expect(Colon, MESSAGE));
    terminated(head.then(rules.expr.clone()))
        .map(|(((never, name), condition), span)| Item::Goal(Goal { span, never, name, condition }))
        .boxed()
}

/// Every item but an automaton.
pub(super) fn declaration<'a>(rules: &Expressions<'a>) -> Rule<'a, Item> {
    let action = entry("an action's name belongs here, as in `action send;`", rules.range.clone());
    choice([
        list(Clock, plain_entry("a clock's name belongs here, as in `clock x, y;`"), Item::Clocks),
        list(Param, plain_entry("a parameter's name belongs here, as in `param delay;`"), Item::Parameters),
        list(Action, action, Item::Actions),
        variable(rules),
        constant(rules),
        condition(Assume, rules).map(Item::Assumption).boxed(),
        goal(rules),
    ])
    .boxed()
}
