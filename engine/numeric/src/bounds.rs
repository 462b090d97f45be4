//! Floating point with outward rounding, for numbers that are 0 or more.

use num_traits::ToPrimitive;
use pipta_polyhedra::Rational;

/// Sums below this may have lost digits to underflow.
const TINY: f64 = 1e-290;

/// Which bound a computation gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Low,
    High,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Low, Self::High];

    pub fn opposite(self) -> Self {
        if self == Self::Low { Self::High } else { Self::Low }
    }

    /// A bound on the true result of one operation.
    #[inline]
    pub fn round(self, result: f64) -> f64 {
        if self == Self::Low { result.next_down().max(0.0) } else { result.next_up() }
    }

    /// A bound on a sum of at most `terms` products, each of two numbers that are 0 or more.
    #[inline]
    pub fn round_sum(self, sum: f64, terms: usize) -> f64 {
        let error = (terms + 2) as f64 * f64::EPSILON;
        match self {
            Self::Low if sum < TINY => 0.0,
            Self::Low => sum.min(f64::MAX) * (1.0 - error),
            Self::High => sum.max(TINY) * (1.0 + error),
        }
    }
}

/// `low <= value <= high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: f64,
    pub high: f64,
}

impl Bounds {
    pub const ZERO: Self = Self { low: 0.0, high: 0.0 };
    pub const ONE: Self = Self { low: 1.0, high: 1.0 };

    pub fn of(value: &Rational) -> Self {
        if let Some(whole) = value.to_i64().filter(|whole| *whole < 1 << f64::MANTISSA_DIGITS) {
            return Self { low: whole as f64, high: whole as f64 };
        }
        let nearest = value.to_big().to_f64().unwrap_or(f64::INFINITY);
        Self { low: Side::Low.round(nearest), high: Side::High.round(nearest) }
    }

    #[inline]
    pub(crate) fn get(self, side: Side) -> f64 {
        if side == Side::Low { self.low } else { self.high }
    }

    /// Both hold, so the tighter of each side does.
    #[inline]
    pub(crate) fn meet(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    /// Whether `high - low` is at most this share of `high`, or too small for floating point to narrow.
    #[inline]
    pub(crate) fn is_within(self, share: f64) -> bool {
        self.low >= self.high * (1.0 - share) || self.high < TINY * 1e10
    }

    /// `high - low` as a share of `high`.
    pub(crate) fn width(self) -> f64 {
        if self.is_within(0.0) { 0.0 } else { 1.0 - self.low / self.high }
    }
}

/// What is proved of a value.
#[derive(Clone, Debug, PartialEq)]
pub enum Estimate {
    Exact(Rational),
    Infinite,
    /// `high` may be infinite.
    Within(Bounds),
}

impl Estimate {
    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Exact(value) => Bounds::of(value),
            Self::Infinite => Bounds { low: f64::INFINITY, high: f64::INFINITY },
            Self::Within(bounds) => *bounds,
        }
    }

    /// The bounds differ by at most a quarter of a millionth, which leaves room to write them as decimals.
    pub fn is_tight(&self) -> bool {
        !matches!(self, Self::Within(Bounds { low, high }) if *low < high * (1.0 - 2.5e-7))
    }
}

/// The value of a finite float.
pub(crate) fn exactly(value: f64) -> Option<Rational> {
    pipta_model::Rational::from_float(value).map(Rational::from)
}
