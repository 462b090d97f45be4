//! Expressions and ranges.

use chumsky::pratt::{self, infix, left, postfix};
use chumsky::prelude::*;
use pipta_model::{Operator, Relation};

use super::mistake::Problem::{self, Mistyped, Unclear};
use super::mistake::{Mistake, SYNTAX};
use super::recovery::{expect, expect_name, in_brackets, in_parentheses, short_of_open_brace};
use super::rule::{Boxed, Extra, Rule, Taken, Tokens, name, same_line, span};
use super::token_recovery::SINGLE_EQUALS;
use crate::ast::{Connective, Expr, ExprKind, Indexed, Name, Range};
use crate::{Diagnostic, TokenKind::*, diagnostic, limits};

/// The rules that statements are made of.
pub(super) struct Expressions<'a> {
    pub expr: Boxed<'a, Expr>,
    pub range: Boxed<'a, Range>,
}

const TOO_DEEP: Problem = Unclear(|place| {
    let message = format!("this expression is nested more than {} levels deep", limits::NESTING);
    Diagnostic::error(&diagnostic::TOO_DEEP, place.span, message)
});

pub(super) fn expressions<'a>() -> Expressions<'a> {
    let whole = recursive(|whole| operators(operand(inner(whole.boxed())), true)).boxed();
    // In `var n: 0..3 = 0` the `=` ends the range.
    let end = outermost(operators(operand(inner(whole.clone())), false));
    let dots = expect(&[DotDot], "a range is written with both ends, as in `0..3`");
    let range = end.clone().then_ignore(dots).then(end).map(|(low, high)| Range { low, high }).boxed();
    Expressions { expr: outermost(whole), range }
}

/// `name` or `name[index]`.
pub(super) fn element<'a>(name: impl Rule<'a, Name>, expr: Boxed<'a, Expr>) -> impl Rule<'a, Indexed> {
    // Where the text is short of a `{`, a `[` that begins a line is more likely the first branch.
    let first_branch = short_of_open_brace().then(same_line().not());
    let index = first_branch.not().ignore_then(in_brackets(expr)).map(Box::new).boxed();
    name.then(just(OpenBracket).rewind().ignore_then(index).or_not()).map_with(|(name, index), taken| Indexed {
        span: span(taken),
        name,
        index,
    })
}

fn operand<'a>(expr: Boxed<'a, Expr>) -> Boxed<'a, Expr> {
    let literal = select! {
        Number => ExprKind::Number,
        True => ExprKind::Boolean(true),
        False => ExprKind::Boolean(false),
    };
    let arguments = in_parentheses(expr.clone().separated_by(just(Comma)).collect()).boxed();
    let call = name().then_ignore(just(OpenParen).rewind()).then(arguments).map(|(name, of)| ExprKind::Call(name, of));
    let member = expect_name("a location or variable of the automaton belongs after the `.`");
    let member = just(Dot).ignore_then(element(member, expr.clone()).boxed());
    let path = element(name(), expr.clone()).then(member.or_not()).map(|(first, member)| match member {
        Some(member) => ExprKind::Member(Box::new([first, member])),
        None => ExprKind::Name(first),
    });
    let parenthesised = in_parentheses(expr).map(|inner| ExprKind::Parenthesised(Box::new(inner))).boxed();
    let missing = Unclear(|place| {
        let message = format!("a value or condition is missing after {}", place.quote(place.previous));
        Diagnostic::error(&SYNTAX, place.gap, message)
    });
    recursive(|operand| {
        // Not `pratt::prefix`, whose recursion cannot be bounded.
        let operand = inner(operand.boxed()).map(Box::new);
        let not = just(Not).ignore_then(operand.clone()).map(ExprKind::Not);
        let negate = just(Minus).ignore_then(operand).map(ExprKind::Negate);
        choice([literal.boxed(), call.boxed(), path.boxed(), parenthesised, not.boxed(), negate.boxed()])
            .or_report(missing, empty().map(|()| ExprKind::Missing))
            .map_with(|kind, taken| Expr { span: span(taken), kind })
    })
    .boxed()
}

pub(super) fn relation<'a>() -> impl Rule<'a, Relation> {
    select! {
        Less => Relation::Less,
        AtMost => Relation::AtMost,
        Equal => Relation::Equal,
        NotEqual => Relation::NotEqual,
        AtLeast => Relation::AtLeast,
        Greater => Relation::Greater,
    }
}

/// The operators, loosest first. With `equals_compares`, a `=` is taken for a mistyped `==`.
fn operators<'a>(operand: Boxed<'a, Expr>, equals_compares: bool) -> Boxed<'a, Expr> {
    let equals = select! { Equals if equals_compares => Relation::Equal };
    let relation =
        relation().or(equals.mistaken(Mistyped(&SINGLE_EQUALS, &["a comparison is written `==`, not `=`", "=="])));
    let sum = select! { Plus => Operator::Add, Minus => Operator::Subtract };
    let product = select! { Star => Operator::Multiply, Slash => Operator::Divide, Percent => Operator::Remainder };
    recursive(|whole| {
        let case = inner(whole.boxed());
        let colon = expect(&[Colon], "this `?` needs its other case: `condition ? value : other`");
        let cases = just(Question).ignore_then(case.clone().then_ignore(colon).then(case).boxed());
        operand.pratt((
            postfix(0, cases, |condition, cases, _| conditional(condition, cases)),
            binary(1, just(Implies).to(Connective::Implies), logic),
            binary(2, just(Or).to(Connective::Or), logic),
            binary(3, just(And).to(Connective::And), logic),
            binary(4, relation, comparison),
            binary(5, sum, arithmetic),
            binary(6, product, arithmetic),
        ))
    })
    .boxed()
}

/// `pratt` recurses for the right operand, so an open operator counts as a level of nesting.
fn binary<'a, T: 'a>(
    level: u16,
    operator: impl Rule<'a, T>,
    join: fn(Expr, T, Expr) -> Expr,
) -> impl pratt::Operator<'a, Tokens<'a>, Expr, Extra<'a>> + Clone {
    let open = operator.validate(|operator, taken, _| {
        taken.state().open_operators += 1;
        operator
    });
    let close = move |left, operator, right, taken: &mut Taken| {
        taken.state().open_operators -= 1;
        join(left, operator, right)
    };
    infix(left(level), open, close)
}

fn conditional(condition: Expr, (then, otherwise): (Expr, Expr)) -> Expr {
    let span = condition.span.to(otherwise.span);
    Expr { span, kind: ExprKind::Conditional(Box::new([condition, then, otherwise])) }
}

// An operator extends a chain of its own precedence, so that a chain of any length is one level of the tree.

fn logic(mut left: Expr, connective: Connective, right: Expr) -> Expr {
    let span = left.span.to(right.span);
    match &mut left.kind {
        ExprKind::Logic(same, operands) if *same == connective => operands.push(right),
        _ => return Expr { span, kind: ExprKind::Logic(connective, vec![left, right]) },
    }
    Expr { span, ..left }
}

fn comparison(mut left: Expr, relation: Relation, right: Expr) -> Expr {
    let span = left.span.to(right.span);
    match &mut left.kind {
        ExprKind::Compare(_, rest) => rest.push((relation, right)),
        _ => return Expr { span, kind: ExprKind::Compare(Box::new(left), vec![(relation, right)]) },
    }
    Expr { span, ..left }
}

fn arithmetic(mut left: Expr, operator: Operator, right: Expr) -> Expr {
    let is_sum = |operator| matches!(operator, Operator::Add | Operator::Subtract);
    let span = left.span.to(right.span);
    match &mut left.kind {
        ExprKind::Arithmetic(_, rest) if is_sum(rest[0].0) == is_sum(operator) => rest.push((operator, right)),
        _ => return Expr { span, kind: ExprKind::Arithmetic(Box::new(left), vec![(operator, right)]) },
    }
    Expr { span, ..left }
}

/// An expression within another. Past the limit on nesting, the rest of the outermost one is passed over.
fn inner<'a>(expr: Boxed<'a, Expr>) -> Boxed<'a, Expr> {
    let rest = none_of([Semicolon, OpenBrace, Arrow]).repeated();
    expr.nested().or_report(TOO_DEEP, rest.map_with(|(), taken| Expr::missing(span(taken).start))).boxed()
}

/// Bounds the recursion of whatever walks the tree, in which one bracket may hold several levels of operators.
fn outermost<'a>(expr: Boxed<'a, Expr>) -> Boxed<'a, Expr> {
    let bounded = expr.validate(|expr, taken, mistakes| {
        if expr.span.len() as usize <= limits::NESTING || !deeper_than(&expr, limits::NESTING) {
            return expr;
        }
        mistakes.emit(Mistake::new(TOO_DEEP, taken.span()));
        Expr::missing(expr.span.start)
    });
    bounded.boxed()
}

fn deeper_than(expr: &Expr, levels: usize) -> bool {
    let mut deeper = levels == 0;
    expr.children(&mut |child| deeper = deeper || deeper_than(child, levels - 1));
    deeper
}
