//! Costs, measures and requirements. None of their words is reserved.

use chumsky::prelude::*;
use pipta_model::{Aim, Prefix, Relation};

use super::expression::{Expressions, element, relation};
use super::mistake::Problem::{Missing, OutOfPlace, Wrong};
use super::recovery::{
    Block, expect, expect_name, expect_word, forgotten_brace, missing_name, reach, semicolon, short_of_open_brace,
};
use super::rule::{Boxed, Rule, next_is, span, word};
use crate::ast::{self, Charge, Deadline, DeadlineKind, Demand, Expr, Item, Per, Quantity, Requirement, Tree};
use crate::lexer::{self, Token};
use crate::{TokenKind, TokenKind::*};

/// Gives `cost`, `measure` and `require` their own kinds where they begin a statement: between the items of the file,
/// and anywhere before `NAME :` or `NAME {`. No name can stand in either place.
pub(super) fn mark_statements(text: &str, tokens: &mut [Token]) {
    let mut depth = 0;
    for at in 0..tokens.len() {
        let Token { kind, span, .. } = tokens[at];
        depth += i32::from(kind == OpenBrace) - i32::from(kind == CloseBrace);
        let Some(statement) = (kind == Name).then(|| lexer::statement_word(span.of(text))).flatten() else { continue };
        let between_items =
            depth == 0 && tokens[..at].last().is_none_or(|last| matches!(last.kind, Semicolon | CloseBrace));
        match [1, 2].map(|ahead| tokens.get(at + ahead).map(|token| token.kind)) {
            // A mistyped `const`.
            [Some(Name), Some(Equals)] if statement == Cost => {}
            [Some(Name), Some(Colon | OpenBrace)] => tokens[at].kind = statement,
            _ if between_items => tokens[at].kind = statement,
            _ => {}
        }
    }
}

/// After `expected`, `time` is a keyword unless a cost has that name.
pub(super) fn mark_expected_time(text: &str, tree: &mut Tree) {
    let is_time = |name: ast::Name| name.span.of(text) == "time";
    if tree.items.iter().any(|item| matches!(item, Item::Cost(cost) if is_time(cost.name))) {
        return;
    }
    for item in &mut tree.items {
        if let Item::Measure(measure) = item
            && let Quantity::Cost(name) = measure.quantity
            && is_time(name)
        {
            measure.quantity = Quantity::Time(name.span);
            tree.tokens[name.token as usize].kind = Word;
        }
    }
}

const CHARGE: &str = "a cost's line reads `2 per time when A.Busy;` or `1 per step on send;`";

const COST: Block = Block { what: "cost", junk: OutOfPlace(CHARGE), outer: TokenKind::starts_item };

pub(super) fn cost<'a>(rules: &Expressions<'a>) -> Boxed<'a, Item> {
    const MESSAGE: &str = "a cost has a name and braces, as in `cost energy { 2 per time; }`";
    let open = reach(&[OpenBrace], OutOfPlace(MESSAGE));
    let body = COST.of(open.or_report(Missing(MESSAGE), forgotten_brace(short_of_open_brace())), charge(rules), None);
    let no_body = semicolon().map_with(|(), taken| (Vec::new(), span(taken)));
    just(Cost)
        .ignore_then(expect_name(MESSAGE))
        .then(body.or_report(Missing(MESSAGE), no_body))
        .map_with(|(name, (charges, body)), taken| Item::Cost(ast::Cost { span: span(taken), name, body, charges }))
        .boxed()
}

fn charge<'a>(rules: &Expressions<'a>) -> Boxed<'a, Charge> {
    let action = element(expect_name("an action or label belongs after `on`"), rules.expr.clone());
    let actions = just(On).ignore_then(action.separated_by(just(Comma)).collect::<Vec<_>>()).boxed();
    let on_time = actions.clone().mistaken(Wrong("time passes between steps: an action is paid for `per step`"));
    let time = word("time").then_ignore(on_time.or_not()).map(Per::Time);
    let step = word("step").ignore_then(actions.or_not()).map(|actions| Per::Step(actions.unwrap_or_default()));
    let per = time
        .or(step)
        .or_report(Missing("an amount is paid `per time` or `per step`"), empty().to(Per::Step(Vec::new())));
    next_is(TokenKind::starts_operand)
        .ignore_then(rules.expr.clone())
        .then_ignore(expect_word("per", CHARGE))
        .then(per)
        .then(just(When).ignore_then(rules.expr.clone()).or_not())
        .then_ignore(semicolon())
        .map_with(|((amount, per), condition), taken| Charge { span: span(taken), amount, per, condition })
        .boxed()
}

pub(super) fn measure<'a>(rules: &Expressions<'a>) -> Boxed<'a, Item> {
    const MESSAGE: &str = "a measure has a name and a quantity, as in `measure delivered: probability of A.Done;`";
    let aim = word("min").to(Aim::Min).or(word("max").to(Aim::Max));
    let game = aim
        .clone()
        .then(aim.clone().or_not())
        .map(|(scheduler, implementation)| Prefix { scheduler, implementation: implementation.unwrap_or(scheduler) });
    let second =
        aim.clone().mistaken(Wrong("under `uniform` only the implementation chooses: write one `min` or `max`"));
    let uniform = word("uniform").map(Some).then(aim.then_ignore(second.or_not()).map(Prefix::both).or_not());
    let late = word("uniform").mistaken(Wrong("`uniform` comes before `min` or `max`"));
    let prefix = uniform.or(game.or_not().then(late.or_not()).map(|(prefix, uniform)| (uniform, prefix)));
    just(Measure)
        .ignore_then(expect_name(MESSAGE))
        .then_ignore(expect(&[Colon], MESSAGE))
        .then(prefix)
        .then(quantity(rules))
        .then_ignore(semicolon())
        .map_with(|((name, (uniform, prefix)), (quantity, target)), taken| {
            Item::Measure(Box::new(ast::Measure { span: span(taken), name, uniform, prefix, quantity, target }))
        })
        .boxed()
}

/// With the target.
fn quantity<'a>(rules: &Expressions<'a>) -> Boxed<'a, (Quantity, Expr)> {
    const EXPECTED: &str = "an expectation reads `expected time until A.Done`, or has a cost in place of `time`";
    let (deadline, stay) = (deadline(rules), word("while").ignore_then(rules.expr.clone()));
    let clauses = choice((
        deadline.clone().map(Some).then(stay.clone().or_not()),
        stay.clone().or_not().then(deadline.clone().or_not()).map(|(stay, deadline)| (deadline, stay)),
    ));
    let surplus = |message| deadline.clone().ignored().or(stay.clone().ignored()).mistaken(Wrong(message)).repeated();
    let probability = word("probability")
        .ignore_then(expect_word("of", "a probability reads `probability of A.Done`"))
        .ignore_then(rules.expr.clone())
        .then(clauses)
        .then_ignore(surplus("a probability has at most one deadline and one `while`"))
        .map(|(target, (deadline, stay))| (Quantity::Probability { deadline, stay }, target));
    let forgotten = word("until").ahead().then(just(Name).then(word("until")).not()).ignore_then(missing_name());
    let expected = word("expected")
        .ignore_then(forgotten.mistaken(Missing(EXPECTED)).or(expect_name(EXPECTED)).map(Quantity::Cost))
        .then_ignore(expect_word("until", EXPECTED))
        .then(rules.expr.clone())
        .then_ignore(surplus("only a probability takes a deadline or a `while`"));
    let nothing = missing_name().map(|name| (Quantity::Cost(name), Expr::missing(name.span.start)));
    let problem = Missing("a measure asks for `probability of ...`, `expected time until ...` or an expected cost");
    probability.or(expected).or_report(problem, nothing).boxed()
}

fn deadline<'a>(rules: &Expressions<'a>) -> Boxed<'a, Deadline> {
    let steps = word("steps").to(DeadlineKind::Steps).or(empty().to(DeadlineKind::Within));
    let no_steps = word("steps").mistaken(Wrong("steps are counted with `within`, as in `within 5 steps`")).or_not();
    let within = word("within").ignore_then(rules.expr.clone()).then(steps);
    let before = word("before").ignore_then(rules.expr.clone()).then(no_steps.to(DeadlineKind::Before));
    within.or(before).map_with(|(bound, kind), taken| Deadline { span: span(taken), kind, bound }).boxed()
}

pub(super) fn requirement<'a>(rules: &Expressions<'a>) -> Boxed<'a, Item> {
    const MESSAGE: &str =
        "a requirement has a name and reads `delivered >= 0.99`, `eventually A.Done` or `A.Busy leads to A.Done`";
    let equality =
        one_of([Equal, NotEqual, Equals]).mistaken(Wrong("a requirement is a bound: write `<`, `<=`, `>=` or `>`"));
    let bound = equality.to(Relation::AtLeast).or(relation()).then(rules.expr.clone());
    let no_bound = empty().map_with(|(), taken| (Relation::AtLeast, Expr::missing(span(taken).end)));
    let threshold = expect_name(MESSAGE)
        .then(bound.or_report(Missing(MESSAGE), no_bound))
        .map(|(measure, (relation, bound))| Demand::Threshold { measure, relation, bound });
    just(Require)
        .ignore_then(expect_name(MESSAGE))
        .then_ignore(expect(&[Colon], MESSAGE))
        .then(super::property::of_requirement(rules).map(|property| Demand::Runs(property.into())).or(threshold))
        .then_ignore(semicolon())
        .map_with(|(name, demand), taken| Item::Requirement(Requirement { span: span(taken), name, demand }))
        .boxed()
}
