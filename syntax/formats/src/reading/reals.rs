//! Constants with roots and logarithms. One whose value is rational in the end, such as `pow(16, 0.5)` or
//! `ceil(log(10, 2))`, is computed exactly.

use num_traits::{One, Signed, ToPrimitive};
use pipta_model::{Operator, Rational};

use crate::limits::NUMBER_BITS;
use crate::network::expr::{Expr, Op, whole};

/// Of a root, and of the denominator of a logarithm.
const MAX_DEGREE: i64 = 256;

/// The rational or truth value of a closed expression whose operands have been through here, if it has one.
pub(super) fn exact(expr: &Expr) -> Option<Expr> {
    match (expr.op(), expr.operands()) {
        (Op::Logarithm, [a, base]) => logarithm(a, base),
        (Op::DIVIDE, [a, b]) if a.op() == Op::Logarithm && b.op() == a.op() && a.operands()[1] == b.operands()[1] => {
            enclosure(expr).and(logarithm(&a.operands()[0], &b.operands()[0]))
        }
        (op @ (Op::Floor | Op::Ceil), [a]) => {
            let [low, high] = enclosure(a)?.map(if op == Op::Floor { f64::floor } else { f64::ceil });
            Rational::from_float(low).filter(|_| low == high).map(Expr::number)
        }
        (Op::Compare(relation), [a, b]) => {
            let [low, high] = enclosure(&a.binary(Op::SUBTRACT, b.clone()))?;
            (low > 0.0 || high < 0.0).then(|| Expr::truth(relation.holds(low.total_cmp(&0.0))))
        }
        _ => {
            let (power, degree) = radical(expr)?;
            let [numerator, denominator] = [power.numer(), power.denom()].map(|part| part.nth_root(degree as u32));
            let root = Rational::new(numerator, denominator);
            (raised(&root, &whole(degree))? == power).then(|| Expr::number(root))
        }
    }
}

fn raised(base: &Rational, exponent: &Rational) -> Option<Rational> {
    Operator::Power.apply(base, exponent, NUMBER_BITS).ok()
}

/// A rational and the degree of the root of it that `expr` is.
fn radical(expr: &Expr) -> Option<(Rational, i64)> {
    let (power, degree) = match (expr.op(), expr.operands(), expr.value()) {
        (.., Some(value)) if !value.is_negative() => (value.clone(), 1),
        (Op::POWER, [base, exponent], None) => {
            let ((power, degree), exponent) = (radical(base)?, exponent.value()?);
            (raised(&power, &exponent.numer().clone().into())?, degree.checked_mul(exponent.denom().to_i64()?)?)
        }
        (Op::Arithmetic(operator @ (Operator::Multiply | Operator::Divide)), [a, b], None) => {
            let ((a, of_a), (b, of_b)) = (radical(a)?, radical(b)?);
            let degree = num_integer::lcm(of_a, of_b);
            let (a, b) = (raised(&a, &whole(degree / of_a))?, raised(&b, &whole(degree / of_b))?);
            (operator.apply(&a, &b, NUMBER_BITS).ok()?, degree)
        }
        _ => return None,
    };
    (degree <= MAX_DEGREE).then_some((power, degree))
}

/// Floating point guesses the logarithm, and exact powers confirm it.
fn logarithm(a: &Expr, base: &Expr) -> Option<Expr> {
    let ((a, of_a), (base, of_base)) = (radical(a)?, radical(base)?);
    let guess = a.to_f64()?.ln() / base.to_f64()?.ln();
    let confirm = |denominator: i64| {
        let numerator = guess * denominator as f64;
        let numerator = whole(Some(numerator.round()).filter(|near| (near - numerator).abs() < 1e-6)? as i64);
        (raised(&a, &whole(denominator))? == raised(&base, &numerator)?).then(|| numerator / whole(denominator))
    };
    let value = (1..=MAX_DEGREE).find_map(confirm).filter(|_| base.is_positive() && !base.is_one())?;
    Some(Expr::number(value * whole(of_base) / whole(of_a)))
}

/// Bounds on a real value, with room for many times the rounding of each operation.
fn enclosure(expr: &Expr) -> Option<[f64; 2]> {
    let values = match (expr.op(), expr.operands(), expr.value()) {
        (.., Some(value)) => vec![value.to_f64()?],
        (Op::Negate, [a], _) => enclosure(a)?.map(|end| -end).into(),
        (op, [a, b], _) => {
            let (a, b) = (enclosure(a)?, enclosure(b)?);
            // Where these apply, each is monotone in each operand.
            let apply: fn(f64, f64) -> f64 = match op {
                Op::ADD => |a, b| a + b,
                Op::SUBTRACT => |a, b| a - b,
                Op::MULTIPLY => |a, b| a * b,
                Op::DIVIDE if b[0] > 0.0 || b[1] < 0.0 => |a, b| a / b,
                Op::MIN => f64::min,
                Op::MAX => f64::max,
                Op::POWER if a[0] > 0.0 => f64::powf,
                Op::Logarithm if a[0] > 0.0 && b[0] > 0.0 && (b[0] > 1.0 || b[1] < 1.0) => f64::log,
                _ => return None,
            };
            a.iter().flat_map(|a| b.map(|b| apply(*a, b))).collect()
        }
        _ => return None,
    };
    let slack = |value: &f64| value.abs() * 1e-14 + f64::MIN_POSITIVE;
    let low = values.iter().map(|value| value - slack(value)).reduce(f64::min)?;
    let high = values.iter().map(|value| value + slack(value)).reduce(f64::max)?;
    values.iter().all(|value| value.is_finite()).then_some([low, high])
}
