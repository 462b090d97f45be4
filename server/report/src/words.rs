//! How answers are put into words, so that every place says a thing the same way.

use std::fmt::Display;

use indexmap::IndexMap;
use num_traits::One;
use pipta_analysis::{Answer, Report, Valuations, Verdict};
use pipta_model::{BranchId, Distribution, EdgeId, Interval, Rational, VariableId};
use pipta_syntax::{Lowered, Severity, show_number};

/// A set that takes more characters than this is cut short in a sentence.
const MAX_SET: usize = 120;
const MAX_LISTED: usize = 5;

/// A JSON object, in the order of the model's text.
pub(crate) type ByName<T> = IndexMap<String, T>;

pub struct Words<'a> {
    pub(crate) lowered: &'a Lowered,
    /// The names of the parameters.
    pub parameters: Vec<&'a str>,
    in_full: bool,
}

impl<'a> Words<'a> {
    pub fn new(lowered: &'a Lowered) -> Self {
        Self { lowered, parameters: lowered.map.parameter_names(), in_full: false }
    }

    /// Writes an exact answer whole, however long it is.
    pub fn in_full(self) -> Self {
        Self { in_full: true, ..self }
    }

    /// `1 < p <= 3 || q == 2 * p`.
    pub fn set(&self, valuations: &Valuations) -> String {
        let text = valuations.description.text(&self.parameters);
        let cut = text.match_indices(" || ").map(|(offset, _)| offset).find(|offset| *offset > MAX_SET);
        match cut {
            Some(cut) => format!("{} || … ({} more)", &text[..cut], text[cut..].matches(" || ").count()),
            None => text,
        }
    }

    /// ` when p < 2`, or nothing for the whole domain.
    pub fn when(&self, valuations: &Valuations) -> String {
        if valuations.description.is_everything() { String::new() } else { format!(" when {}", self.set(valuations)) }
    }

    /// `p = 1, q = 0.5`.
    pub fn valuation(&self, valuation: &[Rational]) -> String {
        let values =
            self.parameters.iter().zip(valuation).map(|(name, value)| format!("{name} = {}", show_number(value)));
        values.collect::<Vec<_>>().join(", ")
    }

    /// A valuation for a script: `{"p": "1/2"}`.
    pub(crate) fn exact(&self, valuation: &[Rational]) -> ByName<String> {
        self.by_parameter(valuation.iter().map(Rational::to_string))
    }

    pub(crate) fn by_parameter<T>(&self, values: impl Iterator<Item = T>) -> ByName<T> {
        self.parameters.iter().map(|name| (*name).to_owned()).zip(values).collect()
    }

    /// `true` for a Boolean, else the number.
    pub fn value(&self, variable: VariableId, value: i64) -> String {
        if self.lowered.map.is_boolean(variable) {
            (value != 0).to_string()
        } else {
            self.number(variable, &Rational::from_integer(value.into()))
        }
    }

    /// An imported variable may hold a multiple of the original's value.
    pub(crate) fn number(&self, variable: VariableId, value: &Rational) -> String {
        let unit = self.lowered.map.foreign.as_ref().and_then(|foreign| foreign.units.get(&variable));
        show_number(&unit.map_or_else(|| value.clone(), |unit| value / Rational::from_integer((*unit).into())))
    }

    /// `consistent when gamma < 2`.
    pub fn consistency(&self, answer: &Answer) -> String {
        self.answer(answer, "consistent", "inconsistent", "consistency unknown")
    }

    /// `reached when gamma < 2`.
    pub fn goal(&self, answer: &Answer) -> String {
        self.answer(answer, "reached", "not reached", "unknown")
    }

    /// `holds when gamma < 2`.
    pub fn requirement(&self, answer: &Answer) -> String {
        match answer.verdict() {
            Verdict::Never if self.parameters.is_empty() => "fails".into(),
            _ => self.answer(answer, "holds", "fails", "unknown"),
        }
    }

    /// The same for everything at once, which fails wherever one of its parts does.
    pub fn design(&self, answer: &Answer) -> String {
        match (answer.exact, answer.holds.region.is_empty()) {
            (true, true) => "holds for no valuation".into(),
            (true, false) => self.requirement(answer),
            (false, true) => "is not known to hold for any valuation".into(),
            (false, false) => format!("holds at least when {}", self.set(&answer.holds)),
        }
    }

    fn answer(&self, answer: &Answer, holds: &str, fails: &str, unknown: &str) -> String {
        match answer.verdict() {
            Verdict::Always if self.parameters.is_empty() => holds.to_owned(),
            Verdict::Always => format!("{holds} for every valuation"),
            Verdict::Never => format!("never {holds}"),
            _ if answer.exact && self.in_full => {
                format!("{holds} when {}", answer.holds.description.text(&self.parameters))
            }
            _ if answer.exact => format!("{holds}{}", self.when(&answer.holds)),
            _ => {
                let proved = [(holds, &answer.holds), (fails, &answer.fails)].into_iter();
                let proved = proved.filter(|(_, set)| !set.region.is_empty());
                let proved: String = proved.map(|(word, set)| format!("{word}{}; ", self.when(set))).collect();
                if proved.is_empty() { unknown.to_owned() } else { proved + "unknown elsewhere" }
            }
        }
    }

    /// The text of the progress line.
    pub fn progress(&self, report: &Report) -> String {
        let so_far = report.findings.iter().map(|findings| format!(", {}", self.consistency(&findings.consistency)));
        count(report.statistics.states, "state") + &so_far.collect::<String>()
    }

    /// `None` for an edge's only outcome, if that is certain.
    pub fn probability(&self, branch: BranchId, probability: &Interval) -> Option<String> {
        let certain = self.lowered.model.edge(branch.edge).branches.len() == 1 && *probability == Interval::certain();
        (!certain).then(|| interval(probability))
    }

    /// What is wrong with a faulty edge. If its probabilities are not constant, `intervals` are some that it has.
    pub fn fault(&self, edge: EdgeId, intervals: Option<&Distribution>) -> String {
        let edge = self.lowered.model.edge(edge);
        let place = match (edge.reads_variables(), edge.has_parameters()) {
            (true, _) => "in some state ",
            (false, true) => "at some valuation ",
            (false, false) => "",
        };
        match intervals.map(|all| (all.intervals().iter().find(|one| one.low > one.high), all.sum())) {
            None if edge.varies() => format!("{place}these probabilities may not add up to 1"),
            None => format!("these probabilities add up to {}", wrong_sum(edge.distribution().sum())),
            Some((Some(empty), _)) => format!("{place}one of these intervals is the empty {}", interval(empty)),
            Some((None, sum)) => format!("{place}these probabilities add up to {}", wrong_sum(sum)),
        }
    }
}

/// `at most 0.5`, for the sum of a faulty distribution.
pub fn wrong_sum(Interval { low, high }: &Interval) -> String {
    match (low == high, *high < Rational::one()) {
        (true, _) => format!("{} instead of 1", show_number(low)),
        (false, true) => format!("at most {}", show_number(high)),
        (false, false) => format!("at least {}", show_number(low)),
    }
}

/// `[0, 0.7]`, or one number for a point.
pub fn interval(interval: &Interval) -> String {
    let low = show_number(&interval.low);
    if interval.is_point() { low } else { format!("[{low}, {}]", show_number(&interval.high)) }
}

/// `1 state`, `12,345 states`.
pub fn count(number: impl Display, noun: &str) -> String {
    let mut digits = number.to_string();
    (1..digits.len()).rev().skip(2).step_by(3).for_each(|index| digits.insert(index, ','));
    format!("{digits} {noun}{}", if digits == "1" { "" } else { "s" })
}

/// `a, b and c`, or the first few `and 7 more`.
pub fn list(items: &[impl Display]) -> String {
    let mut parts: Vec<_> = items.iter().take(MAX_LISTED).map(ToString::to_string).collect();
    if items.len() > MAX_LISTED {
        parts[MAX_LISTED - 1] = format!("{} more", items.len() - (MAX_LISTED - 1));
    }
    let last = parts.pop().unwrap_or_default();
    if parts.is_empty() { last } else { format!("{} and {last}", parts.join(", ")) }
}

/// A sentence that suggests the nearest of `names`, with a space before it; nothing if none is near.
pub fn did_you_mean<'a>(wrong: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    let scored = names.into_iter().map(|name| (strsim::jaro_winkler(wrong, name), name));
    let nearest = scored.filter(|(score, _)| *score > 0.8).max_by(|a, b| a.0.total_cmp(&b.0));
    nearest.map(|(_, name)| format!(" Did you mean `{name}`?")).unwrap_or_default()
}

pub fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Information => "information",
        Severity::Hint => "hint",
    }
}

/// `step 2` or `steps 2 to 3`, from indices.
pub(crate) fn numbered(steps: std::ops::Range<usize>) -> String {
    if steps.len() == 1 { format!("step {}", steps.end) } else { format!("steps {} to {}", steps.start + 1, steps.end) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_and_lists_read_well() {
        let counts = [1, 999, 1000, 123_456, 1_234_567].map(|number| count(number, "state"));
        assert_eq!(counts, ["1 state", "999 states", "1,000 states", "123,456 states", "1,234,567 states"]);
        assert_eq!([list(&[1]), list(&[1, 2, 3]), list(&[1; 9])], ["1", "1, 2 and 3", "1, 1, 1, 1 and 5 more"]);
    }
}
