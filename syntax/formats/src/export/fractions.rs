//! Keeps fractions out of PRISM's floating point, where `100 * 0.29` is below 29 and `0 / -2` is not 0.

use num_traits::{Signed, ToPrimitive};

use crate::network::expr::{Expr, Op};
use crate::network::intervals::{Context, common_multiple};

/// Whether PRISM takes the expression to be a `double`.
pub(super) fn is_double(expr: &Expr) -> bool {
    match expr.op() {
        Op::Literal => expr.value().is_some_and(|value| !value.is_integer()),
        Op::DIVIDE => true,
        Op::Floor | Op::Ceil => false,
        _ => !expr.is_boolean() && expr.operands().iter().any(is_double),
    }
}

/// A comparison, `floor` or `ceil` in a form that PRISM computes exactly, if there is one. Any other expression stays.
pub(super) fn exact(expr: &Expr, context: &Context) -> Option<Expr> {
    match (expr.op(), expr.operands()) {
        (_, operands) if !operands.iter().any(is_double) => Some(expr.clone()),
        (Op::Compare(_), operands) => Some(expr.with_operands(over_one_denominator(operands, context)?.0)),
        // One division of integers never lands on the wrong side of a whole number.
        (Op::Floor | Op::Ceil, [a]) if a.op() == Op::DIVIDE && !a.operands().iter().any(is_double) => {
            Some(expr.clone())
        }
        (op @ (Op::Floor | Op::Ceil), [a]) => {
            let (numerator, denominator) = fraction(a, context)?;
            Some(numerator.binary(Op::DIVIDE, Expr::integer(denominator)).unary(op))
        }
        _ => Some(expr.clone()),
    }
}

/// An `int` and a positive constant to divide it by.
fn fraction(expr: &Expr, context: &Context) -> Option<(Expr, i64)> {
    let (numerator, denominator) = match (expr.op(), expr.operands()) {
        _ if !is_double(expr) => return Some((expr.clone(), 1)),
        (Op::Literal, _) => (Expr::integer(expr.value()?.numer().to_i64()?), expr.value()?.denom().to_i64()?),
        (op @ (Op::Negate | Op::ADD | Op::SUBTRACT | Op::MIN | Op::MAX), operands) => {
            let (numerators, denominator) = over_one_denominator(operands, context)?;
            (Expr::apply(op, numerators), denominator)
        }
        (Op::If, [test, sides @ ..]) => {
            let (sides, denominator) = over_one_denominator(sides, context)?;
            (test.choose(sides[0].clone(), sides[1].clone()), denominator)
        }
        (Op::MULTIPLY, [a, b]) => {
            let ((a, below_a), (b, below_b)) = (fraction(a, context)?, fraction(b, context)?);
            (a.binary(Op::MULTIPLY, b), below_a.checked_mul(below_b)?)
        }
        (Op::DIVIDE, [a, b]) => {
            let (divisor, (a, below)) = (b.value()?, fraction(a, context)?);
            let factor = (divisor.denom() * divisor.numer().signum()).to_i64()?;
            (a.binary(Op::MULTIPLY, Expr::integer(factor)), below.checked_mul(divisor.numer().abs().to_i64()?)?)
        }
        _ => return None,
    };
    Some((fitting(numerator, context)?, denominator)).filter(|_| (1..=i32::MAX.into()).contains(&denominator))
}

fn over_one_denominator(parts: &[Expr], context: &Context) -> Option<(Vec<Expr>, i64)> {
    let fractions = parts.iter().map(|part| fraction(part, context)).collect::<Option<Vec<_>>>()?;
    let common = fractions.iter().map(|(_, denominator)| Some(*denominator)).fold(Some(1), common_multiple)?;
    let scaled = |(numerator, denominator): &(Expr, i64)| {
        fitting(numerator.binary(Op::MULTIPLY, Expr::integer(common / denominator)), context)
    };
    Some((fractions.iter().map(scaled).collect::<Option<_>>()?, common))
}

/// Nothing is known of a parameter's size, and PRISM reports an overflow.
fn fitting(expr: Expr, context: &Context) -> Option<Expr> {
    let values = context.evaluate(&expr);
    (expr.has_parameter() || values.low.abs().max(values.high.abs()) <= i32::MAX.into()).then_some(expr)
}
