//! Comparisons and connectives: tests of variables stay expressions, and the rest become guards.

use num_traits::{One, Zero};
use pipta_model::{Bound, Expr, Guard, Operator, ParameterId, Rational, Relation};

use super::arithmetic::unary;
use super::lowerer::{Lowerer, Need, Value};
use crate::Span;
use crate::ast::{self, Connective};

fn negation(test: Expr) -> Expr {
    unary(test, |value| Rational::one() - value, Expr::Not)
}

fn timed(guard: Guard) -> Value {
    Value::Timed(Box::new(guard))
}

/// `unit` is the value of no tests at all.
fn join(mut tests: Vec<Expr>, unit: bool, many: fn(Vec<Expr>) -> Expr) -> Expr {
    if tests.len() > 1 { many(tests) } else { tests.pop().unwrap_or_else(|| Expr::boolean(unit)) }
}

fn conjunction(mut parts: Vec<Value>) -> Option<Value> {
    if parts.len() == 1 {
        return parts.pop();
    }
    if parts.iter().all(|part| matches!(part, Value::Plain(_))) {
        return Some(Value::Plain(join(parts.into_iter().filter_map(Value::plain).collect(), true, Expr::And)));
    }
    let mut guards = Vec::with_capacity(parts.len());
    for part in parts {
        match part.guard()? {
            Guard::All(inner) => guards.extend(inner),
            guard => guards.push(guard),
        }
    }
    Some(timed(Guard::All(guards)))
}

/// At most one part is timed, and that part is needed only if all the others fail.
fn disjunction(parts: Vec<Value>) -> Option<Value> {
    let (mut tests, mut guard) = (Vec::new(), None);
    for part in parts {
        match part {
            Value::Timed(part) => guard = Some(part),
            part => tests.push(part.plain()?),
        }
    }
    Some(match guard {
        None => Value::Plain(join(tests, false, Expr::Or)),
        Some(guard) if tests.is_empty() => Value::Timed(guard),
        Some(_) if tests == [Expr::boolean(true)] => Value::Plain(Expr::boolean(true)),
        Some(guard) => timed(Guard::If(join(tests, false, Expr::Or), Box::new(Guard::TRUE), guard)),
    })
}

impl Lowerer<'_> {
    pub(super) fn not(&mut self, inner: &ast::Expr) -> Option<Value> {
        Some(Value::Plain(negation(self.value(inner)?.plain()?)))
    }

    /// The operands that matter, up to the first that is the constant `decisive`.
    fn needed(
        &mut self,
        count: usize,
        decisive: bool,
        mut operand: impl FnMut(&mut Self, usize) -> Option<Value>,
    ) -> Option<Vec<Value>> {
        let mut parts = Vec::with_capacity(count.min(4));
        for position in 0..count {
            let need = if parts.is_empty() { self.need } else { Need::Possible };
            let part = self.with_need(need, |this| operand(this, position))?;
            let truth = part.truth();
            if truth != Some(!decisive) {
                parts.push(part);
            }
            if truth == Some(decisive) {
                break;
            }
        }
        Some(parts)
    }

    pub(super) fn logic(&mut self, connective: Connective, operands: &[ast::Expr]) -> Option<Value> {
        // `a => b => c` is `!a || !b || c`.
        let negated = if connective == Connective::Implies { operands.len() - 1 } else { 0 };
        let parts = self.needed(operands.len(), connective != Connective::And, |this, position| {
            if position < negated { this.not(&operands[position]) } else { this.value(&operands[position]) }
        })?;
        if connective == Connective::And { conjunction(parts) } else { disjunction(parts) }
    }

    pub(super) fn comparison(&mut self, first: &ast::Expr, rest: &[(Relation, ast::Expr)]) -> Option<Value> {
        conjunction(self.needed(rest.len(), false, |this, position| {
            let left = if position == 0 { first } else { &rest[position - 1].1 };
            let (relation, right) = &rest[position];
            let sides = (this.value(left)?, this.value(right)?);
            this.compare(sides, *relation, left.span.to(right.span))
        })?)
    }

    pub(super) fn compare(&mut self, sides: (Value, Value), relation: Relation, span: Span) -> Option<Value> {
        let (clock, relation, bound) = match sides {
            (Value::Plain(Expr::Constant(left)), Value::Plain(Expr::Constant(right))) => {
                return Some(Value::Plain(Expr::boolean(relation.holds(left.cmp(&right)))));
            }
            (Value::Plain(left), Value::Plain(right)) => {
                return Some(Value::Plain(Expr::Compare(Box::new(left), relation, Box::new(right))));
            }
            (Value::Clock(clock), bound) => (Some(clock), relation, bound),
            (bound, Value::Clock(clock)) => (Some(clock), relation.mirrored(), bound),
            (left, right) => (None, relation, self.operate(right, Operator::Subtract, left, span)?),
        };
        let Bound { parameters, offset } = bound.bound()?;
        let bound = Bound { parameters: self.collect_terms(parameters, span)?, offset };
        Some(timed(Guard::Compare { clock, relation, bound, site: self.site(span) }))
    }

    pub(super) fn collect_terms(
        &mut self,
        mut terms: Vec<(ParameterId, Rational)>,
        span: Span,
    ) -> Option<Vec<(ParameterId, Rational)>> {
        terms.sort_by_key(|(parameter, _)| *parameter);
        let mut sums: Vec<(ParameterId, Rational)> = Vec::with_capacity(terms.len().min(4));
        for (parameter, factor) in terms {
            match sums.last_mut() {
                Some((last, sum)) if *last == parameter => *sum = self.fold(sum, Operator::Add, &factor, span)??,
                _ => sums.push((parameter, factor)),
            }
        }
        sums.retain(|(_, factor)| !factor.is_zero());
        Some(sums)
    }

    pub(super) fn conditional(&mut self, [condition, then, otherwise]: &[ast::Expr; 3]) -> Option<Value> {
        let condition = self.value(condition)?;
        if let Some(truth) = condition.truth() {
            return self.value(if truth { then } else { otherwise });
        }
        let cases = self.with_need(Need::Possible, |this| Some((this.value(then)?, this.value(otherwise)?)))?;
        choice(condition.plain()?, cases)
    }
}

fn choice(condition: Expr, cases: (Value, Value)) -> Option<Value> {
    let plain = |condition, then, otherwise| Expr::If(Box::new(condition), Box::new(then), Box::new(otherwise));
    Some(match cases {
        (Value::Plain(then), Value::Plain(otherwise)) => Value::Plain(plain(condition, then, otherwise)),
        // Only constants choose between parameters, so this condition is one that fails when it is evaluated.
        (Value::Linear(_), _) | (_, Value::Linear(_)) => {
            let offset = plain(condition, Expr::whole(0), Expr::whole(0));
            Value::Linear(Box::new(Bound { parameters: Vec::new(), offset }))
        }
        (then, otherwise) => timed(Guard::If(condition, Box::new(then.guard()?), Box::new(otherwise.guard()?))),
    })
}
