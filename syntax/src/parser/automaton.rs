//! Automata, their locations and their edges.

use chumsky::prelude::*;
use pipta_model::Urgency;

use super::declaration::{condition, index, misplaced};
use super::expression::{Expressions, element};
use super::mistake::Mistake;
use super::mistake::Problem::{self, Misplaced, Missing, Mistyped, OutOfPlace, Unclear, Wrong};
use super::recovery::*;
use super::rule::{Boxed, Rule, name, next_is, same_line, span, token};
use super::token_recovery::ASSIGNMENT;
use crate::ast::{self, Branch, Condition, Edge, Item, Probability, Update};
use crate::{Span, TokenKind, TokenKind::*};

const EDGE_ORDER: &str = "an edge reads `on action when guard -> Location;`";

const AUTOMATON: Block = Block {
    what: "automaton",
    junk: Unclear(|place| match place.kind.starts_edge() || place.kind == Invariant {
        true => place.out_of_place("edges and invariants stand in the braces of a location"),
        false => place.out_of_place("an automaton holds clocks, variables and locations"),
    }),
    outer: TokenKind::starts_item,
};

const LOCATION: Block = Block {
    what: "location",
    junk: Unclear(|place| {
        place.out_of_place(match place.kind {
            Number | OpenBracket => "branches with probabilities stand in braces, as in `{ 0.5 -> A; 0.5 -> B; }`",
            kind if kind.starts_location() => "a location cannot stand inside another",
            _ => EDGE_ORDER,
        })
    }),
    outer: |kind| kind.starts_item() || kind.starts_location(),
};

const DISTRIBUTION: Block = Block {
    what: "distribution",
    junk: OutOfPlace("a branch reads `probability -> Location;`"),
    outer: |kind| kind.starts_item() || kind.starts_location() || matches!(kind, For | On | When),
};

pub(super) fn automaton<'a>(
    rules: &Expressions<'a>,
    declaration: Boxed<'a, Item>,
    location: Boxed<'a, ast::Location>,
) -> Boxed<'a, Item> {
    const BRACES: &str = "an automaton's locations stand in braces, as in `automaton A { initial location L; }`";
    enum Member {
        Declaration(Item),
        Location(ast::Location),
    }
    let local = one_of([Clock, Var]).rewind().ignore_then(declaration.clone());
    let member = location.map(Member::Location).or(local.map(Member::Declaration));
    let open = reach(&[OpenBrace], OutOfPlace(BRACES)).or_report(Missing(BRACES), forgotten_brace(empty()));
    just(Automaton)
        .ignore_then(expect_name("this automaton needs a name"))
        .then(in_brackets(index(rules)).or_not())
        .then(AUTOMATON.of(open, member, Some(misplaced(declaration))))
        .map_with(|((name, family), (members, body)), taken| {
            let (mut declarations, mut locations) = (Vec::new(), Vec::new());
            for member in members {
                match member {
                    Member::Declaration(item) => declarations.push(item),
                    Member::Location(location) => locations.push(location),
                }
            }
            Item::Automaton(ast::Automaton { span: span(taken), name, family, body, declarations, locations })
        })
        .boxed()
}

pub(super) fn location<'a>(rules: &Expressions<'a>, declaration: Boxed<'a, Item>) -> Boxed<'a, ast::Location> {
    const ORDER: &str = "a location begins `initial urgent location Name`; the first two words are optional";
    const SECOND: Problem = Misplaced("a location has one invariant: join the two with `&&`");
    let urgency = select! { Urgent => Urgency::Urgent, Committed => Urgency::Committed };
    let head = next_is(TokenKind::starts_location)
        .ignore_then(token(Initial).or_not())
        .then(urgency.or_not())
        .then(token(Initial).mistaken(OutOfPlace(ORDER)).or_not())
        .then_ignore(expect(&[Location], ORDER))
        .map(|((initial, urgency), late_initial)| (late_initial.or(initial), urgency.unwrap_or(Urgency::Normal)));
    let edges_follow = short_of_open_brace().ignore_then(next_is(|kind| kind.starts_edge() || kind == Invariant));
    let open = reach(&[OpenBrace], OutOfPlace("a location's name is followed by `{` or `;`"))
        .or_report(Missing("a `{` is missing before this location's edges"), forgotten_brace(edges_follow));
    let invariant = condition(Invariant, rules).map_with(|invariant, taken| Part::Invariant(invariant, taken.span()));
    let body = LOCATION.of(open, edge(rules).map(Part::Edge).or(invariant), Some(misplaced(declaration)));
    let body = body.map(|(parts, braces)| (parts, Some(braces)));
    let no_body = |()| (Vec::new(), None);
    let body = choice((just(Semicolon).ignored().map(no_body), body, semicolon().map(no_body)));
    head.then(expect_name("this location needs a name"))
        .then(body)
        .validate(|(((initial, urgency), name), (parts, body)), taken, mistakes| {
            let (mut invariant, mut edges) = (None, Vec::with_capacity(parts.len()));
            for part in parts {
                match part {
                    Part::Edge(edge) => edges.push(edge),
                    Part::Invariant(_, tokens) if invariant.is_some() => mistakes.emit(Mistake::new(SECOND, tokens)),
                    Part::Invariant(condition, tokens) => {
                        invariant = Some(condition);
                        if !edges.is_empty() {
                            mistakes.emit(Mistake::new(Misplaced("the invariant comes before the edges"), tokens));
                        }
                    }
                }
            }
            ast::Location { span: span(taken), initial, urgency, name, body, invariant, edges }
        })
        .boxed()
}

enum Part {
    Invariant(Condition, SimpleSpan),
    Edge(Edge),
}

fn edge<'a>(rules: &Expressions<'a>) -> Boxed<'a, Edge> {
    let action = element(expect_name("an action or label belongs after `on`"), rules.expr.clone());
    let head = group((
        just(For).ignore_then(index(rules)).or_not(),
        just(On).ignore_then(action).or_not(),
        just(When).ignore_then(rules.expr.clone()).or_not(),
    ));
    let branches_follow = short_of_open_brace().ignore_then(next_is(|kind| matches!(kind, Number | OpenBracket)));
    let intruder = Unclear(|place| match place.kind.starts_operand() {
        true => place.out_of_place("an operator, `->` or `{` belongs here"),
        false => place.out_of_place(EDGE_ORDER),
    });
    let end_of_head = next_is(|kind| matches!(kind, Arrow | OpenBrace))
        .or_report(intruder, skip_to(&[Arrow, OpenBrace]))
        .or(branches_follow.clone())
        .or_report(Missing("this edge needs a target, `-> Location`, or branches in braces"), empty());
    let open =
        just(OpenBrace).or_report(Missing("a `{` is missing before these branches"), forgotten_brace(branches_follow));
    let outcome = outcome(rules);
    let branches = DISTRIBUTION.of(open, branch(rules, outcome.clone()), None);
    let no_branch = just([OpenBrace, CloseBrace])
        .mistaken(Wrong("a distribution needs at least one branch, as in `1 -> Location;`"))
        .map_with(|_, taken| (Vec::new(), span(taken)));
    let alone = outcome.map_with(|(target, updates), taken| {
        let span = span(taken);
        (vec![Branch { span, probability: None, target, updates }], span)
    });
    next_is(TokenKind::starts_edge)
        .ignore_then(head.map_with(|head, taken| (head, span(taken))))
        .then_ignore(end_of_head)
        .then(choice((no_branch, branches, alone)))
        .map_with(|(((binder, action, guard), head), (branches, distribution)), taken| {
            let span = span(taken);
            let head = if head.is_empty() { Span::empty(span.start) } else { head };
            Edge { span, head, binder, action, guard, distribution, branches }
        })
        .boxed()
}

fn branch<'a>(rules: &Expressions<'a>, outcome: Boxed<'a, (ast::Name, Vec<Update>)>) -> Boxed<'a, Branch> {
    let comma = expect(&[Comma], "an interval has two ends, as in `[0.2, 0.5]`");
    let interval = in_brackets(rules.expr.clone().then_ignore(comma).then(rules.expr.clone().map(Some)));
    let point = next_is(TokenKind::starts_operand).ignore_then(rules.expr.clone()).map(|value| (value, None));
    let forgotten = Wrong("within braces a branch needs a probability, as in `0.5 -> Location;`");
    (interval.or(point))
        .map_with(|(low, high), taken| Some(Probability { span: span(taken), low, high }))
        .or_report(forgotten, just(Arrow).rewind().to(None))
        .then(outcome)
        .map_with(|(probability, (target, updates)), taken| Branch { span: span(taken), probability, target, updates })
        .boxed()
}

fn outcome<'a>(rules: &Expressions<'a>) -> Boxed<'a, (ast::Name, Vec<Update>)> {
    const TARGET: &str = "this branch needs a target: `-> Location`";
    let target = reach(&[Arrow], OutOfPlace(TARGET))
        .ignore_then(expect_name(TARGET))
        .or_report(Missing(TARGET), same_line().ignore_then(name()).or(missing_name()));
    let assign = one_of([Equals, Equal])
        .mistaken(Mistyped(&ASSIGNMENT, &["an update is written with `:=`, as in `x := 0`", ":="]))
        .or(expect(&[Assign], "an update gives a new value, as in `x := 0`"));
    let update = element(expect_name("an update belongs here, as in `x := 0`"), rules.expr.clone())
        .then_ignore(assign)
        .then(rules.expr.clone())
        .map_with(|(place, value), taken| Update { span: span(taken), place, value });
    let begin = just(Do).or_report(
        Missing("updates follow the word `do`, as in `-> Location do x := 0;`"),
        just([Name, Assign]).ahead().then(same_line()).to(Do),
    );
    let updates = begin.ignore_then(update.boxed().separated_by(comma()).collect());
    target.then(updates.or_not().map(Option::unwrap_or_default)).then_ignore(semicolon()).boxed()
}
