//! Evaluates expressions: in machine integers where that is exact, and otherwise again in rationals.

use pipta_model::{Array, Expr, Fallible, Model, Operator, Rational, Relation, whole};

use crate::layout::{Field, Layout};

pub struct Formula {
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
            None => self.exact.evaluate(&layout.view(state)).map(|value| whole(&value).ok_or(value)),
        }
    }

    #[inline]
    pub fn holds(&self, state: &[u64], layout: &Layout) -> Fallible<bool> {
        Ok(!matches!(self.value(state, layout)?, Ok(0)))
    }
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
            Self::Element(array, index) => Some(layout.value(state, array.element(value(index)?)?)),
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
