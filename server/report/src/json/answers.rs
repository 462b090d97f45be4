//! Sets of valuations, and answers.

use pipta_analysis as analysis;
use pipta_polyhedra::Description;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::source::Source;
use crate::words::ByName;

#[derive(Serialize)]
pub(super) struct Set {
    text: String,
    union: Vec<Vec<Constraint>>,
}

#[derive(Serialize)]
struct Constraint {
    coefficients: ByName<String>,
    relation: &'static str,
    constant: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Always,
    Never,
    Sometimes,
    Unknown,
}

impl From<analysis::Verdict> for Verdict {
    fn from(verdict: analysis::Verdict) -> Self {
        match verdict {
            analysis::Verdict::Always => Self::Always,
            analysis::Verdict::Never => Self::Never,
            analysis::Verdict::Sometimes => Self::Sometimes,
            analysis::Verdict::Unknown => Self::Unknown,
        }
    }
}

#[derive(Serialize)]
pub(super) struct Answer {
    verdict: Verdict,
    exact: bool,
    witness: Option<ByName<String>>,
    holds: Set,
    fails: Set,
}

impl Source<'_> {
    pub(super) fn set(&self, description: &Description) -> Set {
        let names = &self.words.parameters;
        let constraint = |pipta_polyhedra::Condition { coefficients, relation, constant }: &_| Constraint {
            coefficients: coefficients.iter().map(|(index, value)| (names[*index].into(), value.to_string())).collect(),
            relation: relation.symbol(),
            constant: constant.to_string(),
        };
        let union = description.union.iter().map(|conjunction| conjunction.iter().map(constraint).collect());
        Set { text: description.text(names), union: union.collect() }
    }

    pub(super) fn answer(&self, answer: &analysis::Answer) -> Answer {
        Answer {
            verdict: answer.verdict().into(),
            exact: answer.exact,
            witness: answer.witness.as_deref().map(|witness| self.words.exact(witness)),
            holds: self.set(&answer.holds.description),
            fails: self.set(&answer.fails.description),
        }
    }
}
