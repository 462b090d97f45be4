//! Interval analysis: the values that an expression can take within the declared ranges, and whether it can fail.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};
use rustc_hash::FxHashMap;

use crate::evaluate::{MAX_BITS, bits, whole};
use crate::{Array, Bound, Expr, Guard, Model, Operator, Place, Rational, Relation, VariableId};

/// How many facts about variables are kept at once; more would make long conditions quadratic.
const MAX_FACTS: usize = 32;

/// Reducing a fraction takes time quadratic in its bits. Once those squares add up to this, an estimator gives up on
/// numbers of more than `FREE_BITS`.
const MAX_WORK: u64 = 4 * MAX_BITS * MAX_BITS;
const FREE_BITS: u64 = 256;

#[derive(Clone, Debug)]
pub struct Estimate {
    pub low: Rational,
    pub high: Rational,
    /// A multiple of the denominator of every value, if one is known.
    pub denominator: Option<BigInt>,
}

impl Estimate {
    pub fn whole(low: i64, high: i64) -> Self {
        Self { low: BigInt::from(low).into(), high: BigInt::from(high).into(), denominator: Some(BigInt::one()) }
    }

    fn around(values: impl IntoIterator<Item = Rational>, denominator: Option<BigInt>) -> Option<Self> {
        let values: Vec<_> = values.into_iter().collect();
        Some(Self { low: values.iter().min()?.clone(), high: values.iter().max()?.clone(), denominator })
    }

    pub fn exactly(value: &Rational) -> Self {
        Self { low: value.clone(), high: value.clone(), denominator: Some(value.denom().clone()) }
    }

    pub fn hull(self, other: Self) -> Self {
        let denominator = self.common_denominator(&other);
        Self { low: self.low.min(other.low), high: self.high.max(other.high), denominator }
    }

    pub fn negated(self) -> Self {
        Self { low: -self.high, high: -self.low, ..self }
    }

    pub fn abs(self) -> Self {
        let low = if self.may_be_zero() { Rational::zero() } else { self.low.abs().min(self.high.abs()) };
        Self { low, high: self.magnitude(), ..self }
    }

    /// `round` is monotone, with whole values.
    pub fn rounded(self, round: fn(&Rational) -> Rational) -> Self {
        Self { low: round(&self.low), high: round(&self.high), denominator: Some(BigInt::one()) }
    }

    /// Further arithmetic on these numbers is cheap.
    pub fn is_small(&self) -> bool {
        self.bits() <= FREE_BITS
    }

    pub fn magnitude(&self) -> Rational {
        self.low.abs().max(self.high.abs())
    }

    fn bits(&self) -> u64 {
        bits(&self.low).max(bits(&self.high)).max(self.denominator.as_ref().map_or(0, BigInt::bits))
    }

    fn is_whole(&self) -> bool {
        self.denominator.as_ref().is_some_and(One::is_one)
    }

    fn may_be_zero(&self) -> bool {
        !self.low.is_positive() && !self.high.is_negative()
    }

    /// A lower bound on the size of its values other than 0.
    fn least_size(&self) -> Option<Rational> {
        match self.may_be_zero() {
            true => Some(Rational::new(BigInt::one(), self.denominator.clone()?)),
            false => Some(self.low.abs().min(self.high.abs())),
        }
    }

    fn fits(&self, low: i64, high: i64) -> bool {
        self.is_whole() && self.low >= BigInt::from(low).into() && self.high <= BigInt::from(high).into()
    }

    fn common_denominator(&self, other: &Self) -> Option<BigInt> {
        Some(self.denominator.as_ref()?.lcm(other.denominator.as_ref()?))
    }

    /// Bounds on the results of `operator` that exist.
    pub fn apply(&self, operator: Operator, right: &Self) -> Option<Self> {
        let apply = |left: &Rational, right: &Rational| operator.apply(left, right, MAX_BITS).ok();
        let corners = |denominator| {
            let pairs = [
                (&self.low, &right.low),
                (&self.low, &right.high),
                (&self.high, &right.low),
                (&self.high, &right.high),
            ];
            let values: Option<Vec<_>> = pairs.into_iter().map(|(a, b)| apply(a, b)).collect();
            Self::around(values?, denominator)
        };
        let symmetric = |size: Rational, denominator| Self::around([-&size, size], denominator);
        let times = |factor: Option<&BigInt>| Some(self.denominator.as_ref()? * factor?);
        match operator {
            Operator::Add | Operator::Subtract | Operator::Min | Operator::Max => {
                corners(self.common_denominator(right))
            }
            Operator::Multiply => corners(times(right.denominator.as_ref())),
            Operator::Divide if right.may_be_zero() => symmetric(self.magnitude() / right.least_size()?, None),
            Operator::Divide => corners(times((right.low == right.high).then(|| right.low.numer().abs()).as_ref())),
            Operator::Remainder => {
                let denominator = self.common_denominator(right);
                let gap = denominator.clone().map_or_else(Rational::zero, |d| Rational::new(BigInt::one(), d));
                let ends = [(&right.low + &gap).min(Rational::zero()), (&right.high - &gap).max(Rational::zero())];
                Self::around(ends, denominator)
            }
            Operator::Power => {
                let (least, most) = (right.low.ceil(), right.high.floor().max(Rational::zero()));
                let mut size = apply(&self.magnitude().max(Rational::one()), &most)?;
                let mut denominator = self.denominator.clone().and_then(|d| apply(&d.into(), &most));
                if least.is_negative() {
                    size = size.max(apply(&self.least_size()?.min(Rational::one()), &least)?);
                    denominator = None;
                }
                let low = if self.low.is_negative() { -&size } else { Rational::zero() };
                Self::around([low, size], denominator.map(|d| d.to_integer()))
            }
        }
    }
}

impl Relation {
    /// The hull of the whole numbers in `range` that stand in this relation to some number in `other`, if any do.
    pub fn narrow(self, (low, high): (i64, i64), other: (i64, i64)) -> Option<(i64, i64)> {
        let parts = [
            (Ordering::Less, (low, high.min(other.1.saturating_sub(1)))),
            (Ordering::Equal, (low.max(other.0), high.min(other.1))),
            (Ordering::Greater, (low.max(other.0.saturating_add(1)), high)),
        ];
        let kept = parts.into_iter().filter(|(order, (low, high))| low <= high && self.holds(*order));
        kept.map(|(_, part)| part).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    }
}

pub struct Estimator<'a> {
    model: &'a Model,
    /// Narrower ranges that hold at this point; the last for a variable counts.
    facts: Vec<(VariableId, i64, i64)>,
    may_fail: bool,
    work: u64,
}

impl<'a> Estimator<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, facts: Vec::new(), may_fail: false, work: 0 }
    }

    fn range(&self, variable: VariableId) -> (i64, i64) {
        let declared = &self.model.variables[variable.index()];
        self.facts
            .iter()
            .rfind(|fact| fact.0 == variable)
            .map_or((declared.low, declared.high), |fact| (fact.1, fact.2))
    }

    /// Bounds on the values of the evaluations that succeed. `None` if none are known.
    pub fn estimate(&mut self, expr: &Expr) -> Option<Estimate> {
        let estimate = self.bounds(expr);
        self.may_fail |= estimate.is_none();
        estimate
    }

    fn bounds(&mut self, expr: &Expr) -> Option<Estimate> {
        let known = self.facts.len();
        match expr {
            Expr::Constant(value) => return Some(Estimate::exactly(value)),
            Expr::Variable(variable) => {
                let (low, high) = self.range(*variable);
                return Some(Estimate::whole(low, high));
            }
            Expr::Element(array, index, _) => {
                self.index(*array, index);
                let declared = &self.model.variables[array.first.index()];
                return Some(Estimate::whole(declared.low, declared.high));
            }
            Expr::Negate(operand) => return self.estimate(operand).map(Estimate::negated),
            Expr::Abs(operand) => return self.estimate(operand).map(Estimate::abs),
            Expr::Floor(operand) => return Some(self.estimate(operand)?.rounded(Rational::floor)),
            Expr::Ceil(operand) => return Some(self.estimate(operand)?.rounded(Rational::ceil)),
            Expr::Arithmetic(first, rest) => {
                return rest.iter().try_fold(self.estimate(first)?, |left, (operator, operand, _)| {
                    let right = self.estimate(operand)?;
                    self.operate(*operator, &left, &right)
                });
            }
            Expr::If(condition, then, otherwise) => {
                self.estimate(condition);
                let [a, b] = [(then, true), (otherwise, false)].map(|(side, truth)| {
                    self.assume(condition, truth);
                    let estimate = self.estimate(side);
                    self.facts.truncate(known);
                    estimate
                });
                return Some(a?.hull(b?));
            }
            Expr::At(_) => {}
            Expr::Not(operand) => _ = self.estimate(operand),
            Expr::Compare(left, _, right) => _ = (self.estimate(left), self.estimate(right)),
            Expr::And(operands) | Expr::Or(operands) => {
                for operand in operands {
                    self.estimate(operand);
                    self.assume(operand, matches!(expr, Expr::And(_)));
                }
                self.facts.truncate(known);
            }
        }
        Some(Estimate::whole(0, 1))
    }

    fn operate(&mut self, operator: Operator, left: &Estimate, right: &Estimate) -> Option<Estimate> {
        let size = match operator {
            Operator::Power => {
                (left.bits() - 1).saturating_mul(right.magnitude().to_integer().to_u64().unwrap_or(u64::MAX))
            }
            _ => left.bits().max(right.bits()),
        };
        if size > FREE_BITS {
            // A refusal counts too, so that what is estimated among all bounds is also estimated among some of them.
            self.work = self.work.saturating_add(size.saturating_mul(size));
            if self.work > MAX_WORK {
                return None;
            }
        }
        self.may_fail |= match operator {
            Operator::Divide | Operator::Remainder => right.may_be_zero(),
            Operator::Power => !right.is_whole() || (right.low.is_negative() && left.may_be_zero()),
            _ => false,
        };
        let estimate = left.apply(operator, right)?;
        // Without a denominator nothing bounds the size of a value's digits.
        let digits = estimate.denominator.as_ref().map(|d| d.bits() + bits(&estimate.magnitude()));
        self.may_fail |= digits.is_none_or(|digits| digits > MAX_BITS);
        digits.is_none_or(|digits| digits <= 2 * MAX_BITS).then_some(estimate)
    }

    fn index(&mut self, array: Array, index: &Expr) {
        let fits = self.estimate(index).is_some_and(|e| e.fits(array.low, array.low + (i64::from(array.len) - 1)));
        self.may_fail |= !fits;
    }

    /// Narrows ranges by the knowledge that a condition came out as `truth`.
    fn assume(&mut self, condition: &Expr, truth: bool) {
        match condition {
            _ if self.facts.len() >= MAX_FACTS => {}
            Expr::Not(operand) => self.assume(operand, !truth),
            Expr::And(operands) | Expr::Or(operands) if truth == matches!(condition, Expr::And(_)) => {
                operands.iter().for_each(|operand| self.assume(operand, truth));
            }
            Expr::Compare(left, relation, right) => match (&**left, &**right) {
                (Expr::Variable(variable), Expr::Constant(value)) => self.narrow(*variable, *relation, value, truth),
                (Expr::Constant(value), Expr::Variable(variable)) => {
                    self.narrow(*variable, relation.mirrored(), value, truth)
                }
                _ => {}
            },
            _ => {}
        }
    }

    fn narrow(&mut self, variable: VariableId, relation: Relation, value: &Rational, truth: bool) {
        let Some(value) = whole(value) else { return };
        let relation = if truth { relation } else { relation.negated() };
        if let Some((low, high)) = relation.narrow(self.range(variable), (value, value)) {
            self.facts.push((variable, low, high));
        }
    }

    /// Leaves behind what is known where the guard holds.
    fn guard(&mut self, guard: &Guard) {
        match guard {
            Guard::Test(condition) => {
                self.estimate(condition);
                self.assume(condition, true);
            }
            Guard::Compare { bound: Bound { offset: Expr::Constant(_), .. }, .. } => {}
            Guard::Compare { bound, .. } => _ = self.estimate(&bound.offset),
            Guard::All(parts) => parts.iter().for_each(|part| self.guard(part)),
            Guard::If(condition, then, otherwise) => {
                self.estimate(condition);
                for (side, truth) in [(then, true), (otherwise, false)] {
                    let known = self.facts.len();
                    self.assume(condition, truth);
                    self.guard(side);
                    self.facts.truncate(known);
                }
            }
        }
    }

    fn update(&mut self, place: &Place, value: &Expr) {
        let value = self.estimate(value);
        let variable = match place {
            Place::Variable(variable) => *variable,
            Place::Element(array, index, _) => {
                self.index(*array, index);
                array.first
            }
        };
        let declared = &self.model.variables[variable.index()];
        self.may_fail |= !value.is_some_and(|value| value.fits(declared.low, declared.high));
        let written = written(place);
        self.facts.retain(|fact| !written.contains(&fact.0.0));
    }
}

fn written(place: &Place) -> std::ops::Range<u32> {
    match place {
        Place::Variable(variable) => variable.0..variable.0 + 1,
        Place::Element(array, ..) => array.first.0..array.first.0 + array.len,
    }
}

/// Whether the declared ranges leave room for a run-time error.
pub fn errors_possible(model: &Model) -> bool {
    let mut estimator = Estimator::new(model);
    for location in &model.locations {
        estimator.guard(&location.invariant);
        estimator.facts.clear();
    }
    for condition in model.goals.iter().filter_map(crate::Goal::discrete) {
        estimator.estimate(condition);
    }
    let mut writers = FxHashMap::default();
    for id in model.edge_ids() {
        let edge = model.edge(id);
        estimator.facts.clear();
        estimator.guard(&edge.guard);
        let guarded = estimator.facts.clone();
        for branch in &edge.branches {
            estimator.facts.clone_from(&guarded);
            for (end, _) in branch.ends.iter().flat_map(|ends| [&ends.low, &ends.high]) {
                let is_probability = |end: Estimate| !end.low.is_negative() && end.high <= Rational::one();
                estimator.may_fail |= match end.parameters.is_empty() {
                    true => !estimator.estimate(&end.offset).is_some_and(is_probability),
                    false => !matches!(end.offset, Expr::Constant(_)),
                };
            }
            for update in &branch.updates {
                estimator.update(&update.place, &update.value);
                if let Some(action) = edge.action {
                    let writes: &mut Vec<_> = writers.entry(action).or_default();
                    writes.push((written(&update.place), model.automaton_of(id)));
                }
            }
        }
    }
    estimator.may_fail
        || writers.into_values().any(|mut writes| {
            // Places are single variables and whole arrays, so overlapping ones are adjacent or under one array.
            writes.sort_by_key(|(range, _)| (range.start, std::cmp::Reverse(range.end)));
            let mut cover = writes[0].clone();
            writes.into_iter().any(|write| {
                if write.0.start >= cover.0.end {
                    cover = write.clone();
                }
                write.1 != cover.1
            })
        })
}
