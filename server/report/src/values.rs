//! The values of measures, in words. A number that is rounded says so, and a range is rounded outwards.

use num_traits::{One, Zero};
use pipta_analysis::{Enclosure, Extreme, Findings, Piece, Value, Verdict};
use pipta_model::{Aim, Measure, MeasureId, Property, QuestionId, Rational};
use pipta_syntax::show_number;

use crate::words::{Words, count};

/// A final value is known to about so many digits.
const DIGITS: i32 = 6;
/// An exact value of more characters than this is left to the JSON.
const MAX_EXACT: usize = 15;

/// Whether nothing more can be found out about the question.
pub fn is_exact(findings: &Findings, question: QuestionId) -> bool {
    match question {
        QuestionId::Goal(id) => findings.goals[id.index()].answer.exact,
        QuestionId::Measure(id) => findings.measures[id.index()].complete,
        QuestionId::Requirement(id) => findings.requirements[id.index()].answer.exact,
    }
}

impl Words<'_> {
    pub fn question(&self, question: QuestionId, findings: &Findings) -> String {
        match question {
            QuestionId::Goal(id) if findings.goals[id.index()].met => {
                "met, but run-time errors are not ruled out".into()
            }
            QuestionId::Goal(id) if matches!(self.lowered.model.goals[id].property, Property::Forever(_)) => {
                self.requirement(&findings.goals[id].answer)
            }
            QuestionId::Goal(id) => self.goal(&findings.goals[id.index()].answer),
            QuestionId::Measure(id) => self.measure(id, findings),
            QuestionId::Requirement(id) => {
                let found = &findings.requirements[id.index()];
                let share = found.undecided.filter(|_| !found.answer.exact);
                let share = share.map(|share| format!(", on {}% of the domain", roughly(100.0 * share)));
                self.requirement(&found.answer) + &share.unwrap_or_default()
            }
        }
    }

    /// `min = 0.96, max ≈ 0.991235`, or what several pieces come to.
    pub fn measure(&self, id: MeasureId, findings: &Findings) -> String {
        let (measure, found) = (&self.lowered.model.measures[id.index()], &findings.measures[id.index()]);
        match &found.pieces[..] {
            [] if findings.consistency.verdict() == Verdict::Never => {
                "no value, as the model is never consistent".into()
            }
            [] => "unknown".into(),
            [only] => self.piece(measure, only),
            pieces => {
                let range = |aim| {
                    let values = || pieces.iter().filter_map(|piece| Some(&extreme(piece, aim)?.value));
                    let (low, high) =
                        (values().map(|it| &it.low).min()?.clone(), values().map(|it| &it.high).max()?.clone());
                    Some(format!("{} {}", side_name(measure, aim)?, relation_to(&Enclosure { low, high })))
                };
                let ranges: Vec<_> = [Aim::Min, Aim::Max].into_iter().filter_map(range).collect();
                let so_far = if found.complete { "" } else { " so far" };
                format!("{}, over {}{so_far}", ranges.join(", "), count(pieces.len(), "piece"))
            }
        }
    }

    /// `min = 0.96, max = 1 when p < 2`.
    pub fn piece(&self, measure: &Measure, piece: &Piece) -> String {
        let relation = |extreme: &Extreme| match &extreme.formula {
            Some(formula) => format!("= {}", formula.text(&self.parameters)),
            None => relation_to(&extreme.value),
        };
        let side =
            |aim| {
                let name = side_name(measure, aim)?;
                Some(extreme(piece, aim).map_or(format!("{name} not given, as time can be stopped"), |it| {
                    format!("{name} {}", relation(it))
                }))
            };
        let values = match (&piece.min, &piece.max) {
            (Some(min), Some(max))
                if (&min.value, &min.formula) == (&max.value, &max.formula)
                    && (min.value.is_final() || min.formula.is_some()) =>
            {
                relation(min).trim_start_matches("= ").into()
            }
            _ => [Aim::Min, Aim::Max].into_iter().filter_map(side).collect::<Vec<_>>().join(", "),
        };
        values + &self.when(&piece.within)
    }
}

pub fn extreme(piece: &Piece, aim: Aim) -> Option<&Extreme> {
    if aim == Aim::Min { piece.min.as_ref() } else { piece.max.as_ref() }
}

/// `min` or `max min`, if the measure asks for that side.
pub fn side_name(measure: &Measure, aim: Aim) -> Option<&'static str> {
    measure.side(aim).map(|prefix| match (prefix.scheduler, prefix.implementation) {
        (Aim::Min, Aim::Min) => "min",
        (Aim::Min, Aim::Max) => "min max",
        (Aim::Max, Aim::Min) => "max min",
        (Aim::Max, Aim::Max) => "max",
    })
}

/// What follows the name of a value: `= 2/3 ≈ 0.666667`, `≈ 0.991235`, `in [0.5, 0.75]`, `>= 3` or `= infinity`.
pub fn relation_to(enclosure: &Enclosure) -> String {
    let Value::Finite(low) = &enclosure.low else { return "= infinity".into() };
    let below = |digits| rounded(low, digits, Rational::floor);
    let Value::Finite(high) = &enclosure.high else { return format!(">= {}", decimal(&below(DIGITS))) };
    // A probability just short of 1 must not read as 1.
    let is_told_from_one = |digits: &i32| *high >= Rational::one() || !rounded(high, *digits, Rational::ceil).is_one();
    let digits = (DIGITS..5 * DIGITS).find(is_told_from_one).unwrap_or(DIGITS);
    let (exact, near) =
        (show_number(low), rounded(&((low + high) / Rational::from_integer(2.into())), digits, Rational::round));
    match enclosure.is_point() && exact.len() <= MAX_EXACT {
        true if exact.contains('/') => format!("= {exact} ≈ {}", decimal(&near)),
        true => format!("= {exact}"),
        false if enclosure.is_final() => format!("≈ {}", decimal(&near)),
        false => format!("in [{}, {}]", decimal(&below(digits)), decimal(&rounded(high, digits, Rational::ceil))),
    }
}

/// The same for a sentence: `is 0.96`, `is about 0.991235`.
pub fn predicate(enclosure: &Enclosure) -> String {
    let text = relation_to(enclosure);
    let (relation, value) = text.split_once(' ').unwrap_or_default();
    match relation {
        "=" => format!("is {value}"),
        "≈" => format!("is about {value}"),
        ">=" => format!("is at least {value}"),
        _ => format!("is {text}"),
    }
}

/// A figure that explains and is not proved, to three digits.
pub fn roughly(value: f64) -> String {
    Rational::from_float(value).map_or("infinity".into(), |value| decimal(&rounded(&value, 3, Rational::round)))
}

fn power_of_ten(exponent: i32) -> Rational {
    Rational::from_integer(10.into()).pow(exponent)
}

/// The `n` with `10^n <= value < 10^(n + 1)`, for a positive value.
fn magnitude(value: &Rational) -> i32 {
    let estimate = value.numer().to_string().len() as i32 - value.denom().to_string().len() as i32;
    estimate - i32::from(*value < power_of_ten(estimate))
}

fn rounded(value: &Rational, digits: i32, round: fn(&Rational) -> Rational) -> Rational {
    let unit = power_of_ten(magnitude(value) + 1 - digits);
    round(&(value / &unit)) * unit
}

/// A rounded number, with an exponent if it is very small or large.
fn decimal(value: &Rational) -> String {
    let exponent = if value.is_zero() { 0 } else { magnitude(value) };
    let shift = if (-4..12).contains(&exponent) { 0 } else { exponent };
    let mantissa = value / power_of_ten(shift);
    let places = (0..).find(|places| (&mantissa * power_of_ten(*places)).is_integer()).unwrap_or_default();
    let mut text = format!("{:0>1$}", (mantissa * power_of_ten(places)).to_string(), places as usize + 1);
    if places > 0 {
        text.insert(text.len() - places as usize, '.');
    }
    if shift == 0 { text } else { format!("{text}e{shift}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_exact_or_says_that_it_is_not() {
        let value = |text| pipta_syntax::parse_number(text).map_or(Value::Infinite, Value::Finite);
        for (low, high, expected) in [
            ("0", "0", "= 0"),
            ("0.96", "0.96", "= 0.96"),
            ("2/3", "2/3", "= 2/3 ≈ 0.666667"),
            ("123456789/987654321000", "123456789/987654321000", "≈ 0.000125"),
            ("0.1234561", "0.1234562", "≈ 0.123456"),
            ("0.99999991", "0.99999993", "≈ 0.99999992"),
            ("1.2345671e-90", "1.2345672e-90", "≈ 1.23457e-90"),
            ("0.12345678", "0.76543211", "in [0.123456, 0.765433]"),
            ("0", "1e-7", "in [0, 1e-7]"),
            ("1234567.8", "infinity", ">= 1234560"),
            ("infinity", "infinity", "= infinity"),
        ] {
            assert_eq!(relation_to(&Enclosure { low: value(low), high: value(high) }), expected);
        }
    }
}
