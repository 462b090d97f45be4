//! The integers under the simplex: machine words that report overflow, and big numbers to start again with.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{CheckedAdd, CheckedMul, CheckedSub, Num};

use crate::{LimitReached, Rational};

pub(super) enum Fault {
    Overflow,
    Stopped(LimitReached),
}

impl From<LimitReached> for Fault {
    fn from(stop: LimitReached) -> Self {
        Self::Stopped(stop)
    }
}

pub(super) type Outcome<T> = Result<T, Fault>;

pub(super) trait Integer:
    Clone + Ord + From<i64> + Into<Rational> + Num + CheckedAdd + CheckedSub + CheckedMul
{
    /// The value must be whole.
    fn from_whole(value: &Rational) -> Outcome<Self>;
    /// Compares `a × b` with `c × d`.
    fn compare_products(a: &Self, b: &Self, c: &Self, d: &Self) -> Ordering;

    #[inline]
    fn sign(&self) -> Ordering {
        self.cmp(&Self::zero())
    }

    #[inline]
    fn negated(&self) -> Outcome<Self> {
        Self::zero().checked_sub(self).ok_or(Fault::Overflow)
    }

    /// `self + a × b`
    #[inline]
    fn plus_product(&self, a: &Self, b: &Self) -> Outcome<Self> {
        a.checked_mul(b).and_then(|product| product.checked_add(self)).ok_or(Fault::Overflow)
    }

    /// `(a × b + c × d) / divisor`, where the divisor is positive and leaves no remainder.
    #[inline]
    fn cross(a: &Self, b: &Self, c: &Self, d: &Self, divisor: &Self) -> Outcome<Self> {
        let sum = a.checked_mul(b).ok_or(Fault::Overflow)?.plus_product(c, d)?;
        // Timing constraints mostly have unit coefficients, and so unit determinants.
        Ok(if *divisor <= Self::one() { sum } else { sum / divisor.clone() })
    }
}

impl Integer for i64 {
    #[inline]
    fn from_whole(value: &Rational) -> Outcome<Self> {
        value.to_i64().ok_or(Fault::Overflow)
    }

    #[inline]
    fn compare_products(a: &Self, b: &Self, c: &Self, d: &Self) -> Ordering {
        (i128::from(*a) * i128::from(*b)).cmp(&(i128::from(*c) * i128::from(*d)))
    }
}

impl Integer for BigInt {
    fn from_whole(value: &Rational) -> Outcome<Self> {
        Ok(value.to_big().into_raw().0)
    }

    fn compare_products(a: &Self, b: &Self, c: &Self, d: &Self) -> Ordering {
        (a * b).cmp(&(c * d))
    }
}
