//! Exact numbers for drawing, and the ranges of axes and sliders.

use itertools::Itertools;
use num_traits::ToPrimitive;
use pipta_polyhedra::{Budget, LimitReached, Linear, Polyhedron, Rational, Region};
use serde::Serialize;
use ts_rs::TS;

/// A slider has at most this many steps, and more than a tenth of it.
const STEPS: i64 = 200;
/// How far an axis runs when no constant suggests anything.
const PLAIN_LENGTH: i64 = 10;
const MAX_ZOOM: u32 = 20;

#[derive(Clone, Debug, Serialize, TS)]
#[serde(into = "Numeral")]
#[ts(as = "Numeral")]
pub(super) struct Exact(pub(super) Rational);

/// `text` is the number; `value` is near enough to draw.
#[derive(Serialize, TS)]
struct Numeral {
    text: String,
    value: f64,
}

impl From<Exact> for Numeral {
    fn from(exact: Exact) -> Self {
        let number = exact.0.to_big();
        // JSON has no infinity.
        let value = number.to_f64().unwrap_or_default().clamp(f64::MIN, f64::MAX);
        Self { text: pipta_syntax::show_number(&number), value }
    }
}

#[derive(Clone, Debug, Serialize, TS)]
pub(super) struct Axis {
    pub(super) name: String,
    pub(super) min: Exact,
    pub(super) max: Exact,
}

#[derive(Debug, Serialize, TS)]
pub(super) struct Parameter {
    #[serde(flatten)]
    pub(super) axis: Axis,
    pub(super) value: Exact,
    step: Exact,
}

fn quotient(a: &Rational, b: &Rational) -> Rational {
    a.checked_div(b).unwrap_or_default()
}

fn scaled(value: &Rational, numerator: i64, denominator: i64) -> Rational {
    quotient(&(value * &numerator.into()), &denominator.into())
}

/// The power of ten that cuts a positive length into a slider's steps.
fn step_for(length: &Rational) -> Rational {
    let mut step = Rational::ONE;
    while scaled(&step, STEPS, 1) < *length {
        step = scaled(&step, 10, 1);
    }
    while scaled(&step, STEPS, 10) >= *length {
        step = scaled(&step, 1, 10);
    }
    step
}

impl Axis {
    /// From `min` to `max`, both rounded outwards.
    fn around(name: &str, min: &Rational, max: &Rational) -> Self {
        let max = if max > min { max.clone() } else { min + &PLAIN_LENGTH.into() };
        let unit = scaled(&step_for(&(&max - min)), 5, 1);
        let (min, max) = (&quotient(min, &unit).floor() * &unit, &quotient(&max, &unit).ceil() * &unit);
        Self { name: name.to_owned(), min: Exact(min), max: Exact(max) }
    }

    /// From 0 to well past the largest constant, so that what is unbounded looks it.
    pub(super) fn past(name: &str, largest: &Rational) -> Self {
        Self::around(name, &Rational::ZERO, &scaled(largest, 3, 2))
    }
}

/// The largest value of the parameter where a piece starts or ends, or one of its sides meets the axis.
fn last_change(pieces: &[&Polyhedron], parameter: usize, budget: &Budget) -> Result<Rational, LimitReached> {
    let terms = pieces.iter().flat_map(|piece| piece.constraints()).map(|constraint| &constraint.term);
    let mut values: Vec<_> =
        terms.filter_map(|term| term.offset().checked_div(&term.coefficients()[parameter])).collect();
    for piece in pieces {
        let along = Linear::parameter(piece.dimensions(), parameter);
        for direction in [&along, &-&along] {
            values.extend(piece.supremum(direction, budget)?.map(|(value, _)| value));
        }
    }
    Ok(values.iter().map(Rational::abs).max().unwrap_or_default())
}

/// Each step of `level` halves the axes, towards `centre`.
pub(super) struct Zoom<'a> {
    pub(super) level: i32,
    pub(super) centre: &'a [Rational],
}

/// A range for each parameter that shows its value and where the regions change.
pub(super) fn parameters(
    names: &[&str],
    whole: &[usize],
    values: &[Rational],
    domain: &Polyhedron,
    regions: &[&Region],
    zoom: Zoom,
    budget: &Budget,
) -> Result<Vec<Parameter>, LimitReached> {
    let pieces: Vec<_> = regions.iter().flat_map(|region| region.pieces()).collect();
    let changes = (0..names.len()).map(|parameter| last_change(&pieces, parameter, budget));
    let changes = changes.collect::<Result<Vec<_>, _>>()?;
    let overall = changes.iter().max().cloned().unwrap_or_default();
    let factor = 1 << zoom.level.unsigned_abs().min(MAX_ZOOM);
    let parameter = |(index, (name, value)): (usize, (&&str, &Rational))| {
        let along = Linear::parameter(names.len(), index);
        let least = domain.supremum(&-&along, budget)?.map(|(value, _)| -&value).unwrap_or_default();
        let (min, max) = match domain.supremum(&along, budget)? {
            Some((greatest, _)) => {
                // A narrow range far from 0 would be a sliver.
                let narrow = least < greatest && scaled(&least, 2, 1) > greatest;
                let margin = scaled(&if narrow { &greatest - &least } else { greatest.clone() }, 1, 10);
                (if narrow { &least - &margin } else { Rational::ZERO }, &greatest + &margin)
            }
            None => {
                let largest = if changes[index].is_zero() { &overall } else { &changes[index] };
                (Rational::ZERO, scaled(largest.max(&least), 3, 2))
            }
        };
        let Axis { min: Exact(min), max: Exact(max), .. } = Axis::around(name, &min, &max);
        let length = if zoom.level < 0 { scaled(&(&max - &min), factor, 1) } else { scaled(&(&max - &min), 1, factor) };
        let min = if zoom.level > 0 { (&zoom.centre[index] - &scaled(&length, 1, 2)).max(min) } else { min };
        let axis = Axis::around(name, (&min).min(value), (&(&min + &length)).max(value));
        let (step, whole) = (step_for(&(&axis.max.0 - &axis.min.0)), whole.contains(&index));
        let axis =
            if whole { Axis { min: Exact(axis.min.0.floor()), max: Exact(axis.max.0.ceil()), ..axis } } else { axis };
        Ok(Parameter { axis, value: Exact(value.clone()), step: Exact(if whole { step.ceil() } else { step }) })
    };
    names.iter().zip(values).enumerate().map(parameter).collect()
}

/// The positions of at most two of `names`: those asked for that still exist, then the first of the others.
pub(super) fn choose(names: &[&str], wanted: &[String]) -> Vec<usize> {
    let asked = wanted.iter().filter_map(|name| names.iter().position(|other| other == name));
    asked.chain(0..names.len()).unique().take(2).collect()
}
