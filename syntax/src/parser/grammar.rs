//! Automata, and the file as a whole.

use chumsky::prelude::{IterParser, Parser, choice};

use super::cursor::{Cursor, Rule, always, bracketed, name, spanned, step, token};
use super::declaration::{binder, declaration};
use super::expression::{Expressions, expressions};
use super::location::{MISPLACED, block, location, misplaced};
use crate::ast::{self, Item};
use crate::{Diagnostic, Span, TokenKind, TokenKind::*};

enum Statement {
    Item(Item),
    Location(ast::Location),
}

impl Cursor<'_> {
    fn open_automaton(&mut self) -> Span {
        const MESSAGE: &str = "an automaton's locations stand in braces, as in `automaton A { initial location L; }`";
        if self.reach(&[OpenBrace], MESSAGE) { self.bump() } else { self.forgotten_brace(MESSAGE) }
    }
}

fn automaton<'a>(
    rules: &Expressions<'a>,
    declaration: Rule<'a, Item>,
    location: Rule<'a, ast::Location>,
) -> Rule<'a, Item> {
    let local = step(|cursor| matches!(cursor.peek(), Clock | Var).then_some(())).ignore_then(declaration.clone());
    let junk = always(|cursor| {
        let next = cursor.peek();
        cursor.junk(match next.starts_edge() || next == Invariant {
            true => "edges and invariants stand in the braces of a location",
            false => "an automaton holds clocks, variables and locations",
        });
        None
    });
    let statement = choice((
        location.map(|location| Some(Statement::Location(location))),
        local.map(|item| Some(Statement::Item(item))),
        misplaced(declaration),
        junk,
    ));
    let outer = |next: TokenKind| next.starts_item() && !matches!(next, Clock | Var);
    let head = token(Automaton)
        .ignore_then(name("this automaton needs a name"))
        .then(bracketed(OpenBracket, binder(rules.range.clone())).or_not());
    spanned(head.then(block(always(Cursor::open_automaton), "automaton", outer, statement.boxed())))
        .map(|(((name, family), (statements, body)), span)| {
            let (mut declarations, mut locations) = (Vec::new(), Vec::new());
            for statement in statements.into_iter().flatten() {
                match statement {
                    Statement::Item(item) => declarations.push(item),
                    Statement::Location(location) => locations.push(location),
                }
            }
            Item::Automaton(ast::Automaton { span, name, family, body, declarations, locations })
        })
        .boxed()
}

pub(super) fn model<'a>() -> Rule<'a, Vec<Item>> {
    let rules = expressions();
    let declaration = declaration(&rules);
    let location = location(&rules, declaration.clone());
    let item = automaton(&rules, declaration.clone(), location.clone()).or(declaration);
    // Locations after a `}` too many: one error for all of them, which takes in the `}` that was meant to close them.
    let surplus_brace = step(|cursor| cursor.eat(CloseBrace)).or_not();
    let strays =
        location.repeated().at_least(1).collect::<Vec<_>>().then_ignore(surplus_brace).validate(|strays, extra, _| {
            let error =
                Diagnostic::error(&MISPLACED, strays[0].name.span, "this location stands outside any automaton");
            extra
                .state()
                .report(error.with_help("look for a `}` too many above, or put it in `automaton Name { ... }`"));
            strays.into_iter().map(Statement::Location).collect()
        });
    let junk = always(|cursor| {
        cursor.junk(match cursor.peek() {
            CloseBrace => "there is no `{` for it to close",
            _ => "a model is made of declarations, such as `clock x;`, automata and goals",
        });
        Vec::new()
    });
    let more = step(|cursor| (cursor.peek() != End).then(|| cursor.recovering = false));
    let statements = choice((item.map(|item| vec![Statement::Item(item)]), strays, junk));
    more.ignore_then(statements).repeated().collect::<Vec<_>>().map(assemble).boxed()
}

/// Gives stray locations to the automaton before them.
fn assemble(statements: Vec<Vec<Statement>>) -> Vec<Item> {
    let mut items = Vec::new();
    for statement in statements.into_iter().flatten() {
        match (statement, items.last_mut()) {
            (Statement::Item(item), _) => items.push(item),
            (Statement::Location(location), Some(Item::Automaton(automaton))) => {
                automaton.span = automaton.span.to(location.span);
                automaton.body = automaton.body.to(location.span);
                automaton.locations.push(location);
            }
            (Statement::Location(_), _) => {}
        }
    }
    items
}
