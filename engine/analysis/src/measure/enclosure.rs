//! What is proved of a value, in exact numbers, and how it is written down.

use num_traits::{One, ToPrimitive, Zero};
use pipta_model::{Rational, Relation, bits};
use pipta_numeric::Estimate;

use crate::report::{Enclosure, Value};

const SIGNIFICANT_DIGITS: i32 = 10;

/// A longer fraction is written as two decimals.
const LONGEST_FRACTION: u64 = 128;

impl Enclosure {
    /// What holds of any cost, or of any probability.
    pub(crate) fn anything(is_cost: bool) -> Self {
        Self {
            low: Value::Finite(Rational::zero()),
            high: if is_cost { Value::Infinite } else { Value::Finite(Rational::one()) },
        }
    }

    pub(super) fn of(estimate: &Estimate) -> Self {
        let value = |float: f64| Rational::from_float(float).map_or(Value::Infinite, Value::Finite);
        match estimate {
            Estimate::Exact(exact) => Self { low: Value::Finite(exact.to_big()), high: Value::Finite(exact.to_big()) },
            _ => Self { low: value(estimate.bounds().low), high: value(estimate.bounds().high) },
        }
    }

    /// Both hold, so the tighter of each side does.
    pub(super) fn meet(&self, other: &Self) -> Self {
        Self { low: self.low.clone().max(other.low.clone()), high: self.high.clone().min(other.high.clone()) }
    }

    /// Whether `value ⋈ bound` holds, if the enclosure tells.
    pub(super) fn decides(&self, relation: Relation, bound: &Rational) -> Option<bool> {
        let bound = Value::Finite(bound.clone());
        let [low, high] = [&self.low, &self.high].map(|end| relation.holds(end.cmp(&bound)));
        (low == high).then_some(low)
    }

    /// Rounds outwards, unless the enclosure is a short fraction.
    pub(crate) fn shortened(&self) -> Self {
        match &self.low {
            Value::Finite(value) if self.is_point() && bits(value) <= LONGEST_FRACTION => self.clone(),
            _ => Self { low: rounded(&self.low, Rational::floor), high: rounded(&self.high, Rational::ceil) },
        }
    }
}

fn rounded(value: &Value, to_whole: fn(&Rational) -> Rational) -> Value {
    let Value::Finite(value) = value else { return Value::Infinite };
    if value.is_zero() {
        return Value::Finite(Rational::zero());
    }
    let ten = Rational::from_integer(10.into());
    let length = value.numer().bits().to_f64().unwrap_or(0.0) - value.denom().bits().to_f64().unwrap_or(0.0);
    // The lengths in bits tell the magnitude to within one digit.
    let mut scale = ten.pow(SIGNIFICANT_DIGITS + 1 - (length * std::f64::consts::LOG10_2) as i32);
    while value * &scale >= ten.pow(SIGNIFICANT_DIGITS) {
        scale /= &ten;
    }
    Value::Finite(to_whole(&(value * &scale)) / scale)
}
