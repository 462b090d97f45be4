//! Locations and variables: expressions and updates.

use std::collections::BTreeMap;

use num_traits::{One, Signed, ToPrimitive, Zero};
use pipta_model::{Array, Bound, Branch, Expr, Interval, LocationId, Model, Operator, Place, Rational, Site};

use crate::arithmetic::{weighted_sum, whole};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Data {
    pub locations: Vec<LocationId>,
    pub variables: Vec<Rational>,
}

/// The last value written to each variable, and where.
pub type Writes = BTreeMap<usize, (Rational, Site)>;

impl Data {
    pub fn initial(model: &Model) -> Self {
        Self {
            locations: model.automata.iter().map(|automaton| automaton.initial).collect(),
            variables: model.variables.iter().map(|variable| whole(variable.initial)).collect(),
        }
    }

    pub fn is(&self, locations: &[LocationId], variables: &[i64]) -> bool {
        self.locations == locations && self.variables.iter().cloned().eq(variables.iter().map(|&value| whole(value)))
    }

    pub fn test(&self, condition: &Expr) -> Result<bool, Site> {
        let any = |parts: &[Expr], wanted: bool| {
            parts.iter().map(|part| self.test(part)).find(|found| *found != Ok(!wanted)).unwrap_or(Ok(!wanted))
        };
        match condition {
            Expr::At(location) => Ok(self.locations.contains(location)),
            Expr::Not(inner) => Ok(!self.test(inner)?),
            Expr::And(parts) => any(parts, false),
            Expr::Or(parts) => any(parts, true),
            Expr::Compare(left, relation, right) => Ok(relation.holds(self.value(left)?.cmp(&self.value(right)?))),
            other => Ok(!self.value(other)?.is_zero()),
        }
    }

    pub fn value(&self, expr: &Expr) -> Result<Rational, Site> {
        Ok(match expr {
            Expr::Constant(value) => value.clone(),
            Expr::Variable(variable) => self.variables[variable.index()].clone(),
            Expr::Element(array, index, site) => self.variables[self.element(array, index, *site)?].clone(),
            Expr::Negate(inner) => -self.value(inner)?,
            Expr::Abs(inner) => self.value(inner)?.abs(),
            Expr::Floor(inner) => self.value(inner)?.floor(),
            Expr::Ceil(inner) => self.value(inner)?.ceil(),
            Expr::If(condition, then, otherwise) => self.value(if self.test(condition)? { then } else { otherwise })?,
            Expr::Arithmetic(first, rest) => {
                rest.iter().try_fold(self.value(first)?, |left, (operator, right, site)| {
                    operate(left, *operator, self.value(right)?).ok_or(*site)
                })?
            }
            Expr::At(_) | Expr::Not(_) | Expr::And(_) | Expr::Or(_) | Expr::Compare(..) => {
                whole(self.test(expr)?.into())
            }
        })
    }

    /// A branch's interval, or the sites of the ends that are no probability.
    pub fn interval(&self, branch: &Branch, valuation: &[Rational]) -> Result<Interval, Vec<Site>> {
        let Some(ends) = &branch.ends else { return Ok(branch.probability.clone()) };
        let end = |(bound, site): &(Bound, Site)| match self
            .value(&bound.offset)
            .map(|offset| weighted_sum(&bound.parameters, valuation, offset))
        {
            Ok(value) if value.is_negative() || value > Rational::one() => Err(vec![*site]),
            // A division by zero is blamed on the end, and any other failure on its own place.
            value => value.map_err(|inner| vec![inner, *site]),
        };
        match (end(&ends.low), end(&ends.high)) {
            (Ok(low), Ok(high)) => Ok(Interval { low, high }),
            (low, high) => Err(low.err().into_iter().chain(high.err()).flatten().collect()),
        }
    }

    /// Runs the updates of one branch, left to right.
    pub fn writes(&self, model: &Model, branch: &Branch) -> Result<Writes, Vec<Site>> {
        let (mut scratch, mut writes) = (self.clone(), Writes::new());
        for update in &branch.updates {
            let place = match &update.place {
                Place::Variable(variable) => Ok(variable.index()),
                Place::Element(array, index, site) => scratch.element(array, index, *site),
            };
            // The language does not say which side is evaluated first, so either may be blamed.
            let (place, value) = match (place, scratch.value(&update.value)) {
                (Ok(place), Ok(value)) => (place, value),
                (place, value) => return Err(place.err().into_iter().chain(value.err()).collect()),
            };
            let range = model.variables[place];
            if !as_integer(&value).is_some_and(|value| (range.low..=range.high).contains(&value)) {
                return Err(vec![update.site]);
            }
            scratch.variables[place] = value.clone();
            writes.insert(place, (value, update.site));
        }
        Ok(writes)
    }

    fn element(&self, array: &Array, index: &Expr, site: Site) -> Result<usize, Site> {
        let offset = as_integer(&self.value(index)?).ok_or(site)? - array.low;
        (0..i64::from(array.len)).contains(&offset).then(|| array.first.index() + offset as usize).ok_or(site)
    }
}

fn as_integer(value: &Rational) -> Option<i64> {
    value.numer().to_i64().filter(|_| value.denom().is_one())
}

fn operate(left: Rational, operator: Operator, right: Rational) -> Option<Rational> {
    Some(match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        Operator::Divide | Operator::Remainder if right.is_zero() => return None,
        Operator::Divide => left / right,
        Operator::Remainder => &left - (&left / &right).floor() * right,
        Operator::Min => left.min(right),
        Operator::Max => left.max(right),
        Operator::Power if left.is_zero() && right.is_negative() => return None,
        Operator::Power => left.pow(as_integer(&right)?.try_into().ok()?),
    })
}
