//! Rewrites expressions with the few operators that IMITATOR has. It keeps `int` and `rational` apart, so all the
//! variables of a model get whichever of the two its arithmetic allows.

use std::collections::BTreeSet;

use num_traits::{Signed, ToPrimitive};
use pipta_model::{Rational, Relation};

use crate::error::{Place, Result, refuse};
use crate::limits::{Fuel, check_cases};
use crate::network::expr::{Expr, Op};
use crate::network::intervals::{Context, Interval, is_whole};
use crate::network::linear::Linear;
use crate::passes::guards::{MAX_LIFTS, both_ways};

const MAX_VALUES: i64 = 100;
const MAX_VARIABLES: usize = 4;

pub(super) struct Terms<'a> {
    /// The variables are `int`s.
    pub(super) integer: bool,
    /// An `int` cannot bound a clock, so such a comparison is written out for each of its values.
    pub(super) enumerate: bool,
    pub(super) context: Context<'a>,
    pub(super) fuel: &'a Fuel,
}

impl Terms<'_> {
    /// A condition on variables and locations, without choices.
    pub(super) fn condition(&self, expr: &Expr, place: Place) -> Result<Expr> {
        self.without_choices(&self.plain(expr, place)?, place, 0)
    }

    /// Conjunctions whose parts are each a linear comparison or free of clocks and parameters.
    pub(super) fn conjunctions(&self, expr: &Expr, place: Place) -> Result<Vec<Expr>> {
        self.split(&self.condition(expr, place)?, place)
    }

    /// A value as a tree of choices, with none in its conditions and leaves.
    pub(super) fn value(&self, expr: &Expr, place: Place) -> Result<Expr> {
        if expr.is_boolean() {
            self.condition(expr, place)
        } else {
            self.choices_first(&self.plain(expr, place)?, place, 0)
        }
    }

    /// Leaves only `If` among the operators that IMITATOR lacks.
    fn plain(&self, expr: &Expr, place: Place) -> Result<Expr> {
        self.fuel.spend(1, place)?;
        let each =
            |operands: &[Expr]| operands.iter().map(|operand| self.plain(operand, place)).collect::<Result<Vec<_>>>();
        if let (Op::Floor | Op::Ceil, [inner]) = (expr.op(), expr.operands()) {
            return match (inner.op(), inner.operands()) {
                _ if is_whole(inner) => self.plain(inner, place),
                (Op::DIVIDE, [a, b]) if self.integer && expr.op() == Op::Floor => {
                    self.floor(&self.plain(a, place)?, &self.plain(b, place)?).limited(place)
                }
                (Op::DIVIDE, [a, b]) if self.integer => self
                    .floor(&self.plain(a, place)?.unary(Op::Negate), &self.plain(b, place)?)
                    .unary(Op::Negate)
                    .limited(place),
                _ => self.lacks("rounding", place),
            };
        }
        if self.enumerate && expr.is_timed() && matches!(expr.op(), Op::Compare(_)) && expr.has_variable() {
            return self.by_values(expr, place);
        }
        let operands = each(expr.operands())?;
        let zero = || Expr::integer(0);
        match (expr.op(), &operands[..]) {
            (Op::MIN, [a, b]) => a.compare(Relation::AtMost, b.clone()).choose(a.clone(), b.clone()),
            (Op::MAX, [a, b]) => a.compare(Relation::AtLeast, b.clone()).choose(a.clone(), b.clone()),
            (Op::Abs, [a]) => a.compare(Relation::AtLeast, zero()).choose(a.clone(), negative(a)),
            (Op::Negate, [a]) => negative(a),
            (Op::MODULO, [a, b]) if self.integer => self.modulo(a, b),
            (Op::MODULO, _) => return self.lacks("remainders", place),
            (Op::POWER, [_, b])
                if self.context.evaluate(&expr.operands()[1]).low < 0 || !(self.integer || b.value().is_some()) =>
            {
                return self.lacks("such powers", place);
            }
            (Op::Compare(relation), [a, b]) if a.is_boolean() => {
                let same = if relation == Relation::Equal { b.clone() } else { b.negated() };
                a.choose(same.clone(), same.negated())
            }
            _ => expr.with_operands(operands),
        }
        .limited(place)
        .and_then(|plain| self.check_types(plain, place))
    }

    fn by_values(&self, comparison: &Expr, place: Place) -> Result<Expr> {
        let mut variables = BTreeSet::new();
        comparison.collect_variables(&mut variables);
        let variable = comparison.find(&|part| part.variable_id().is_some()).unwrap_or(comparison);
        let Interval { low, high } = self.context.evaluate(variable);
        if high - low >= MAX_VALUES || variables.len() > MAX_VARIABLES {
            return refuse(place, "the variables in this bound have too many values to write out");
        }
        let case = |value: i64| {
            self.fuel.spend(comparison.size(), place)?;
            let value = variable.of_same_type(value);
            let fixed = self.plain(&comparison.substituted(variable.op(), &value), place)?;
            // A value for which the bound is undefined, as by a division by zero, is not one that occurs.
            let is_defined = fixed.find(&|part| part.op() == Op::DIVIDE && part.operands()[1].is_zero()).is_none();
            Ok(Expr::all([Expr::truth(is_defined), variable.compare(Relation::Equal, value), fixed]))
        };
        Expr::any((low..=high).map(case).collect::<Result<Vec<_>>>()?).limited(place)
    }

    fn check_types(&self, expr: Expr, place: Place) -> Result<Expr> {
        let is_no_int = |operand: &Expr| {
            operand.value().is_some_and(|value| !value.is_integer() || value.numer().to_i32().is_none())
        };
        let mixes = expr.has_variable() && (expr.is_timed() && !expr.is_boolean() || expr.op() == Op::DIVIDE);
        let compares = matches!(expr.op(), Op::Compare(_)) && expr.has_variable() && expr.is_timed();
        if self.integer && (mixes || compares || (expr.has_variable() && expr.operands().iter().any(is_no_int))) {
            return refuse(place, "this needs rational variables");
        }
        if self.integer && self.may_wrap(&expr, place)? {
            return refuse(place, "this may pass the 32 bits of an `int`");
        }
        Ok(expr)
    }

    /// Whether the ranges of the variables let a sum or product leave IMITATOR's `int`, which wraps around in silence.
    fn may_wrap(&self, expr: &Expr, place: Place) -> Result<bool> {
        if !matches!(expr.op(), Op::ADD | Op::SUBTRACT | Op::MULTIPLY | Op::POWER) || expr.is_timed() {
            return Ok(false);
        }
        self.fuel.spend(expr.size() / 8, place)?;
        let has_no_range = |part: &Expr| part.variable_id().is_some() && self.context.evaluate(part) == Interval::ALL;
        let Interval { low, high } = self.context.evaluate(expr);
        Ok([low, high].into_iter().any(|end| i32::try_from(end).is_err()) && expr.find(&has_no_range).is_none())
    }

    fn lacks<T>(&self, what: &str, place: Place) -> Result<T> {
        let message = "for rational variables, and this model needs them: \
                       it has fractions, values beyond 32 bits, or variables that bound clocks";
        refuse(place, format!("IMITATOR has no {what} {message}"))
    }

    fn is_natural(&self, a: &Expr, b: &Expr) -> bool {
        self.context.evaluate(a).low >= 0 && self.context.evaluate(b).low >= 0
    }

    /// IMITATOR's `mod` takes the sign of the dividend.
    fn modulo(&self, a: &Expr, b: &Expr) -> Expr {
        let remainder = a.binary(Op::Remainder, b.clone());
        if self.is_natural(a, b) {
            remainder
        } else {
            remainder.binary(Op::ADD, b.clone()).binary(Op::Remainder, b.clone())
        }
    }

    fn floor(&self, a: &Expr, b: &Expr) -> Expr {
        let multiple = if self.is_natural(a, b) { a.clone() } else { a.binary(Op::SUBTRACT, self.modulo(a, b)) };
        multiple.binary(Op::Quotient, b.clone())
    }

    /// The first choice in `expr`: its condition, and `expr` with it made each way.
    fn lift(&self, expr: &Expr, place: Place, lifts: usize) -> Result<Option<(Expr, [Expr; 2])>> {
        self.fuel.spend(expr.size(), place)?;
        let Some(choice) = expr.find(&|part| part.op() == Op::If) else { return Ok(None) };
        if lifts >= MAX_LIFTS {
            return refuse(
                place,
                format!("IMITATOR has no conditional expressions, and this has more than {MAX_LIFTS}"),
            );
        }
        Ok(Some((self.without_choices(&choice.operands()[0], place, lifts + 1)?, both_ways(expr, choice))))
    }

    fn without_choices(&self, expr: &Expr, place: Place, lifts: usize) -> Result<Expr> {
        if matches!(expr.op(), Op::And | Op::Or | Op::Not) {
            let operands = expr.operands().iter().map(|operand| self.without_choices(operand, place, lifts));
            return Ok(expr.with_operands(operands.collect::<Result<_>>()?));
        }
        let Some((test, [then, otherwise])) = self.lift(expr, place, lifts)? else { return Ok(expr.clone()) };
        let side = |test: Expr, side| self.without_choices(&side, place, lifts + 1).map(|side| test.and(side));
        Expr::any([side(test.clone(), then)?, side(test.negated(), otherwise)?]).limited(place)
    }

    fn choices_first(&self, expr: &Expr, place: Place, lifts: usize) -> Result<Expr> {
        let Some((test, [then, otherwise])) = self.lift(expr, place, lifts)? else { return Ok(expr.clone()) };
        test.choose(self.choices_first(&then, place, lifts + 1)?, self.choices_first(&otherwise, place, lifts + 1)?)
            .limited(place)
    }

    fn split(&self, expr: &Expr, place: Place) -> Result<Vec<Expr>> {
        if !expr.is_timed() {
            return Ok(if expr.is_false() { Vec::new() } else { vec![expr.clone()] });
        }
        if matches!(expr.op(), Op::Compare(_)) {
            let message = "IMITATOR's bounds on clocks are linear in the variables, and this one is not";
            let sides = expr.operands().iter().map(flat_sum).collect::<Option<_>>();
            return sides.map_or_else(|| refuse(place, message), |sides| Ok(vec![expr.with_operands(sides)]));
        }
        let mut all = if expr.op() == Op::And { vec![Expr::truth(true)] } else { Vec::new() };
        for operand in expr.operands() {
            let cases = self.split(operand, place)?;
            check_cases(all.len() * cases.len(), place, "the conditions of this guard")?;
            self.fuel.spend(cases.len() * all.iter().map(|known| known.conjuncts().len()).sum::<usize>(), place)?;
            all = match expr.op() {
                Op::And => all.iter().flat_map(|known| cases.iter().map(|case| known.and(case.clone()))).collect(),
                _ => [all, cases].concat(),
            };
        }
        Ok(all)
    }
}

/// Properties have no sign but that of a number.
fn negative(expr: &Expr) -> Expr {
    Expr::integer(-1).binary(Op::MULTIPLY, expr.clone())
}

/// `2 * p - n + 1`: beside a clock or parameter IMITATOR reads no brackets, and no division but in a number.
fn flat_sum(expr: &Expr) -> Option<Expr> {
    let Linear { coefficients, rest } = Linear::over(expr, |part| part.value().is_none())?;
    let mut terms: Vec<_> = coefficients.into_iter().map(|(unknown, factor)| (factor, unknown.expr())).collect();
    terms.push((rest.value()?.clone(), Expr::integer(1)));
    terms.sort_by_key(|(factor, _)| factor.is_negative());
    let add = |sum: Expr, (factor, leaf): (Rational, Expr)| match factor.is_negative() && !sum.is_zero() {
        true => sum.binary(Op::SUBTRACT, Expr::number(-factor).binary(Op::MULTIPLY, leaf)),
        false => sum.binary(Op::ADD, Expr::number(factor).binary(Op::MULTIPLY, leaf)),
    };
    terms.into_iter().try_fold(Expr::integer(0), |sum, term| add(sum, term).limited(Place::default()).ok())
}
