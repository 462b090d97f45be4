//! What an expression of a draft can come to where a guard holds. The arithmetic is `pipta_model`'s; this adds
//! variables without a range, and the operators that only drafts have.

use num_traits::{One, Signed, ToPrimitive, Zero};
use pipta_model::{Estimate, Operator, Rational, VariableId};

use super::expr::{Expr, Op};
use super::updates::Update;
use super::{Domain, Network, Variable};

/// Stands for infinity.
pub(crate) const HUGE: i64 = 1 << 61;

/// Whole ends, both included; empty if `low > high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Interval {
    pub(crate) low: i64,
    pub(crate) high: i64,
}

impl Interval {
    pub(crate) const ALL: Self = Self { low: -HUGE, high: HUGE };

    /// An end that is anywhere near `HUGE` was computed from it, and is infinite too.
    pub(crate) fn new(low: i64, high: i64) -> Self {
        const FAR: i64 = HUGE >> 12;
        Self {
            low: if low < -FAR { -HUGE } else { low.min(FAR) },
            high: if high > FAR { HUGE } else { high.max(-FAR) },
        }
    }

    pub(crate) fn of_constant(expr: &Expr) -> Self {
        Context::new(&[]).evaluate(expr)
    }

    pub(crate) fn of_variable(variable: &Variable) -> Self {
        match &variable.domain {
            Domain::Boolean => Self::new(0, 1),
            Domain::Range(low, high) => Self::of_constant(low).hull(Self::of_constant(high)),
            Domain::Unbounded | Domain::Removed => Self::ALL,
        }
    }

    pub(crate) fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub(crate) fn meet(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }
}

pub(crate) fn declared(network: &Network) -> Vec<Interval> {
    network.variables.iter().map(Interval::of_variable).collect()
}

/// Whether the expression has an integer type, given that the variables have.
pub(crate) fn is_whole(expr: &Expr) -> bool {
    match (expr.op(), expr.value()) {
        (_, Some(value)) => value.is_integer(),
        (Op::Variable(_) | Op::Element(_) | Op::Floor | Op::Ceil | Op::Quotient, _) => true,
        (Op::Clock(_) | Op::Parameter(_) | Op::DIVIDE, _) => false,
        (Op::POWER, _) => is_whole(&expr.operands()[0]) && expr.operands()[1].as_integer().is_some_and(|n| n >= 0),
        _ => expr.is_boolean() || expr.operands().iter().all(is_whole),
    }
}

/// The variables' intervals at one point of an edge.
#[derive(Clone)]
pub(crate) struct Context<'a> {
    everywhere: &'a [Interval],
    here: Vec<(VariableId, Interval)>,
    /// A common denominator of each variable's values, if one is known; 1 where the list ends.
    units: &'a [Option<i64>],
}

impl<'a> Context<'a> {
    pub(crate) fn new(everywhere: &'a [Interval]) -> Self {
        Self { everywhere, here: Vec::new(), units: &[] }
    }

    pub(crate) fn in_units(units: &'a [Option<i64>]) -> Self {
        Self { units, ..Self::new(&[]) }
    }

    fn get(&self, variable: VariableId) -> Interval {
        let narrowed = self.here.iter().find(|(id, _)| *id == variable).map(|(_, interval)| interval);
        narrowed.or(self.everywhere.get(variable.index())).copied().unwrap_or(Interval::ALL)
    }

    fn set(&mut self, variable: VariableId, interval: Interval) {
        self.here.retain(|(id, _)| *id != variable);
        self.here.push((variable, interval));
    }

    /// Narrows to where `condition` holds. False if it is found to hold nowhere; the context stays usable.
    pub(crate) fn assume(&mut self, condition: &Expr) -> bool {
        condition.conjuncts().iter().all(|part| match (part.op(), part.operands()) {
            (Op::Compare(relation), [left, right]) if !part.is_timed() => {
                [(left, relation, right), (right, relation.mirrored(), left)].into_iter().all(
                    |(side, relation, bound)| {
                        let Some((variable, step)) = side.as_step() else { return true };
                        let (now, bound) = (self.get(variable), self.evaluate(bound));
                        let bound = Interval::new(bound.low.saturating_sub(step), bound.high.saturating_sub(step));
                        let narrowed = relation.narrow((now.low, now.high), (bound.low, bound.high));
                        narrowed.map(|(low, high)| self.set(variable, Interval::new(low, high))).is_some()
                    },
                )
            }
            _ => !part.is_false(),
        })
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
        let end = |end: Rational| end.numer().to_i64().unwrap_or(if end.is_negative() { -HUGE } else { HUGE });
        match (expr.as_integer(), expr.op()) {
            (Some(value), _) => Interval::new(value, value),
            (_, Op::Variable(id)) => self.get(id),
            _ => {
                self.estimate(expr).map_or(Interval::ALL, |it| Interval::new(end(it.low.floor()), end(it.high.ceil())))
            }
        }
    }

    /// A number that makes every value of `expr` whole when multiplied by it. Clocks and parameters count as whole.
    pub(crate) fn denominator(&self, expr: &Expr) -> Option<i64> {
        common_multiple(Some(1), self.estimate(expr)?.denominator?.to_i64())
    }

    fn estimate(&self, expr: &Expr) -> Option<Estimate> {
        let of = |operand| self.estimate(operand);
        match (expr.op(), expr.operands(), expr.value()) {
            (.., Some(value)) => Some(Estimate::exactly(value)),
            _ if expr.is_boolean() => Some(Estimate::whole(0, 1)),
            (Op::Variable(id) | Op::Element(id), ..) => {
                let denominator = self.units.get(id.index()).copied().unwrap_or(Some(1)).map(Into::into);
                Some(Estimate { denominator, ..Estimate::whole(self.get(id).low, self.get(id).high) })
            }
            (Op::If, [condition, then, otherwise], _) => {
                let side = |(condition, value): (Expr, _)| {
                    let mut inner = self.clone();
                    inner.assume(&condition).then(|| inner.estimate(value))
                };
                let sides = [(condition.clone(), then), (condition.negated(), otherwise)].into_iter().filter_map(side);
                sides.reduce(|a, b| Some(a?.hull(b?)))?
            }
            (Op::Negate, [a], _) => Some(of(a)?.negated()),
            (Op::Abs, [a], _) => Some(of(a)?.abs()),
            (Op::Floor, [a], _) => Some(of(a)?.rounded(Rational::floor)),
            (Op::Ceil, [a], _) => Some(of(a)?.rounded(Rational::ceil)),
            (Op::Quotient, [a, b], _) => Some(of(a)?.apply(Operator::Divide, &of(b)?)?.rounded(Rational::trunc)),
            (Op::Remainder, [a, b], _) => {
                let a = of(a)?;
                let size = a.apply(Operator::Remainder, &of(b)?.abs())?;
                let [low, high] = [a.low, a.high].map(|end| end.clamp(-&size.high, size.high.clone()));
                Some(Estimate { low: low.min(Rational::zero()), high: high.max(Rational::zero()), ..size })
            }
            (Op::POWER, [a, b], _) => {
                // The other tools' powers of integers are integers, however large or negative the exponent.
                let (a, b) = (of(a)?, of(b)?);
                let is_whole = a.denominator.as_ref().is_some_and(One::is_one) && !b.high.is_negative();
                let known = (b.magnitude() < super::expr::whole(64)).then(|| a.apply(Operator::Power, &b)).flatten();
                known.filter(|power| power.denominator.is_some()).or(is_whole.then(|| Estimate::whole(-HUGE, HUGE)))
            }
            (Op::Arithmetic(operator), [a, b], _) => of(a)?.apply(operator, &of(b)?).filter(Estimate::is_small),
            _ => Some(Estimate::whole(-HUGE, HUGE)),
        }
    }
}

/// `None` past a size that no denominator should have.
pub(crate) fn common_multiple(a: Option<i64>, b: Option<i64>) -> Option<i64> {
    let small = |number: &i64| *number <= 1_000_000_000;
    Some(num_integer::lcm(a?, b.filter(small)?)).filter(small)
}
