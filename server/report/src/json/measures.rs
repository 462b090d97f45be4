//! Measures and requirements.

use pipta_analysis as analysis;
use pipta_syntax::show_number;
use serde::Serialize;

use super::answers::{Answer, Set};
use super::runs::{Run, Timeline};
use crate::source::Source;

#[derive(Serialize)]
pub(super) struct Measure {
    exact: bool,
    pieces: Vec<Piece>,
}

#[derive(Serialize)]
struct Piece {
    #[serde(rename = "where")]
    within: Set,
    min: Option<Range>,
    max: Option<Range>,
}

/// Proved bounds on a value, each an exact number or `infinity`.
#[derive(Serialize)]
pub struct Range {
    low: String,
    high: String,
    /// The value itself, where that is linear in the parameters.
    #[serde(skip_serializing_if = "Option::is_none")]
    formula: Option<String>,
}

impl From<&analysis::Enclosure> for Range {
    fn from(enclosure: &analysis::Enclosure) -> Self {
        let [low, high] = [&enclosure.low, &enclosure.high].map(|end| match end {
            analysis::Value::Finite(value) => show_number(value),
            analysis::Value::Infinite => "infinity".into(),
        });
        Self { low, high, formula: None }
    }
}

#[derive(Serialize)]
pub(super) struct Requirement {
    #[serde(flatten)]
    answer: Answer,
    undecided: Option<f64>,
    runs: Vec<LikelyRun>,
    timeline: Option<Timeline>,
}

#[derive(Serialize)]
struct LikelyRun {
    probability: f64,
    reaches: bool,
    #[serde(flatten)]
    run: Option<Run>,
}

impl Source<'_> {
    pub(super) fn measure(&self, measure: &analysis::MeasureAnswer) -> Measure {
        let range = |extreme: &Option<analysis::Extreme>| {
            let analysis::Extreme { value, formula, .. } = extreme.as_ref()?;
            Some(Range { formula: formula.as_ref().map(|term| term.text(&self.words.parameters)), ..value.into() })
        };
        let piece = |analysis::Piece { within, min, max }: &_| Piece {
            within: self.set(&within.description),
            min: range(min),
            max: range(max),
        };
        Measure { exact: measure.exact, pieces: measure.pieces.iter().map(piece).collect() }
    }

    pub(super) fn requirement(&self, requirement: &analysis::RequirementAnswer) -> Requirement {
        let run = |analysis::LikelyRun { run, probability, ending }: &_| LikelyRun {
            probability: *probability,
            reaches: *ending == analysis::Ending::Reached,
            run: self.run_json(run),
        };
        let shown = requirement.counterexample.as_ref().or(requirement.runs.first().map(|likeliest| &likeliest.run));
        Requirement {
            answer: self.answer(&requirement.answer),
            undecided: requirement.undecided,
            runs: requirement.runs.iter().map(run).collect(),
            timeline: shown.map(|run| self.timeline_json(&self.timeline(run, analysis::Sequel::State))),
        }
    }
}
