//! Linear terms over the parameters, and the half-spaces they define.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::{Add, Neg, Sub};

use smallvec::SmallVec;

use crate::Rational;

/// `sum(coefficient × parameter) + constant`, with one coefficient for every parameter.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Linear {
    coefficients: SmallVec<[Rational; 5]>,
    constant: Rational,
}

impl Linear {
    pub fn new(coefficients: impl IntoIterator<Item = Rational>, constant: Rational) -> Self {
        Self { coefficients: coefficients.into_iter().collect(), constant }
    }

    pub fn constant(dimensions: usize, value: Rational) -> Self {
        Self::new(std::iter::repeat_n(Rational::ZERO, dimensions), value)
    }

    /// The term that is just one parameter.
    pub fn parameter(dimensions: usize, parameter: usize) -> Self {
        Self::new((0..dimensions).map(|index| i64::from(index == parameter).into()), Rational::ZERO)
    }

    #[inline]
    pub fn coefficients(&self) -> &[Rational] {
        &self.coefficients
    }

    #[inline]
    pub fn offset(&self) -> &Rational {
        &self.constant
    }

    pub fn is_constant(&self) -> bool {
        self.coefficients.iter().all(Rational::is_zero)
    }

    pub fn evaluate(&self, point: &[Rational]) -> Rational {
        self.coefficients.iter().zip(point).fold(self.constant.clone(), |sum, (factor, value)| &sum + &(factor * value))
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        self.map(|value| value * factor)
    }

    /// The same term plus a constant.
    pub fn shifted(&self, amount: &Rational) -> Self {
        Self { coefficients: self.coefficients.clone(), constant: &self.constant + amount }
    }

    /// The term over so many dimensions, of which those that are new or `dropped` have the coefficient 0.
    pub fn resized(&self, dimensions: usize, dropped: impl Fn(usize) -> bool) -> Self {
        let coefficient = |index| self.coefficients.get(index).filter(|_| !dropped(index)).cloned().unwrap_or_default();
        Self::new((0..dimensions).map(coefficient), self.constant.clone())
    }

    fn map(&self, change: impl Fn(&Rational) -> Rational) -> Self {
        Self::new(self.coefficients.iter().map(&change), change(&self.constant))
    }

    fn combine(&self, other: &Self, operation: impl Fn(&Rational, &Rational) -> Rational) -> Self {
        debug_assert_eq!(self.coefficients.len(), other.coefficients.len());
        let coefficients = self.coefficients.iter().zip(&other.coefficients).map(|(a, b)| operation(a, b));
        Self::new(coefficients, operation(&self.constant, &other.constant))
    }

    fn entries(&self) -> impl Iterator<Item = &Rational> {
        self.coefficients.iter().chain([&self.constant])
    }

    /// A positive factor that makes every number of the term whole.
    pub(crate) fn common_denominator(&self) -> Rational {
        self.entries().fold(Rational::ONE, |factor, entry| &factor * &(&factor * entry).denominator())
    }

    /// A positive multiple with whole numbers only.
    #[inline]
    pub(crate) fn integral(&self) -> Cow<'_, Self> {
        if self.entries().all(Rational::is_integer) {
            Cow::Borrowed(self)
        } else {
            Cow::Owned(self.scaled(&self.common_denominator()))
        }
    }

    /// The positive multiple whose numbers are whole and have no common divisor.
    pub(crate) fn primitive(&self) -> Self {
        let whole = self.integral();
        let divisor = whole.entries().fold(Rational::ZERO, |divisor, entry| divisor.gcd(entry));
        if divisor <= Rational::ONE { whole.into_owned() } else { whole.map(|entry| entry.over(&divisor)) }
    }

    /// Adds the multiple of `other` that cancels `parameter`, which `other` must mention.
    pub(crate) fn eliminated(&self, parameter: usize, other: &Self) -> Self {
        let factor = self.coefficients[parameter].over(&other.coefficients[parameter]);
        self.combine(other, |a, b| a - &(&factor * b))
    }
}

impl Add for &Linear {
    type Output = Linear;

    fn add(self, other: Self) -> Linear {
        self.combine(other, |a, b| a + b)
    }
}

impl Sub for &Linear {
    type Output = Linear;

    fn sub(self, other: Self) -> Linear {
        self.combine(other, |a, b| a - b)
    }
}

impl Neg for &Linear {
    type Output = Linear;

    fn neg(self) -> Linear {
        self.map(|value| -value)
    }
}

/// `term < 0` if strict, else `term <= 0`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constraint {
    pub term: Linear,
    pub strict: bool,
}

impl Constraint {
    /// The constraint that holds exactly where this one does not.
    pub fn negated(&self) -> Self {
        Self { term: -&self.term, strict: !self.strict }
    }

    pub fn holds_at(&self, point: &[Rational]) -> bool {
        satisfies(self.term.evaluate(point).sign(), self.strict)
    }

    pub fn weak(term: Linear) -> Self {
        Self { term, strict: false }
    }

    /// The two halves of `term == 0`.
    pub fn equality(term: &Linear) -> [Self; 2] {
        [Self::weak(term.clone()), Self::weak(-term)]
    }

    /// `parameter >= 0`, which every polyhedron obeys without listing it.
    pub(crate) fn non_negative(dimensions: usize, parameter: usize) -> Self {
        Self::weak(-&Linear::parameter(dimensions, parameter))
    }
}

/// Whether a value of this sign is `< 0` (strict) or `<= 0`.
#[inline]
pub(crate) fn satisfies(sign: Ordering, strict: bool) -> bool {
    if strict { sign.is_lt() } else { sign.is_le() }
}
