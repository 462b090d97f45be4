use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use pipta_polyhedra::Rational;

use super::random::{cases, fraction};

#[test]
fn arithmetic_agrees_with_big_rationals_and_stays_canonical() {
    for mut case in cases(3000, 1) {
        let mut number = || match case.below(3) {
            0 => fraction(case.below(13) as i64 - 6, case.below(4) as i64 + 1),
            _ => case.huge_number(),
        };
        let (a, b) = (number(), number());
        let (x, y) = (a.to_big(), b.to_big());
        let same = |ours: Rational, theirs: BigRational| {
            assert_eq!(ours.to_string(), theirs.to_string());
            assert_eq!(ours, Rational::from(&theirs));
        };
        same(&a + &b, &x + &y);
        same(&a - &b, &x - &y);
        same(&a * &b, &x * &y);
        same(-&a, -&x);
        same(a.abs(), x.abs());
        same(a.floor(), x.floor());
        same(a.ceil(), x.ceil());
        same(a.denominator(), x.denom().clone().into());
        assert_eq!(a.checked_div(&b), (!y.is_zero()).then(|| (&x / &y).into()));
        assert_eq!(a.cmp(&b), x.cmp(&y));
        assert_eq!((a.is_negative(), a.is_zero(), a.is_positive()), (x.is_negative(), x.is_zero(), x.is_positive()));
        assert_eq!(a.to_i64(), x.numer().to_i64().filter(|_| x.is_integer()));
        assert_eq!(a.bits(), x.numer().bits().max(x.denom().bits()));
    }
}
