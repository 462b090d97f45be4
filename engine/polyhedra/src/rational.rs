//! Exact rationals that stay in machine integers for as long as they fit.

use std::cmp::Ordering;
use std::fmt;
use std::num::NonZeroU64;
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

/// An exact rational. Each value has one representation, so equality and hashing are by value.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational(Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    /// In lowest terms, both parts at most `i64::MAX` in magnitude: negation and cross products cannot overflow.
    Small(i64, NonZeroU64),
    Big(Arc<BigRational>),
}

impl Rational {
    pub const ZERO: Self = Self(Repr::Small(0, NonZeroU64::MIN));
    pub const ONE: Self = Self(Repr::Small(1, NonZeroU64::MIN));

    fn small(numerator: i64, denominator: i64) -> Option<Self> {
        let denominator = NonZeroU64::new(u64::try_from(denominator).ok()?)?;
        (numerator != i64::MIN).then_some(Self(Repr::Small(numerator, denominator)))
    }

    /// The denominator must be positive.
    fn reduced(numerator: i128, denominator: i128) -> Self {
        let small = || {
            let (numerator, denominator) = (i64::try_from(numerator).ok()?, i64::try_from(denominator).ok()?);
            let divisor = numerator.gcd(&denominator);
            Self::small(numerator / divisor, denominator / divisor)
        };
        small().unwrap_or_else(|| BigRational::new(numerator.into(), denominator.into()).into())
    }

    #[inline]
    fn parts(&self) -> Option<(i128, i128)> {
        match self.0 {
            Repr::Small(numerator, denominator) => Some((numerator.into(), denominator.get().into())),
            Repr::Big(_) => None,
        }
    }

    pub fn to_big(&self) -> BigRational {
        match &self.0 {
            Repr::Small(numerator, denominator) => BigRational::new_raw((*numerator).into(), denominator.get().into()),
            Repr::Big(value) => BigRational::clone(value),
        }
    }

    /// The value, if it is whole and fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match &self.0 {
            Repr::Small(numerator, denominator) => (denominator.get() == 1).then_some(*numerator),
            Repr::Big(value) => value.is_integer().then(|| value.numer().to_i64()).flatten(),
        }
    }

    /// How the value compares with zero.
    #[inline]
    pub fn sign(&self) -> Ordering {
        match &self.0 {
            Repr::Small(numerator, _) => numerator.cmp(&0),
            Repr::Big(value) if value.is_negative() => Ordering::Less,
            Repr::Big(_) => Ordering::Greater,
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.sign().is_eq()
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        self.sign().is_gt()
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        self.sign().is_lt()
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small(_, denominator) => denominator.get() == 1,
            Repr::Big(value) => value.is_integer(),
        }
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn floor(&self) -> Self {
        match self.parts() {
            Some((numerator, denominator)) => Self::reduced(numerator.div_euclid(denominator), 1),
            None => self.to_big().floor().into(),
        }
    }

    pub fn ceil(&self) -> Self {
        -&(-self).floor()
    }

    /// The positive denominator in lowest terms.
    pub fn denominator(&self) -> Self {
        match self.parts() {
            Some((_, denominator)) => Self::reduced(denominator, 1),
            None => self.to_big().denom().clone().into(),
        }
    }

    /// `None` for a division by zero.
    pub fn checked_div(&self, divisor: &Self) -> Option<Self> {
        (!divisor.is_zero()).then(|| self.over(divisor))
    }

    /// The quotient by a divisor known not to be zero.
    pub fn over(&self, divisor: &Self) -> Self {
        match (self.parts(), divisor.parts()) {
            (Some((a, b)), Some((c, d))) if c != 0 => Self::reduced(a * d * c.signum(), b * c.abs()),
            _ => (self.to_big() / divisor.to_big()).into(),
        }
    }

    /// The greatest common divisor of two whole numbers.
    pub(crate) fn gcd(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Repr::Small(a, _), Repr::Small(b, _)) => a.gcd(b).into(),
            _ => self.to_big().numer().gcd(other.to_big().numer()).into(),
        }
    }

    /// The length in bits of the longer of numerator and denominator.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(numerator, denominator) => u64::from((*denominator | numerator.unsigned_abs()).ilog2()) + 1,
            Repr::Big(value) => value.numer().bits().max(value.denom().bits()),
        }
    }
}

impl Default for Rational {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i64> for Rational {
    #[inline]
    fn from(value: i64) -> Self {
        Self::small(value, 1).unwrap_or_else(|| BigInt::from(value).into())
    }
}

impl From<BigInt> for Rational {
    fn from(value: BigInt) -> Self {
        BigRational::from_integer(value).into()
    }
}

impl From<BigRational> for Rational {
    fn from(value: BigRational) -> Self {
        let small = || Self::small(value.numer().to_i64()?, value.denom().to_i64()?);
        small().unwrap_or_else(|| Self(Repr::Big(Arc::new(value))))
    }
}

impl From<&BigRational> for Rational {
    fn from(value: &BigRational) -> Self {
        value.clone().into()
    }
}

/// Each operator tries whole machine integers, then fractions of them, then big numbers.
macro_rules! operator {
    ($name:ident, $method:ident, $checked:ident, $fraction:expr) => {
        impl $name for &Rational {
            type Output = Rational;

            #[inline]
            fn $method(self, other: Self) -> Rational {
                #[inline(never)]
                fn general(left: &Rational, right: &Rational) -> Rational {
                    match (left.parts(), right.parts()) {
                        (Some((a, b)), Some((c, d))) => Rational::reduced($fraction(a, b, c, d), b * d),
                        _ => left.to_big().$method(right.to_big()).into(),
                    }
                }
                if let (Repr::Small(a, NonZeroU64::MIN), Repr::Small(b, NonZeroU64::MIN)) = (&self.0, &other.0)
                    && let Some(whole) = a.$checked(*b)
                {
                    return whole.into();
                }
                general(self, other)
            }
        }
    };
}

operator!(Add, add, checked_add, |a, b, c, d| a * d + c * b);
operator!(Sub, sub, checked_sub, |a, b, c, d| a * d - c * b);
operator!(Mul, mul, checked_mul, |a, _, c, _| a * c);

impl Neg for &Rational {
    type Output = Rational;

    #[inline]
    fn neg(self) -> Rational {
        match &self.0 {
            Repr::Small(numerator, denominator) => Rational(Repr::Small(-numerator, *denominator)),
            Repr::Big(value) => Rational(Repr::Big(Arc::new(-&**value))),
        }
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.parts(), other.parts()) {
            (Some((a, b)), Some((c, d))) => (a * d).cmp(&(c * b)),
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_big().fmt(formatter)
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
