//! The exact evaluator, which constant folding, the interval analysis and the engine share.

use std::cell::RefCell;
use std::collections::BTreeMap;

use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::{Array, ErrorKind, Expr, Fallible, LocationId, Operator, Rational, VariableId};

/// The size past which a number is a run-time error, so that no evaluation runs away.
pub(crate) const MAX_BITS: u64 = 1 << 16;

/// Each automaton's location and each variable's value.
pub trait DiscreteState {
    fn value(&self, variable: VariableId) -> i64;
    fn is_at(&self, location: LocationId) -> bool;
}

/// The size of the numerator or the denominator, whichever is larger.
pub fn bits(value: &Rational) -> u64 {
    value.numer().bits().max(value.denom().bits())
}

/// The value as a machine integer, if the value is whole and fits.
pub fn whole(value: &Rational) -> Option<i64> {
    value.is_integer().then(|| value.numer().to_i64()).flatten()
}

impl Array {
    #[inline]
    pub fn element(self, index: i64) -> Option<VariableId> {
        let offset = u32::try_from(index.checked_sub(self.low)?).ok().filter(|&offset| offset < self.len)?;
        Some(VariableId(self.first.0 + offset))
    }

    pub fn bad_index(self, value: Rational) -> ErrorKind {
        ErrorKind::Index { value, low: self.low, high: self.low + (i64::from(self.len) - 1) }
    }
}

impl Expr {
    /// The variables that the value depends on in a state, each with its value.
    pub fn reads(&self, state: &impl DiscreteState) -> Vec<(VariableId, i64)> {
        struct Watched<'a, S>(&'a S, RefCell<BTreeMap<VariableId, i64>>);
        impl<S: DiscreteState> DiscreteState for Watched<'_, S> {
            fn value(&self, variable: VariableId) -> i64 {
                *self.1.borrow_mut().entry(variable).or_insert(self.0.value(variable))
            }

            fn is_at(&self, location: LocationId) -> bool {
                self.0.is_at(location)
            }
        }
        let watched = Watched(state, RefCell::default());
        // An evaluation that fails has read what it fails on.
        _ = self.evaluate(&watched);
        watched.1.into_inner().into_iter().collect()
    }

    pub fn evaluate(&self, state: &impl DiscreteState) -> Fallible<Rational> {
        let value = |expr: &Expr| expr.evaluate(state);
        let number = |value: i64| Rational::from_integer(value.into());
        let find = |operands: &[Expr], truth: bool| {
            for operand in operands {
                if value(operand)?.is_zero() != truth {
                    return Ok(number(truth.into()));
                }
            }
            Ok(number((!truth).into()))
        };
        Ok(match self {
            Self::Constant(constant) => constant.clone(),
            Self::Variable(variable) => number(state.value(*variable)),
            Self::Element(array, index, site) => {
                let index = value(index)?;
                let element = whole(&index).and_then(|index| array.element(index));
                number(state.value(element.ok_or_else(|| array.bad_index(index).at(*site))?))
            }
            Self::At(location) => number(state.is_at(*location).into()),
            Self::Not(operand) => number(value(operand)?.is_zero().into()),
            Self::Negate(operand) => -value(operand)?,
            Self::Abs(operand) => value(operand)?.abs(),
            Self::Floor(operand) => value(operand)?.floor(),
            Self::Ceil(operand) => value(operand)?.ceil(),
            Self::Arithmetic(first, rest) => {
                rest.iter().try_fold(value(first)?, |left, (operator, operand, site)| {
                    operator.apply(&left, &value(operand)?, MAX_BITS).map_err(|kind| kind.at(*site))
                })?
            }
            Self::Compare(left, relation, right) => number(relation.holds(value(left)?.cmp(&value(right)?)).into()),
            Self::And(operands) => return find(operands, false),
            Self::Or(operands) => return find(operands, true),
            Self::If(condition, then, otherwise) => value(if value(condition)?.is_zero() { otherwise } else { then })?,
        })
    }
}

impl Operator {
    /// Fails with `DivisionByZero`, `Exponent`, or `TooLarge` for a result of more than `max_bits`.
    pub fn apply(self, left: &Rational, right: &Rational, max_bits: u64) -> Result<Rational, ErrorKind> {
        let whole = left.is_integer() && right.is_integer();
        let value = match self {
            // Whole numbers need no reducing, which is most of the cost.
            Self::Add if whole => Rational::from_integer(left.numer() + right.numer()),
            Self::Subtract if whole => Rational::from_integer(left.numer() - right.numer()),
            Self::Multiply if whole => Rational::from_integer(left.numer() * right.numer()),
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide | Self::Remainder if right.is_zero() => return Err(ErrorKind::DivisionByZero),
            Self::Divide => left / right,
            Self::Remainder => left - right * (left / right).floor(),
            Self::Min => left.min(right).clone(),
            Self::Max => left.max(right).clone(),
            Self::Power => power(left, right, max_bits)?,
        };
        if bits(&value) > max_bits { Err(ErrorKind::TooLarge) } else { Ok(value) }
    }
}

fn power(base: &Rational, exponent: &Rational, max_bits: u64) -> Result<Rational, ErrorKind> {
    if !exponent.is_integer() {
        Err(ErrorKind::Exponent(exponent.clone()))
    } else if base.is_zero() && exponent.is_negative() {
        Err(ErrorKind::DivisionByZero)
    } else if exponent.is_zero() || (base.abs().is_one() && !exponent.numer().bit(0)) {
        Ok(Rational::one())
    } else if bits(base) <= 1 {
        Ok(base.clone())
    } else {
        let fits = |exponent: &i32| (bits(base) - 1).saturating_mul(exponent.unsigned_abs().into()) <= max_bits;
        exponent.to_integer().to_i32().filter(fits).map(|exponent| base.pow(exponent)).ok_or(ErrorKind::TooLarge)
    }
}
