//! Evaluates expressions: in machine integers where that is exact, and otherwise again in rationals.

use num_traits::{One, Signed, ToPrimitive, Zero};
use pipta_model::{Array, Expr, LocationId, Model, Operator, Rational, Relation, Site, VariableId};

use super::layout::{Field, Layout};
use crate::ErrorKind;

/// The size past which a number is an error, so that no evaluation runs away.
pub(super) const MAX_BITS: u64 = 1 << 16;

/// A run-time error, before the run that leads to it is known.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub kind: ErrorKind,
    pub site: Site,
}

pub(crate) type Fallible<T> = Result<T, Box<Failure>>;

pub(super) fn fail<T>(kind: ErrorKind, site: Site) -> Fallible<T> {
    Err(Box::new(Failure { kind, site }))
}

pub(crate) struct Formula {
    quick: Quick,
    exact: Expr,
}

enum Quick {
    Constant(i64),
    Field(Field),
    FieldIs(Field, Relation, i64),
    Element(Array, Box<Quick>),
    Not(Box<Quick>),
    Negate(Box<Quick>),
    Abs(Box<Quick>),
    Arithmetic(Box<Quick>, Vec<(Operator, Quick)>),
    Compare(Box<Quick>, Relation, Box<Quick>),
    And(Vec<Quick>),
    Or(Vec<Quick>),
    If(Box<[Quick; 3]>),
    NotWhole,
}

impl Formula {
    pub fn new(expr: &Expr, model: &Model, layout: &Layout) -> Self {
        Self { quick: Quick::new(expr, model, layout), exact: expr.clone() }
    }

    /// The value if it is a machine integer, else the exact one.
    #[inline]
    pub fn value(&self, state: &[u64], layout: &Layout) -> Fallible<Result<i64, Rational>> {
        match self.quick.value(state, layout) {
            Some(value) => Ok(Ok(value)),
            None => evaluate(&self.exact, state, layout).map(|value| whole(&value).ok_or(value)),
        }
    }

    #[inline]
    pub fn holds(&self, state: &[u64], layout: &Layout) -> Fallible<bool> {
        Ok(!matches!(self.value(state, layout)?, Ok(0)))
    }
}

fn whole(value: &Rational) -> Option<i64> {
    value.is_integer().then(|| value.numer().to_i64()).flatten()
}

pub(super) fn element(array: Array, index: i64) -> Option<VariableId> {
    let offset = u32::try_from(index.checked_sub(array.low)?).ok().filter(|&offset| offset < array.len)?;
    Some(VariableId(array.first.0 + offset))
}

pub(super) fn bad_index<T>(array: Array, value: Rational, site: Site) -> Fallible<T> {
    fail(ErrorKind::Index { value, low: array.low, high: array.low + (i64::from(array.len) - 1) }, site)
}

impl Quick {
    fn new(expr: &Expr, model: &Model, layout: &Layout) -> Self {
        let quick = |expr: &Expr| Self::new(expr, model, layout);
        match expr {
            Expr::Constant(value) => whole(value).map_or(Self::NotWhole, Self::Constant),
            Expr::Variable(variable) => Self::Field(layout.variables[variable.index()]),
            Expr::Element(array, index, _) => Self::Element(*array, quick(index).into()),
            Expr::At(location) => {
                let field = layout.automata[model.location(*location).automaton.index()];
                Self::FieldIs(field, Relation::Equal, location.0.into())
            }
            Expr::Not(operand) => Self::Not(quick(operand).into()),
            Expr::Negate(operand) => Self::Negate(quick(operand).into()),
            Expr::Abs(operand) => Self::Abs(quick(operand).into()),
            Expr::Floor(operand) | Expr::Ceil(operand) => quick(operand),
            Expr::Arithmetic(first, rest) => Self::Arithmetic(
                quick(first).into(),
                rest.iter().map(|(op, operand, _)| (*op, quick(operand))).collect(),
            ),
            Expr::Compare(left, relation, right) => match (quick(left), quick(right)) {
                (Self::Field(field), Self::Constant(value)) => Self::FieldIs(field, *relation, value),
                (left, right) => Self::Compare(left.into(), *relation, right.into()),
            },
            Expr::And(operands) => Self::And(operands.iter().map(quick).collect()),
            Expr::Or(operands) => Self::Or(operands.iter().map(quick).collect()),
            Expr::If(condition, then, otherwise) => Self::If([quick(condition), quick(then), quick(otherwise)].into()),
        }
    }

    /// `None` on a fraction, an overflow or an error.
    fn value(&self, state: &[u64], layout: &Layout) -> Option<i64> {
        let value = |quick: &Self| quick.value(state, layout);
        let find = |operands: &[Self], truth: bool| {
            for operand in operands {
                if (value(operand)? != 0) == truth {
                    return Some(truth.into());
                }
            }
            Some((!truth).into())
        };
        match self {
            Self::Constant(constant) => Some(*constant),
            Self::Field(field) => Some(field.get(state)),
            Self::FieldIs(field, relation, constant) => Some(relation.holds(field.get(state).cmp(constant)).into()),
            Self::Element(array, index) => Some(layout.value(state, element(*array, value(index)?)?)),
            Self::Not(operand) => Some((value(operand)? == 0).into()),
            Self::Negate(operand) => value(operand)?.checked_neg(),
            Self::Abs(operand) => value(operand)?.checked_abs(),
            Self::Arithmetic(first, rest) => rest.iter().try_fold(value(first)?, |left, (operator, operand)| {
                let right = value(operand)?;
                match operator {
                    Operator::Add => left.checked_add(right),
                    Operator::Subtract => left.checked_sub(right),
                    Operator::Multiply => left.checked_mul(right),
                    Operator::Divide => (left.checked_rem(right)? == 0).then(|| left / right),
                    Operator::Remainder => left
                        .checked_rem(right)
                        .map(|rest| if rest != 0 && (rest < 0) != (right < 0) { rest + right } else { rest }),
                    Operator::Min => Some(left.min(right)),
                    Operator::Max => Some(left.max(right)),
                    Operator::Power => left.checked_pow(right.try_into().ok()?),
                }
            }),
            Self::Compare(left, relation, right) => Some(relation.holds(value(left)?.cmp(&value(right)?)).into()),
            Self::And(operands) => find(operands, false),
            Self::Or(operands) => find(operands, true),
            Self::If(parts) => value(&parts[if value(&parts[0])? != 0 { 1 } else { 2 }]),
            Self::NotWhole => None,
        }
    }
}

pub(super) fn evaluate(expr: &Expr, state: &[u64], layout: &Layout) -> Fallible<Rational> {
    let value = |expr: &Expr| evaluate(expr, state, layout);
    let number = |value: i64| Rational::from_integer(value.into());
    let find = |operands: &[Expr], truth: bool| {
        for operand in operands {
            if value(operand)?.is_zero() != truth {
                return Ok(number(truth.into()));
            }
        }
        Ok(number((!truth).into()))
    };
    let is_at = |location: LocationId| layout.locations(state).any(|current| current == location);
    Ok(match expr {
        Expr::Constant(constant) => constant.clone(),
        Expr::Variable(variable) => number(layout.value(state, *variable)),
        Expr::Element(array, index, site) => {
            let index = value(index)?;
            match whole(&index).and_then(|index| element(*array, index)) {
                Some(variable) => number(layout.value(state, variable)),
                None => return bad_index(*array, index, *site),
            }
        }
        Expr::At(location) => number(is_at(*location).into()),
        Expr::Not(operand) => number(value(operand)?.is_zero().into()),
        Expr::Negate(operand) => -value(operand)?,
        Expr::Abs(operand) => value(operand)?.abs(),
        Expr::Floor(operand) => value(operand)?.floor(),
        Expr::Ceil(operand) => value(operand)?.ceil(),
        Expr::Arithmetic(first, rest) => rest.iter().try_fold(value(first)?, |left, (operator, operand, site)| {
            apply(*operator, &left, &value(operand)?).or_else(|kind| fail(kind, *site))
        })?,
        Expr::Compare(left, relation, right) => number(relation.holds(value(left)?.cmp(&value(right)?)).into()),
        Expr::And(operands) => return find(operands, false),
        Expr::Or(operands) => return find(operands, true),
        Expr::If(condition, then, otherwise) => value(if value(condition)?.is_zero() { otherwise } else { then })?,
    })
}

pub(super) fn bits(value: &Rational) -> u64 {
    value.numer().bits().max(value.denom().bits())
}

pub(super) fn apply(operator: Operator, left: &Rational, right: &Rational) -> Result<Rational, ErrorKind> {
    let value = match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        Operator::Divide | Operator::Remainder if right.is_zero() => return Err(ErrorKind::DivisionByZero),
        Operator::Divide => left / right,
        Operator::Remainder => left - right * (left / right).floor(),
        Operator::Min => left.min(right).clone(),
        Operator::Max => left.max(right).clone(),
        Operator::Power => power(left, right)?,
    };
    if bits(&value) > MAX_BITS { Err(ErrorKind::TooLarge) } else { Ok(value) }
}

fn power(base: &Rational, exponent: &Rational) -> Result<Rational, ErrorKind> {
    if !exponent.is_integer() {
        Err(ErrorKind::Exponent(exponent.clone()))
    } else if base.is_zero() && exponent.is_negative() {
        Err(ErrorKind::DivisionByZero)
    } else if exponent.is_zero() || (base.abs().is_one() && !exponent.numer().bit(0)) {
        Ok(Rational::one())
    } else if bits(base) <= 1 {
        Ok(base.clone())
    } else {
        let fits = |exponent: &i32| (bits(base) - 1).saturating_mul(exponent.unsigned_abs().into()) <= MAX_BITS;
        exponent.to_integer().to_i32().filter(fits).map(|exponent| base.pow(exponent)).ok_or(ErrorKind::TooLarge)
    }
}
