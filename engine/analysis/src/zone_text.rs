//! Zones written as the paper's tables write them.

use std::collections::BTreeMap;

use pipta_model::ClockId;
use pipta_polyhedra::{Linear, Rational};

use crate::inspection::Zone;

/// A term and whether the comparison with it is strict.
type Side = Vec<(Linear, bool)>;

impl Zone {
    /// For example `0 <= y - x < 2 && x >= 1`. That clocks are not negative goes without saying.
    pub fn text(&self, clocks: &[impl AsRef<str>], parameters: &[impl AsRef<str>]) -> String {
        // Differences sort first, since `None` is the least.
        let mut groups = BTreeMap::<_, [Side; 2]>::new();
        for bound in &self.minimal {
            let (left, right) = (bound.left.max(bound.right), bound.left.min(bound.right));
            let upper = left == bound.left;
            let term = if upper { bound.term.clone() } else { -&bound.term };
            groups.entry((right.is_none(), right, left)).or_default()[usize::from(upper)].push((term, bound.strict));
        }
        let name = |clock: Option<ClockId>| clock.map_or("0", |clock| clocks[clock.index()].as_ref());
        let mut parts = Vec::new();
        for ((_, mut right, mut left), [mut lower, mut upper]) in groups {
            if right.is_none() && lower.is_empty() && upper.iter().any(|(term, _)| is_zero(term)) {
                lower.push((upper[0].0.scaled(&Rational::ZERO), false));
            }
            let terms = || lower.iter().chain(&upper).map(|(term, _)| term);
            let leaning: i32 = terms().map(sign).sum();
            if right.is_some()
                && (leaning < 0 || (leaning == 0 && (lower.is_empty() || terms().all(is_zero) && !upper.is_empty())))
            {
                let negated = |side: Side| side.into_iter().map(|(term, strict)| (-&term, strict)).collect();
                (left, right, lower, upper) = (right, left, negated(upper), negated(lower));
            }
            comparisons(name(left), right.map(|_| name(right)), lower, upper, parameters, &mut parts);
        }
        if parts.is_empty() { "true".to_owned() } else { parts.join(" && ") }
    }
}

fn comparisons(
    left: &str,
    right: Option<&str>,
    lower: Side,
    upper: Side,
    names: &[impl AsRef<str>],
    parts: &mut Vec<String>,
) {
    let difference = right.map_or_else(|| left.to_owned(), |right| format!("{left} - {right}"));
    let against = |relation: &str, term: &Linear| match right {
        Some(right) if is_zero(term) => format!("{left} {relation} {right}"),
        _ => format!("{difference} {relation} {}", term.text(names)),
    };
    let less = |strict: bool| if strict { "<" } else { "<=" };
    let (mut lower, mut upper) = (lower.into_iter(), upper.into_iter());
    loop {
        parts.push(match (lower.next(), upper.next()) {
            (Some(low), Some(high)) if low == high => against("==", &low.0),
            (Some(low), Some(high)) => {
                format!("{} {} {difference} {} {}", low.0.text(names), less(low.1), less(high.1), high.0.text(names))
            }
            (Some((low, strict)), None) => against(if strict { ">" } else { ">=" }, &low),
            (None, Some((high, strict))) => against(less(strict), &high),
            (None, None) => return,
        });
    }
}

fn is_zero(term: &Linear) -> bool {
    term.is_constant() && term.offset().is_zero()
}

/// That of its first coefficient, or else of its constant.
fn sign(term: &Linear) -> i32 {
    term.coefficients()
        .iter()
        .chain([term.offset()])
        .find(|value| !value.is_zero())
        .map_or(0, |value| value.sign() as i32)
}
