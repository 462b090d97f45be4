//! Linear constraints over clocks and parameters, and their projection by Fourier–Motzkin elimination.

use std::collections::BTreeMap;

use num_traits::{One, Signed, Zero};
use pipta_model::{ClockId, ParameterId, Rational, Relation, VariableId};

use super::expr::{Expr, Op};

/// Elimination gives up past this many new constraints.
const MAX_CONSTRAINTS: usize = 500;
/// A proof uses only the first constraints of a large system.
const MAX_PREMISES: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Unknown {
    Clock(ClockId),
    Parameter(ParameterId),
    Variable(VariableId),
}

impl Unknown {
    pub(crate) fn expr(self) -> Expr {
        match self {
            Self::Clock(id) => Expr::clock(id),
            Self::Parameter(id) => Expr::parameter(id),
            Self::Variable(id) => Expr::variable(id, false),
        }
    }
}

/// `sum(coefficient × unknown) + rest`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Linear {
    /// None is zero.
    pub(crate) coefficients: BTreeMap<Unknown, Rational>,
    /// Free of unknowns, and as written, so that named constants are printed by name.
    pub(crate) rest: Expr,
}

impl Linear {
    /// `None` unless the clocks and parameters have constant coefficients.
    pub(crate) fn of(expr: &Expr) -> Option<Self> {
        Self::over(expr, Expr::is_timed)
    }

    /// Takes apart what `has_unknown`, and leaves the other parts in the rest.
    pub(crate) fn over(expr: &Expr, has_unknown: fn(&Expr) -> bool) -> Option<Self> {
        let single = |unknown| Self { coefficients: [(unknown, Rational::one())].into(), rest: Expr::integer(0) };
        let of = |part| Self::over(part, has_unknown);
        Some(match (expr.op(), expr.operands()) {
            _ if !has_unknown(expr) => Self { coefficients: BTreeMap::new(), rest: expr.clone() },
            (Op::Clock(id), _) => single(Unknown::Clock(id)),
            (Op::Parameter(id), _) => single(Unknown::Parameter(id)),
            (Op::Variable(id), _) => single(Unknown::Variable(id)),
            (Op::Negate, [a]) => of(a)?.scaled(&-Rational::one()),
            (Op::ADD, [a, b]) => of(a)?.plus(of(b)?),
            (Op::SUBTRACT, [a, b]) => of(a)?.minus(of(b)?),
            (Op::MULTIPLY, [a, b]) => match a.value() {
                Some(factor) => of(b)?.scaled(factor),
                None => of(a)?.scaled(b.value()?),
            },
            (Op::DIVIDE, [a, b]) => of(a)?.scaled(&b.value().filter(|divisor| !divisor.is_zero())?.recip()),
            _ => return None,
        })
    }

    /// The left side of a comparison less its right side.
    pub(crate) fn of_comparison(comparison: &Expr) -> Option<(Self, Relation)> {
        match (comparison.op(), comparison.operands()) {
            (Op::Compare(relation), [left, right]) if !left.is_boolean() => {
                Some((Self::of(left)?.minus(Self::of(right)?), relation))
            }
            _ => None,
        }
    }

    pub(crate) fn scaled(mut self, factor: &Rational) -> Self {
        self.coefficients.values_mut().for_each(|coefficient| *coefficient *= factor);
        self.coefficients.retain(|_, coefficient| !coefficient.is_zero());
        let is_negated = self.rest.op() == Op::Negate;
        self.rest = times(&factor.abs(), if is_negated { &self.rest.operands()[0] } else { &self.rest });
        if factor.is_negative() != is_negated {
            self.rest = self.rest.unary(Op::Negate);
        }
        self
    }

    pub(crate) fn plus(mut self, other: Self) -> Self {
        for (unknown, coefficient) in other.coefficients {
            *self.coefficients.entry(unknown).or_insert_with(Rational::zero) += coefficient;
        }
        self.coefficients.retain(|_, coefficient| !coefficient.is_zero());
        self.rest = add(&self.rest, &other.rest);
        self
    }

    fn minus(self, other: Self) -> Self {
        self.plus(other.scaled(&-Rational::one()))
    }

    pub(crate) fn clocks(&self) -> Vec<ClockId> {
        let clock = |unknown: &Unknown| if let Unknown::Clock(id) = unknown { Some(*id) } else { None };
        self.coefficients.keys().filter_map(clock).collect()
    }

    /// With what is added before what is taken away.
    pub(crate) fn expr(&self) -> Expr {
        let terms = |positive: bool| {
            let chosen = self.coefficients.iter().filter(move |(_, coefficient)| coefficient.is_positive() == positive);
            chosen.map(|(unknown, coefficient)| times(&coefficient.abs(), &unknown.expr()))
        };
        let added = terms(true).fold(Expr::integer(0), |sum, term| sum.binary(Op::ADD, term));
        terms(false).fold(add(&added, &self.rest), |sum, term| sum.binary(Op::SUBTRACT, term))
    }

    /// `self ⋈ 0`, solved for `unknown`.
    pub(crate) fn solved_for(mut self, unknown: Unknown, relation: Relation) -> Option<Expr> {
        let coefficient = self.coefficients.remove(&unknown)?;
        let relation = if coefficient.is_negative() { relation.mirrored() } else { relation };
        Some(unknown.expr().compare(relation, self.scaled(&-coefficient.recip()).expr()))
    }

    /// `self ⋈ 0`, solved for its first clock or else its first parameter.
    pub(crate) fn compared(self, relation: Relation) -> Expr {
        let first = self.coefficients.keys().next().copied();
        let rest = self.rest.clone();
        first
            .and_then(|first| self.solved_for(first, relation))
            .unwrap_or_else(|| rest.compare(relation, Expr::integer(0)))
    }
}

fn times(factor: &Rational, expr: &Expr) -> Expr {
    Expr::number(factor.clone()).binary(Op::MULTIPLY, expr.clone())
}

/// Writes `a + -b` as `a - b`.
fn add(a: &Expr, b: &Expr) -> Expr {
    let negative = b.op() == Op::Negate || (b.op() == Op::Literal && b.value().is_some_and(Signed::is_negative));
    if negative { a.binary(Op::SUBTRACT, b.unary(Op::Negate)) } else { a.binary(Op::ADD, b.clone()) }
}

/// `term < 0` or `term <= 0`, with a number for the term's rest.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Inequality {
    pub(crate) term: Linear,
    pub(crate) strict: bool,
}

impl Inequality {
    /// `None` unless `condition` is a conjunction of linear comparisons without variables or `!=`.
    pub(crate) fn all_of(condition: &Expr) -> Option<Vec<Self>> {
        let mut all = Vec::new();
        for part in condition.conjuncts() {
            let (mut term, relation) = match part.is_false() {
                true => (Linear::of(&Expr::integer(1))?, Relation::AtMost),
                false => Linear::of_comparison(part).filter(|(_, relation)| *relation != Relation::NotEqual)?,
            };
            term.rest = Expr::number(term.rest.value()?.clone());
            let strict = matches!(relation, Relation::Less | Relation::Greater);
            if !matches!(relation, Relation::AtMost | Relation::Less) {
                all.push(Self { term: term.clone().scaled(&-Rational::one()), strict });
            }
            if !matches!(relation, Relation::AtLeast | Relation::Greater) {
                all.push(Self { term, strict });
            }
        }
        Some(all)
    }

    pub(crate) fn expr(&self) -> Expr {
        self.term.clone().compared(if self.strict { Relation::Less } else { Relation::AtMost })
    }

    /// True wherever no unknown is negative.
    pub(crate) fn is_trivial(&self) -> bool {
        let fits = |rest: &Rational| rest.is_negative() || (rest.is_zero() && !self.strict);
        self.term.coefficients.values().all(Signed::is_negative) && self.term.rest.value().is_some_and(fits)
    }
}

/// The constraints on the other unknowns under which `unknown` has a value. `None` if there are too many.
pub(crate) fn eliminate(system: Vec<Inequality>, unknown: Unknown) -> Option<Vec<Inequality>> {
    let (mut kept, mut upper, mut lower) = (Vec::new(), Vec::new(), Vec::new());
    for Inequality { term, strict } in system {
        match term.coefficients.get(&unknown).cloned() {
            None => kept.push(Inequality { term, strict }),
            Some(coefficient) => {
                let side = if coefficient.is_positive() { &mut upper } else { &mut lower };
                side.push(Inequality { term: term.scaled(&coefficient.abs().recip()), strict });
            }
        }
    }
    if upper.len() * lower.len() > MAX_CONSTRAINTS {
        return None;
    }
    for (a, b) in upper.iter().flat_map(|a| lower.iter().map(move |b| (a, b))) {
        let sum = Inequality { term: a.term.clone().plus(b.term.clone()), strict: a.strict || b.strict };
        sum.term.rest.value()?;
        if !kept.contains(&sum) {
            kept.push(sum);
        }
    }
    Some(kept)
}

/// Whether `system` is proved to imply one comparison other than an equality. Unknowns may be negative.
pub(crate) fn implies(system: &[Inequality], comparison: &Expr) -> bool {
    let refute = || {
        let mut denied = Inequality::all_of(&comparison.negated())?;
        if let [Inequality { term, strict }] = &denied[..] {
            // Usually it is stated outright.
            let stated = Inequality { term: term.clone().scaled(&-Rational::one()), strict: !strict };
            if system.contains(&stated) {
                return Some(true);
            }
        }
        denied.extend(system.iter().take(MAX_PREMISES).cloned());
        while let Some(&unknown) = denied.iter().find_map(|inequality| inequality.term.coefficients.keys().next()) {
            denied = eliminate(denied, unknown).filter(|rest| rest.len() <= MAX_CONSTRAINTS)?;
        }
        Some(denied.iter().any(|inequality| inequality.expr().is_false()))
    };
    refute().unwrap_or(false)
}
