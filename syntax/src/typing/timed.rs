//! Where clocks and parameters may stand, so that each guard is a conjunction of linear bounds.

use pipta_model::{Operator, Relation};

use super::typer::{Context, Sort, Type, Typer};
use crate::ast::{Connective, Expr, ExprKind, Indexed, operands};
use crate::{Diagnostic, Span, SymbolKind};

codes! {
    CLOCK_USE = "clock-use" {
        summary: "A clock is not alone on its side of a comparison",
        explanation: "In a guard or invariant a clock is only compared with a bound, as in `x <= 2 * p + 1`.",
        example: "clock x;\n\nautomaton A {\n    initial location Idle {\n        when x + 1 < 3 -> Idle;\n    }\n}\n",
        cure: "Move the arithmetic to the other side: `x < 3 - 1`.",
    }
    CLOCK_DIFFERENCE = "clock-difference" {
        summary: "Two clocks are compared",
        explanation: "Constraints on the difference of two clocks, such as `x - y < 3` or `x <= y`, are not supported.",
        example: "clock x, y;\n\nautomaton A {\n    initial location Idle {\n        when x - y < 3 -> Idle;\n    }\n}\n",
        cure: "The difference changes only at a reset: test the older clock on the edge that resets the other, and \
            keep the result in a variable.",
    }
    NOT_CONJUNCTION = "not-a-conjunction" {
        summary: "A condition on clocks or parameters is not a conjunction",
        explanation: "Once the variables have values, a guard, invariant or `assume` must be a conjunction. So \
            comparisons of clocks or parameters stand only under `&&`, on one side of `||`, on the right of `=>` and \
            in the cases of `? :`, and never use `!=`.",
        example: "clock x;\n\nautomaton A {\n    initial location Idle {\n        when x < 1 || x > 2 -> Idle;\n    }\n}\n",
        cure: "Write two edges, one for each case.",
    }
    NOT_LINEAR = "not-linear" {
        summary: "A bound is not linear in the parameters",
        explanation: "A parameter may be added, subtracted, and multiplied or divided by a constant. It may not be \
            multiplied by a variable or a parameter, divide anything, or stand in a function or an index.",
        example: "param p, q;\nassume p * q < 1;\n",
        cure: "Make the product a parameter of its own, or fix one factor with `const`. For a variable factor, write \
            a case for each value: `n == 2 => x <= 2 * p`.",
    }
}

/// One side of a comparison.
#[derive(Clone, Copy)]
enum Side {
    Clock,
    Value(Type),
}

impl Typer<'_> {
    /// A question's condition need not be a conjunction.
    fn is_question(&self) -> bool {
        matches!(self.context, Context::Question(_))
    }

    /// Whether `expr` is a clock and nothing more, in a place where clocks may stand.
    fn is_clock(&self, expr: &Expr) -> bool {
        let names_clock = |used: &Indexed| {
            used.index.is_none() && self.meaning(used.name).is_some_and(|(symbol, _)| symbol.kind == SymbolKind::Clock)
        };
        match &expr.kind {
            ExprKind::Parenthesised(inner) => self.is_clock(inner),
            ExprKind::Name(used) if self.context == Context::Guard || self.is_question() => names_clock(used),
            ExprKind::Member(parts) if self.is_question() => names_clock(&parts[1]),
            _ => false,
        }
    }

    /// How many clocks a number is computed from.
    fn clocks_in(&self, expr: &Expr) -> usize {
        match &expr.kind {
            ExprKind::Arithmetic(first, rest) => operands(first, rest).map(|operand| self.clocks_in(operand)).sum(),
            ExprKind::Parenthesised(inner) | ExprKind::Negate(inner) => self.clocks_in(inner),
            _ => usize::from(self.is_clock(expr)),
        }
    }

    pub(super) fn misused_clock(&mut self, span: Span) -> Option<Type> {
        let clock = span.of(self.text);
        let message = format!("the clock `{clock}` must stand alone on one side of a comparison, as in `{clock} <= 5`");
        self.error(&CLOCK_USE, span, message)
    }

    fn not_linear(&mut self, parameter: Span, place: &str) -> Option<Type> {
        let what = if self.context == Context::Probability { "probabilities" } else { "bounds" };
        let message = format!("the parameter {} cannot stand {place}: {what} must be linear", self.quote(parameter));
        self.error(&NOT_LINEAR, parameter, message)
    }

    fn not_conjunction(&mut self, span: Span, problem: &str, help: Option<&str>) -> Option<Type> {
        let advice = match self.context {
            Context::Assumption => "an `assume` is a conjunction, so check each case on its own",
            _ => "write two edges, one for each case",
        };
        let error = Diagnostic::error(&NOT_CONJUNCTION, span, format!("{problem}: {advice}"));
        self.sink.push(Diagnostic { help: help.map(String::from), ..error });
        None
    }

    pub(super) fn untimed_number(&mut self, expr: &Expr, place: &str) -> Option<Type> {
        let found = self.operand(expr, Sort::Number)?;
        found.timed.map_or(Some(found), |parameter| self.not_linear(parameter, place))
    }

    pub(super) fn untimed_condition(&mut self, expr: &Expr, place: &str, help: Option<&str>) -> Option<Type> {
        let found = self.operand(expr, Sort::Boolean)?;
        self.untimed(found, place, help)
    }

    fn untimed(&mut self, condition: Type, place: &str, help: Option<&str>) -> Option<Type> {
        let Some(span) = condition.timed.filter(|_| !self.is_question()) else { return Some(condition) };
        let problem = format!("{} compares a clock or parameter, so it cannot stand {place}", self.quote(span));
        self.not_conjunction(span, &problem, help)
    }

    pub(super) fn arithmetic(&mut self, first: &Expr, rest: &[(Operator, Expr)]) -> Option<Type> {
        let mut result = self.operand(first, Sort::Number);
        for (operator, operand) in rest {
            let right = self.operand(operand, Sort::Number);
            result = result.zip(right).and_then(|(left, right)| self.operation(left, *operator, right));
        }
        result
    }

    fn operation(&mut self, left: Type, operator: Operator, right: Type) -> Option<Type> {
        let (parameter, place) = match (left.timed, operator, right.timed) {
            (Some(_), Operator::Multiply, Some(parameter)) => (parameter, "in a product with a parameter"),
            (Some(parameter), Operator::Multiply, None) if right.varies => (parameter, "in a product with a variable"),
            (None, Operator::Multiply, Some(parameter)) if left.varies => (parameter, "in a product with a variable"),
            (_, Operator::Divide, Some(parameter)) => (parameter, "in a divisor"),
            (Some(parameter), Operator::Divide, None) if right.varies => (parameter, "over a variable"),
            (Some(parameter), Operator::Remainder, _) | (_, Operator::Remainder, Some(parameter)) => {
                (parameter, "beside `%`")
            }
            _ => return Some(left.with(right)),
        };
        self.not_linear(parameter, place)
    }

    fn side(&mut self, expr: &Expr) -> Option<Side> {
        match &expr.kind {
            _ if !self.is_clock(expr) => self.infer(expr).map(Side::Value),
            ExprKind::Parenthesised(inner) => self.side(inner),
            ExprKind::Member(parts) => self.owner(expr.span, &parts[0]).and(Some(Side::Clock)),
            _ => Some(Side::Clock),
        }
    }

    pub(super) fn comparison(&mut self, first: &Expr, rest: &[(Relation, Expr)]) -> Option<Type> {
        for (left, (_, right)) in operands(first, rest).zip(rest) {
            if self.clocks_in(left) + self.clocks_in(right) > 1 {
                let message = "comparing two clocks, or their difference, is not supported";
                return self.error(&CLOCK_DIFFERENCE, left.span.to(right.span), message);
            }
        }
        let mut result = Some(Type::constant(Sort::Boolean));
        let mut left = (first.span, self.side(first));
        for (relation, operand) in rest {
            let right = (operand.span, self.side(operand));
            let link =
                left.1.zip(right.1).and_then(|sides| self.link([(left.0, sides.0), (right.0, sides.1)], *relation));
            result = result.zip(link).map(|(result, link)| result.with(link));
            left = right;
        }
        result
    }

    fn link(&mut self, sides: [(Span, Side); 2], relation: Relation) -> Option<Type> {
        let span = sides[0].0.to(sides[1].0);
        let [left, right] = sides.map(|(span, side)| match side {
            Side::Clock => Type { timed: Some(span), ..Type::constant(Sort::Number) },
            Side::Value(found) => found,
        });
        let both = left.with(right);
        match (left.sort, right.sort) {
            (Sort::Number, Sort::Number)
                if both.timed.is_some() && relation == Relation::NotEqual && !self.is_question() =>
            {
                self.not_conjunction(span, "`!=` on a clock or parameter means `<` or `>`", None)
            }
            (Sort::Number, Sort::Number) => {
                Some(Type { sort: Sort::Boolean, timed: both.timed.and(Some(span)), ..both })
            }
            (Sort::Boolean, _) if !matches!(relation, Relation::Equal | Relation::NotEqual) => {
                self.mismatch(sides[0].0, Sort::Number)
            }
            (Sort::Boolean, Sort::Boolean) => self.untimed(both, "in another comparison", None),
            (wanted, _) => self.mismatch(sides[1].0, wanted),
        }
    }

    pub(super) fn logic(&mut self, connective: Connective, operands: &[Expr]) -> Option<Type> {
        let mut result = Some(Type::constant(Sort::Boolean));
        for (position, operand) in operands.iter().enumerate() {
            let next = match connective == Connective::Implies && position + 1 < operands.len() {
                true => self.untimed_condition(operand, "before `=>`", None),
                false => self.operand(operand, Sort::Boolean),
            };
            result = result.zip(next).and_then(|(result, next)| match result.timed.and(next.timed) {
                Some(_) if connective == Connective::Or && !self.is_question() => {
                    let problem = "both sides of this `||` compare a clock or parameter";
                    self.not_conjunction(operands[0].span.to(operand.span), problem, None)
                }
                _ => Some(result.with(next)),
            });
        }
        result
    }

    pub(super) fn conditional(&mut self, [condition, then, otherwise]: &[Expr; 3]) -> Option<Type> {
        let condition = self.untimed_condition(condition, "before `?`", None);
        let then = self.infer(then);
        let cases = match then {
            Some(then) => then.with(self.operand(otherwise, then.sort)?),
            None => return self.infer(otherwise).and(None),
        };
        match (cases.sort, cases.timed) {
            (Sort::Number, _) if let Some(span) = condition?.timed => {
                let problem = format!("{} reads a clock or parameter, so it cannot choose a number", self.quote(span));
                self.error(&NOT_LINEAR, span, problem)
            }
            (Sort::Number, Some(parameter)) if condition?.varies => {
                self.not_linear(parameter, "in a case chosen by a variable")
            }
            _ => Some(cases.with(condition?)),
        }
    }
}
