//! Exact numbers, read and written.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use pipta_model::Rational;

use crate::limits;

/// Reads `3`, `0.1`, `-1e-3` or `3/2`. `None` for anything else, or past the limits.
pub fn parse_number(text: &str) -> Option<Rational> {
    let text = text.trim().replace('−', "-");
    let (negative, text) = split_sign(&text);
    let value = match text.split_once('/') {
        Some((above, below)) => literal(above.trim())? / literal(below.trim()).filter(|below| !below.is_zero())?,
        None => literal(text)?,
    };
    Some(if negative { -value } else { value })
}

fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

/// A number token.
pub(crate) fn literal(text: &str) -> Option<Rational> {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    if is_digits(text)
        && let Ok(whole) = text.parse::<u64>()
    {
        return Some(Rational::from_integer(whole.into()));
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let exponent = exponent.replace('−', "-").parse::<i32>().ok()?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    if digits.len() > limits::DIGITS || exponent.unsigned_abs() > limits::EXPONENT || !is_digits(&digits) {
        return None;
    }
    let shift = exponent - fraction.len() as i32;
    if let (..0, Ok(above), Some(below)) = (shift, digits.parse::<u64>(), 10_u64.checked_pow(shift.unsigned_abs())) {
        let common = above.gcd(&below);
        return Some(Rational::new_raw((above / common).into(), (below / common).into()));
    }
    let (digits, scale) = (digits.parse::<BigInt>().ok()?, BigInt::from(10).pow(shift.unsigned_abs()));
    Some(if shift < 0 { Rational::new(digits, scale) } else { Rational::from_integer(digits * scale) })
}

/// `0.7` where the decimal ends soon or is no longer than the fraction, else `1/3`.
pub fn show_number(value: &Rational) -> String {
    const SOON: usize = 6;
    let fraction = value.to_string();
    if value.is_integer() {
        return fraction;
    }
    let mut scale = BigInt::one();
    for places in 1..=SOON.max(fraction.len() - 2).min(limits::DIGITS / 2) {
        scale *= 10;
        if scale.is_multiple_of(value.denom()) {
            let (whole, rest) = (value.numer().abs() * &scale / value.denom()).div_rem(&scale);
            let sign = if value.is_negative() { "-" } else { "" };
            return format!("{sign}{whole}.{:0>places$}", rest.to_string());
        }
    }
    fraction
}
