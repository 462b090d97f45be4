//! Locations, their edges, and the braces around both.

use chumsky::prelude::{IterParser, Parser, choice};
use pipta_model::Urgency;

use super::cursor::{
    Cursor, Rule, SYNTAX, UNCLOSED, always, bracketed, expect, name, spanned, step, terminated, token,
};
use super::declaration::{binder, condition};
use super::expression::{Expressions, indexed};
use super::slips;
use crate::ast::{self, Branch, Condition, Edge, Item, Probability, Update};
use crate::diagnostic::codes;
use crate::{Diagnostic, Span, TokenKind, TokenKind::*};

codes! {
    MISPLACED = "misplaced" {
        summary: "A declaration stands in the wrong place",
        explanation: "Constants, parameters, assumptions, actions and goals stand outside automata. Clocks and \
            variables stand there or directly in an automaton. A location holds at most one invariant, and then edges.",
        example: "automaton A {\n    param delay;\n    initial location Idle;\n}\n",
        cure: "Move it to where the message says.",
    }
}

const NEEDS_TARGET: &str = "this branch needs a target: `-> Location`";
const EDGE_ORDER: &str = "an edge reads `on action when guard -> Location;`";

/// The statements up to the `}` that matches `open`. If the text is short of a `}`, a token for which `outer` holds
/// ends them too. `statement` must take a token.
pub(super) fn block<'a, T: 'a>(
    open: Rule<'a, Span>,
    what: &'static str,
    outer: fn(TokenKind) -> bool,
    statement: Rule<'a, T>,
) -> Rule<'a, (Vec<T>, Span)> {
    let more = step(move |cursor| {
        let next = cursor.peek();
        let ended = matches!(next, CloseBrace | End | Automaton) || cursor.unclosed > 0 && outer(next);
        (!ended).then(|| cursor.recovering = false)
    });
    let close = always(|cursor| cursor.eat(CloseBrace).is_some());
    let whole = open.then(more.ignore_then(statement).repeated().collect()).then(close);
    spanned(whole.validate(move |((open, statements), closed), extra, _| {
        let cursor = &mut extra.state().0;
        if !closed {
            cursor.unclosed -= 1;
            let error = Diagnostic::error(&UNCLOSED, open, format!("this {what} is never closed: a `}}` is missing"));
            cursor.note(error.with_label(cursor.previous(), "it seems to end after this"));
            // At the end of the text, every block around this one is open too.
            cursor.recovering = true;
        }
        statements
    }))
}

/// A declaration where none may stand.
pub(super) fn misplaced<'a, T: 'a>(declaration: Rule<'a, Item>) -> Rule<'a, Option<T>> {
    declaration
        .validate(|item, extra, _| {
            let message = match item {
                Item::Clocks(_) | Item::Variable(_) => "clocks and variables are declared outside locations",
                _ => "this belongs outside the automaton: only clocks, variables and locations stand inside",
            };
            extra.state().note(Diagnostic::error(&MISPLACED, item.span(), message));
            extra.state().misplaced.push(item);
            None
        })
        .boxed()
}

impl Cursor<'_> {
    fn assign(&mut self) {
        if matches!(self.peek(), Equals | Equal) {
            let span = self.bump();
            self.note(slips::assignment(span));
        } else {
            self.expect(Assign, "an update gives a new value, as in `x := 0`");
        }
    }

    fn target(&mut self) -> ast::Name {
        match self.expect(Arrow, NEEDS_TARGET) || self.peek() == Name && !self.ahead(0).starts_line {
            true => self.name(NEEDS_TARGET),
            false => ast::Name::missing(self.previous().end),
        }
    }

    fn updates_begin(&mut self) -> Option<Span> {
        if self.peek() == Name && self.ahead(1).kind == Assign && !self.ahead(0).starts_line {
            self.missing("updates follow the word `do`, as in `-> Location do x := 0;`");
            return Some(self.previous());
        }
        self.eat(Do)
    }

    /// Passes over whatever stands between an edge's head and its outcome or branches.
    fn end_of_head(&mut self) {
        let next = self.peek();
        if !matches!(next, Arrow | OpenBrace) {
            let advice = if next.starts_operand() { "an operator, `->` or `{` belongs here" } else { EDGE_ORDER };
            if !self.reach(&[Arrow, OpenBrace], advice) {
                self.missing("this edge needs a target, `-> Location`, or branches in braces");
            }
        }
    }

    /// The words before a location's name.
    fn location_kind(&mut self) -> Option<(Option<Span>, Urgency)> {
        const ORDER: &str = "a location begins `initial urgent location Name`; the first two words are optional";
        if !self.peek().starts_location() {
            return None;
        }
        let mut initial = self.eat(Initial);
        let urgent = self.eat(Urgent).map(|_| Urgency::Urgent);
        let urgency = urgent.or_else(|| self.eat(Committed).map(|_| Urgency::Committed));
        if self.peek() == Initial {
            self.unexpected(ORDER);
            initial = Some(self.bump());
        }
        self.expect(Location, ORDER);
        Some((initial, urgency.unwrap_or(Urgency::Normal)))
    }

    /// A `{`, or the place where the text shows that one was forgotten.
    fn open_location(&mut self) -> Option<Span> {
        if self.reach(&[OpenBrace], "a location's name is followed by `{` or `;`") {
            return Some(self.bump());
        }
        (self.unclosed < 0 && (self.peek().starts_edge() || self.peek() == Invariant))
            .then(|| self.forgotten_brace("a `{` is missing before this location's edges"))
    }

    pub fn forgotten_brace(&mut self, message: &str) -> Span {
        self.unclosed += 1;
        self.missing(message);
        self.previous()
    }

    /// The `{` of a distribution. A probability on the next line shows that it was forgotten.
    fn open_branches(&mut self) -> Option<Span> {
        let forgotten = self.unclosed < 0 && matches!(self.peek(), Number | OpenBracket);
        if forgotten {
            Some(self.forgotten_brace("a `{` is missing before these branches"))
        } else {
            self.eat(OpenBrace)
        }
    }
}

fn outcome<'a>(rules: &Expressions<'a>) -> Rule<'a, (ast::Name, Vec<Update>)> {
    let place = indexed(name("an update belongs here, as in `x := 0`"), rules.expr.clone());
    let update = spanned(place.then_ignore(always(Cursor::assign)).then(rules.expr.clone()))
        .map(|((place, value), span)| Update { span, place, value });
    let updates = step(Cursor::updates_begin).ignore_then(update.separated_by(step(Cursor::comma)).collect());
    always(Cursor::target).then(updates.or_not().map(Option::unwrap_or_default)).boxed()
}

fn branch<'a>(rules: &Expressions<'a>) -> Rule<'a, Branch> {
    let comma = expect(Comma, "an interval has two ends, as in `[0.2, 0.5]`");
    let interval = bracketed(OpenBracket, rules.expr.clone().then_ignore(comma).then(rules.expr.clone().map(Some)));
    let point = step(|cursor| cursor.peek().starts_operand().then_some(())).ignore_then(rules.expr.clone());
    let probability = spanned(interval.or(point.map(|value| (value, None))))
        .map(|((low, high), span)| Some(Probability { span, low, high }));
    let forgotten = step(|cursor| {
        let message = "within braces a branch needs a probability, as in `0.5 -> Location;`";
        (cursor.peek() == Arrow).then(|| cursor.note(Diagnostic::error(&SYNTAX, cursor.ahead(0).span, message)))?;
        Some(None)
    });
    terminated(probability.or(forgotten).then(outcome(rules)))
        .map(|((probability, (target, updates)), span)| Branch { span, probability, target, updates })
        .boxed()
}

fn edge<'a>(rules: &Expressions<'a>) -> Rule<'a, Edge> {
    let action = indexed(name("an action or label belongs after `on`"), rules.expr.clone());
    let head = token(For)
        .ignore_then(binder(rules.range.clone()))
        .or_not()
        .then(token(On).ignore_then(action).or_not())
        .then(token(When).ignore_then(rules.expr.clone()).or_not());
    let junk = always(|cursor| cursor.junk("a branch reads `probability -> Location;`")).map(|()| None);
    let outer = |next: TokenKind| next.starts_item() || next.starts_location() || matches!(next, For | On | When);
    let branches = block(step(Cursor::open_branches), "distribution", outer, branch(rules).map(Some).or(junk).boxed())
        .validate(|(branches, span), extra, _| {
            if branches.is_empty() {
                let message = "a distribution needs at least one branch, as in `1 -> Location;`";
                extra.state().note(Diagnostic::error(&SYNTAX, span, message));
            }
            (branches.into_iter().flatten().collect(), span)
        });
    let alone = terminated(outcome(rules))
        .map(|((target, updates), span)| (vec![Branch { span, probability: None, target, updates }], span));
    step(|cursor| cursor.peek().starts_edge().then_some(()))
        .ignore_then(spanned(spanned(head).then_ignore(always(Cursor::end_of_head)).then(branches.or(alone))))
        .map(|(((((binder, action), guard), head), (branches, distribution)), span)| {
            let head = if head.is_empty() { Span::empty(span.start) } else { head };
            Edge { span, head, binder, action, guard, distribution, branches }
        })
        .boxed()
}

enum Part {
    Invariant(Condition),
    Edge(Edge),
}

pub(super) fn location<'a>(rules: &Expressions<'a>, declaration: Rule<'a, Item>) -> Rule<'a, ast::Location> {
    let junk = always(|cursor| {
        cursor.junk(match cursor.peek() {
            Number | OpenBracket => "branches with probabilities stand in braces, as in `{ 0.5 -> A; 0.5 -> B; }`",
            next if next.starts_location() => "a location cannot stand inside another",
            _ => EDGE_ORDER,
        });
        None
    });
    let part = choice((
        edge(rules).map(|edge| Some(Part::Edge(edge))),
        condition(Invariant, rules).map(|invariant| Some(Part::Invariant(invariant))),
        misplaced(declaration),
        junk,
    ));
    let outer = |next: TokenKind| next.starts_item() || next.starts_location();
    let body = block(step(Cursor::open_location), "location", outer, part.boxed());
    let head = step(Cursor::location_kind).then(name("this location needs a name"));
    spanned(head.then(body.map(Some).or(always(Cursor::semicolon).map(|()| None))))
        .validate(|((((initial, urgency), name), body), span), extra, _| {
            let (parts, body) = body.unzip();
            let mut location = ast::Location { span, initial, urgency, name, body, invariant: None, edges: Vec::new() };
            for part in parts.into_iter().flatten().flatten() {
                add_part(&mut location, part, extra.state());
            }
            location
        })
        .boxed()
}

fn add_part(location: &mut ast::Location, part: Part, cursor: &mut Cursor) {
    match part {
        Part::Edge(edge) => location.edges.push(edge),
        Part::Invariant(invariant) if location.invariant.is_some() => {
            let message = "a location has one invariant: join the two with `&&`";
            cursor.report(Diagnostic::error(&MISPLACED, invariant.span, message));
        }
        Part::Invariant(invariant) => {
            if !location.edges.is_empty() {
                cursor.report(Diagnostic::error(&MISPLACED, invariant.span, "the invariant comes before the edges"));
            }
            location.invariant = Some(invariant);
        }
    }
}
