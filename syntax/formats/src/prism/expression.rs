//! The grammar of expressions.

use chumsky::prelude::*;
use pipta_model::Relation::Equal;

use crate::network::expr::Op::{self, Compare};
use crate::reading::combinators::*;
use crate::reading::term::{Head, Term, Word};

/// Only these are called, so the bound of `F<=T (…)` is no call.
const FUNCTIONS: &[&str] = &["min", "max", "floor", "ceil", "round", "pow", "mod", "log", "func"];

pub(super) fn name<'a>(what: &'static str) -> Rule<'a, Word<'a>> {
    word(what, |_| false)
}

pub(super) fn term<'a>() -> Rule<'a, Term<'a>> {
    extended(|_| (Vec::new(), Vec::new()))
}

/// Expressions with more operands and operators, whose rules may use the result.
pub(super) fn extended<'a>(
    more: impl FnOnce(&Rule<'a, Term<'a>>) -> (Vec<Rule<'a, Term<'a>>>, Vec<Operator<'a>>),
) -> Rule<'a, Term<'a>> {
    let term = recursive(|term| {
        let term: Rule<Term> = term.boxed();
        let sides = term.clone().then_ignore(token(":")).then(term.clone()).map(|(then, otherwise)| [then, otherwise]);
        let logic = vec![
            left(EQUALITY, meaning(&[("=", Equal)]).or(meaning(UNEQUAL)).map(Compare), Term::binary),
            left(COMPARISON, meaning(ORDERS).map(Compare), Term::binary),
            binary(IFF, &[("<=>", Compare(Equal))]),
            right(IMPLIES, unlisted(&["=>"]), |a, _, b| a.implies(b)),
            mixfix(CHOICE, unlisted(&["?"]).ignore_then(nested(sides)), Head::Apply(Op::If)),
            unary(EQUALITY, &[("!", Op::Not)]),
        ];
        let (mut operands, operators) = more(&term);
        operands.push(operand(&term));
        expression(choice(operands).boxed(), [junctions(), logic, with_powers(), operators].concat())
    });
    term.boxed()
}

/// A term that ends before any comparison or logical operator.
pub(super) fn sum<'a>(term: &Rule<'a, Term<'a>>) -> Rule<'a, Term<'a>> {
    expression(operand(term), with_powers())
}

fn with_powers<'a>() -> Vec<Operator<'a>> {
    [arithmetic(), vec![right(POWER, meaning(&[("^", Op::POWER)]), Term::binary)]].concat()
}

fn operand<'a>(term: &Rule<'a, Term<'a>>) -> Rule<'a, Term<'a>> {
    let call = unlisted(FUNCTIONS).then_ignore(unlisted(&["("])).then(nested(list(term.clone(), ")")));
    choice((
        number(),
        meaning(&[("true", true), ("false", false)]).map_with(|value, e| Term::leaf(place(e), Head::Truth(value))),
        call.map_with(|(function, arguments), e| Term::new(place(e), Head::Call(function), arguments)),
        name("a name").map(Term::named),
        quoted("a label").map(|label| Term::leaf(label.place, Head::Label(label.text))),
        token("(").ignore_then(nested(term.clone().then_ignore(token(")")))),
    ))
    .boxed()
}
