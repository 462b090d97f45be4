//! Operations on numbers: folded where the operands are constants, and kept linear in the parameters.

use num_traits::{Signed, Zero};
use pipta_model::{Bound, ErrorKind, Expr, Operator, Rational, bits};

use super::lowerer::{Lowerer, Need, Value};
use crate::diagnostic::NUMBER_TOO_LARGE;
use crate::{Code, Span, ast, limits, show_number};

codes! {
    DIVISION_BY_ZERO = "constant-division-by-zero" {
        summary: "A constant is divided by zero",
        explanation: "The divisor of `/` or `%` is 0, or 0 is raised to a negative power. An operand that `&&`, \
            `||`, `=>` or `? :` does not need is never evaluated, so it may do so.",
        example: "const N = 0;\nconst SHARE = 1 / N;\n",
        cure: "Change the divisor, or set the case aside: `N == 0 ? 0 : 1 / N`.",
    }
    BAD_INDEX = "constant-index-out-of-range" {
        summary: "A constant index is out of range",
        explanation: "An index must lie in the range that its array or family was declared with, both ends included.",
        example: "action send[1..2];\n\nautomaton A {\n    initial location Idle {\n        on send[0] -> Idle;\n    }\n}\n",
        cure: "Correct the index, or widen the range. In a ring, the next of `i in 1..N` is `i % N + 1`.",
    }
    NOT_WHOLE = "not-whole" {
        summary: "A number must be whole",
        explanation: "The ends of ranges, indices, the values of variables and exponents are whole numbers. `/` \
            divides exactly, so `3 / 2` is 1.5.",
        example: "var n: 0..3 / 2 = 0;\n",
        cure: "Round it with `floor` or `ceil`.",
    }
}

impl Lowerer<'_> {
    /// An operation on constants has failed. Gives `Some(None)` if that is for a run to find out.
    pub(super) fn fail<T>(
        &mut self,
        code: &'static Code,
        span: Span,
        message: impl FnOnce() -> String,
    ) -> Option<Option<T>> {
        if self.need == Need::Certain { self.error(code, span, message()) } else { Some(None) }
    }

    /// Refuses a runaway number, and counts the work that a large one makes.
    pub(super) fn sized(&mut self, value: Rational, span: Span) -> Option<Rational> {
        match bits(&value) {
            ..=64 => Some(value),
            bits @ ..=limits::NUMBER_BITS => self.spend(bits as usize / 8, span).and(Some(value)),
            _ => self.too_large(span),
        }
    }

    fn too_large<T>(&mut self, span: Span) -> Option<T> {
        self.error(&NUMBER_TOO_LARGE, span, format!("this number has more than {} bits", limits::NUMBER_BITS))
    }

    pub(super) fn arithmetic(&mut self, first: &ast::Expr, rest: &[(Operator, ast::Expr)]) -> Option<Value> {
        let mut result = self.value(first)?;
        for (operator, operand) in rest {
            let right = self.value(operand)?;
            result = self.operate(result, *operator, right, first.span.to(operand.span))?;
        }
        Some(result)
    }

    pub(super) fn operate(&mut self, left: Value, operator: Operator, right: Value, span: Span) -> Option<Value> {
        match (left, right) {
            (Value::Plain(left), Value::Plain(right)) => self.apply(left, operator, right, span).map(Value::Plain),
            (left, right) => {
                Some(Value::Linear(Box::new(self.linear(left.bound()?, operator, right.bound()?, span)?)))
            }
        }
    }

    fn linear(&mut self, mut left: Bound, operator: Operator, mut right: Bound, span: Span) -> Option<Bound> {
        match operator {
            Operator::Add => {}
            Operator::Subtract => right.parameters.iter_mut().for_each(|(_, factor)| *factor = -&*factor),
            // The other factor is a constant, or an operation on constants that fails when the offset is evaluated.
            _ => {
                self.scale(&mut left, operator, &right.offset, span)?;
                self.scale(&mut right, operator, &left.offset, span)?;
            }
        }
        self.spend(right.parameters.len(), span)?;
        left.parameters.append(&mut right.parameters);
        let is_zero = |expr: &Expr| matches!(expr, Expr::Constant(value) if value.is_zero());
        let offset = match operator {
            Operator::Add | Operator::Subtract if is_zero(&right.offset) => left.offset,
            Operator::Add if is_zero(&left.offset) => right.offset,
            _ => self.apply(left.offset, operator, right.offset, span)?,
        };
        Some(Bound { parameters: left.parameters, offset })
    }

    fn scale(&mut self, bound: &mut Bound, operator: Operator, by: &Expr, span: Span) -> Option<()> {
        let Expr::Constant(by) = by else { return Some(()) };
        self.spend(bound.parameters.len(), span)?;
        for (_, factor) in &mut bound.parameters {
            if let Some(scaled) = self.fold(factor, operator, by, span)? {
                *factor = scaled;
            }
        }
        Some(())
    }

    fn apply(&mut self, left: Expr, operator: Operator, right: Expr, span: Span) -> Option<Expr> {
        if let (Expr::Constant(left), Expr::Constant(right)) = (&left, &right)
            && let Some(value) = self.fold(left, operator, right, span)?
        {
            return Some(Expr::Constant(value));
        }
        let operation = (operator, right, self.site(span));
        Some(match left {
            Expr::Arithmetic(first, mut rest) => {
                rest.push(operation);
                Expr::Arithmetic(first, rest)
            }
            first => Expr::Arithmetic(Box::new(first), vec![operation]),
        })
    }

    /// `Some(None)` if the operation fails, but is perhaps never needed.
    pub(super) fn fold(
        &mut self,
        left: &Rational,
        operator: Operator,
        right: &Rational,
        span: Span,
    ) -> Option<Option<Rational>> {
        match operator.apply(left, right, limits::NUMBER_BITS) {
            Ok(value) => self.sized(value, span).map(Some),
            Err(ErrorKind::DivisionByZero) if operator == Operator::Power => {
                self.fail(&DIVISION_BY_ZERO, span, || "a negative power of 0 divides by zero".into())
            }
            Err(ErrorKind::DivisionByZero) => self.fail(&DIVISION_BY_ZERO, span, || "this divides by zero".into()),
            Err(ErrorKind::Exponent(exponent)) => self.fail(&NOT_WHOLE, span, || {
                format!("an exponent must be whole, but this is {}", show_number(&exponent))
            }),
            Err(_) => self.too_large(span),
        }
    }

    pub(super) fn negate(&mut self, inner: &ast::Expr) -> Option<Value> {
        let negated = |expr| unary(expr, |value| -value, Expr::Negate);
        Some(match self.value(inner)? {
            Value::Linear(bound) => {
                self.spend(bound.parameters.len(), inner.span)?;
                let parameters = bound.parameters.into_iter().map(|(id, factor)| (id, -factor)).collect();
                Value::Linear(Box::new(Bound { parameters, offset: negated(bound.offset) }))
            }
            value => Value::Plain(negated(value.plain()?)),
        })
    }

    pub(super) fn call(&mut self, function: &str, arguments: &[ast::Expr], span: Span) -> Option<Value> {
        let (first, rest) = arguments.split_first()?;
        let mut result = self.value(first)?.plain()?;
        let operator = match function {
            "abs" => return Some(Value::Plain(unary(result, Signed::abs, Expr::Abs))),
            "floor" => return Some(Value::Plain(unary(result, Rational::floor, Expr::Floor))),
            "ceil" => return Some(Value::Plain(unary(result, Rational::ceil, Expr::Ceil))),
            "min" => Operator::Min,
            "max" => Operator::Max,
            _ => Operator::Power,
        };
        for argument in rest {
            let right = self.value(argument)?.plain()?;
            result = self.apply(result, operator, right, span)?;
        }
        Some(Value::Plain(result))
    }
}

pub(super) fn unary(operand: Expr, fold: fn(&Rational) -> Rational, keep: fn(Box<Expr>) -> Expr) -> Expr {
    match operand {
        Expr::Constant(value) => Expr::Constant(fold(&value)),
        operand => keep(Box::new(operand)),
    }
}
