//! Interval arithmetic over whole-valued variables: what an expression can come to where a guard holds.

use num_traits::ToPrimitive;
use pipta_model::Relation;

use super::expr::{Expr, Op};
use super::updates::Update;
use super::{Domain, Network, Variable};

/// Stands for infinity. A product of two bounds still fits an `i128`.
pub(crate) const HUGE: i128 = 1 << 62;

/// Both ends included; empty if `low > high`. It encloses fractions too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Interval {
    pub(crate) low: i128,
    pub(crate) high: i128,
}

impl Interval {
    pub(crate) const ALL: Self = Self { low: -HUGE, high: HUGE };

    pub(crate) fn new(low: i128, high: i128) -> Self {
        Self { low: low.clamp(-HUGE, HUGE - 1), high: high.clamp(1 - HUGE, HUGE) }
    }

    pub(crate) fn of_constant(expr: &Expr) -> Self {
        let ends = |value: &pipta_model::Rational| match value.is_integer() {
            true => value.numer().to_i128().map(|value| Self::new(value, value)),
            false => Some(Self::new(value.floor().numer().to_i128()?, value.ceil().numer().to_i128()?)),
        };
        expr.value().and_then(ends).unwrap_or(Self::ALL)
    }

    pub(crate) fn of_variable(variable: &Variable) -> Self {
        match &variable.domain {
            Domain::Boolean => Self::new(0, 1),
            Domain::Range(low, high) => Self::new(Self::of_constant(low).low, Self::of_constant(high).high),
            Domain::Unbounded | Domain::Removed => Self::ALL,
        }
    }

    pub(crate) fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub(crate) fn meet(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    fn negated(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }

    fn magnitude(self) -> i128 {
        self.low.abs().max(self.high.abs())
    }

    fn plus(self, other: Self) -> Self {
        let low = if self.low.min(other.low) == -HUGE { -HUGE } else { self.low + other.low };
        Self::new(low, if self.high.max(other.high) == HUGE { HUGE } else { self.high + other.high })
    }

    fn corners(self, other: Self, combine: impl Fn(i128, i128) -> Self) -> Self {
        let with = |end| combine(end, other.low).hull(combine(end, other.high));
        with(self.low).hull(with(self.high))
    }

    fn divided(self, divisor: Self) -> Self {
        if divisor.low <= 0 {
            return Self::ALL;
        }
        self.corners(divisor, |a, b| match a.abs() {
            HUGE => Self::new(a, a).hull(Self::new(0, 0)),
            _ => Self::new(a.div_euclid(b), -(-a).div_euclid(b)),
        })
    }
}

/// The variables' intervals at one point of an edge.
#[derive(Clone)]
pub(crate) struct Context<'a> {
    everywhere: &'a [Interval],
    here: Vec<(usize, Interval)>,
}

pub(crate) fn declared(network: &Network) -> Vec<Interval> {
    network.variables.iter().map(Interval::of_variable).collect()
}

/// Whether the value is sure to be whole, given that the variables are.
pub(crate) fn is_whole(expr: &Expr) -> bool {
    match (expr.op(), expr.value()) {
        (_, Some(value)) => value.is_integer(),
        (Op::Variable(_) | Op::Element(_) | Op::Floor | Op::Ceil | Op::Quotient, _) => true,
        (Op::Clock(_) | Op::Parameter(_) | Op::Divide, _) => false,
        (Op::Power, _) => is_whole(&expr.operands()[0]) && expr.operands()[1].as_integer().is_some_and(|n| n >= 0),
        _ => expr.is_boolean() || expr.operands().iter().all(is_whole),
    }
}

impl<'a> Context<'a> {
    pub(crate) fn new(everywhere: &'a [Interval]) -> Self {
        Self { everywhere, here: Vec::new() }
    }

    fn get(&self, variable: usize) -> Interval {
        self.here.iter().find(|(id, _)| *id == variable).map_or(self.everywhere[variable], |(_, interval)| *interval)
    }

    fn set(&mut self, variable: usize, interval: Interval) {
        match self.here.iter_mut().find(|(id, _)| *id == variable) {
            Some(entry) => entry.1 = interval,
            None => self.here.push((variable, interval)),
        }
    }

    /// Narrows to where `condition` holds. False if it is found to hold nowhere; the context stays usable.
    pub(crate) fn assume(&mut self, condition: &Expr) -> bool {
        condition.conjuncts().iter().all(|part| match (part.op(), part.operands()) {
            (Op::Compare(relation), [left, right]) if !part.is_timed() => {
                self.narrow(left, relation, right) && self.narrow(right, relation.mirrored(), left)
            }
            _ => !part.is_false(),
        })
    }

    fn narrow(&mut self, left: &Expr, relation: Relation, right: &Expr) -> bool {
        let (variable, shift) = match (left.op(), left.operands()) {
            (Op::Variable(id), _) => (id, 0),
            (op @ (Op::Add | Op::Subtract), [a, b]) => match (a.op(), b.as_integer().map(i128::from)) {
                (Op::Variable(id), Some(step)) => (id, if op == Op::Add { -step } else { step }),
                _ => return true,
            },
            _ => return true,
        };
        let (now, bound) = (self.get(variable), self.evaluate(right).plus(Interval::new(shift, shift)));
        let below = |strict: bool| Interval::new(-HUGE, bound.high - i128::from(strict && bound.high < HUGE));
        let above = |strict: bool| Interval::new(bound.low + i128::from(strict && bound.low > -HUGE), HUGE);
        let narrowed = match relation {
            Relation::Less | Relation::AtMost => now.meet(below(relation == Relation::Less)),
            Relation::Greater | Relation::AtLeast => now.meet(above(relation == Relation::Greater)),
            Relation::Equal => now.meet(bound),
            Relation::NotEqual if bound.low == bound.high => Interval {
                low: now.low + i128::from(now.low == bound.low),
                high: now.high - i128::from(now.high == bound.low),
            },
            Relation::NotEqual => now,
        };
        if narrowed.low <= narrowed.high {
            self.set(variable, narrowed);
        }
        narrowed.low <= narrowed.high
    }

    /// Runs one update and returns what it may write.
    pub(crate) fn run(&mut self, update: &Update) -> Interval {
        let value = self.evaluate(&update.value);
        match update.target.op() {
            Op::Variable(id) => self.set(id, value),
            Op::Element(id) => self.set(id, self.get(id).hull(value)),
            _ => {}
        }
        value
    }

    pub(crate) fn evaluate(&self, expr: &Expr) -> Interval {
        if expr.value().is_some() {
            return Interval::of_constant(expr);
        }
        match (expr.op(), expr.operands()) {
            _ if expr.is_boolean() => Interval::new(0, 1),
            (Op::Variable(id) | Op::Element(id), _) => self.get(id),
            (Op::If, [condition, then, otherwise]) => {
                let side = |condition: &Expr, value| {
                    let mut inner = self.clone();
                    inner.assume(condition).then(|| inner.evaluate(value))
                };
                let sides = [side(condition, then), side(&condition.negated(), otherwise)];
                sides.into_iter().flatten().reduce(Interval::hull).unwrap_or(Interval::ALL)
            }
            (Op::Negate, [a]) => self.evaluate(a).negated(),
            (Op::Abs, [a]) => Interval::new(0, self.evaluate(a).magnitude()),
            (Op::Floor | Op::Ceil, [a]) => self.evaluate(a),
            (op, [a, b]) => binary(op, self.evaluate(a), self.evaluate(b), is_whole(a) && is_whole(b)),
            _ => Interval::ALL,
        }
    }
}

fn binary(op: Op, a: Interval, b: Interval, whole: bool) -> Interval {
    let below_divisor = b.magnitude() - i128::from(whole && (1..HUGE).contains(&b.magnitude()));
    match op {
        Op::Add => a.plus(b),
        Op::Subtract => a.plus(b.negated()),
        Op::Multiply => a.corners(b, |a, b| Interval::new(a * b, a * b)),
        Op::Divide => a.divided(b),
        Op::Quotient if whole && b.low <= 0 => Interval::new(-a.magnitude(), a.magnitude()),
        Op::Quotient => a.divided(b),
        Op::Modulo => Interval::new(if b.low < 0 { -below_divisor } else { 0 }, below_divisor),
        Op::Remainder => Interval::new(-below_divisor, below_divisor).meet(a.hull(Interval::new(0, 0))),
        Op::Min => Interval::new(a.low.min(b.low), a.high.min(b.high)),
        Op::Max => Interval::new(a.low.max(b.low), a.high.max(b.high)),
        Op::Power if b.low >= 0 => {
            let power = u32::try_from(b.high).ok().and_then(|exponent| a.magnitude().max(1).checked_pow(exponent));
            let high = power.unwrap_or(HUGE).min(HUGE);
            Interval::new(if a.low < 0 { -high } else { 0 }, high)
        }
        _ => Interval::ALL,
    }
}

/// Denominators stay below this, or count as unknown.
const MAX_DENOMINATOR: i64 = 1_000_000_000;

pub(crate) fn common_multiple(a: Option<i64>, b: Option<i64>) -> Option<i64> {
    Some(num_integer::lcm(a?, b?)).filter(|multiple| *multiple <= MAX_DENOMINATOR)
}

/// A number that makes every value of `expr` whole when multiplied by it, given one for each variable (1 where
/// `units` ends). Clocks and parameters count as whole, and so does a variable power of a whole number.
pub(crate) fn denominator(expr: &Expr, units: &[Option<i64>]) -> Option<i64> {
    let of = |expr| denominator(expr, units);
    let unit = match (expr.op(), expr.operands(), expr.value()) {
        (.., Some(value)) => value.denom().to_i64(),
        _ if expr.is_boolean() => Some(1),
        (Op::Variable(id) | Op::Element(id), ..) => units.get(id).copied().unwrap_or(Some(1)),
        (Op::Floor | Op::Ceil | Op::Quotient, ..) => Some(1),
        (Op::Multiply, [a, b], _) => of(a)?.checked_mul(of(b)?),
        (Op::Divide, [a, b], _) => of(a)?.checked_mul(b.value()?.numer().to_i64()?.checked_abs()?),
        (Op::Power, [a, b], _) => of(a).filter(|unit| *unit == 1 && Interval::of_constant(b).high >= 0),
        (_, operands, _) => operands.iter().map(of).fold(Some(1), common_multiple),
    };
    unit.filter(|unit| (1..=MAX_DENOMINATOR).contains(unit))
}
