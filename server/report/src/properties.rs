//! The answers to another tool's properties, as that tool would give them.

use num_traits::{One, Zero};
use pipta_analysis::{Answer, Enclosure, Findings, Value, Verdict};
use pipta_model::{Aim, MeasureId, Prefix, Quantity, Rational};
use pipta_syntax::foreign::{Property, Reading};
use pipta_syntax::{Diagnostic, Lowered, Severity, Span};

use crate::codes;
use crate::snapshot::Snapshot;
use crate::values::relation_to;
use crate::words::Words;

pub enum Outcome {
    Truth(bool),
    Number(Enclosure),
}

impl Snapshot {
    /// All the properties of an imported model.
    pub fn properties(&self) -> Option<&[Property]> {
        Some(&self.lowered()?.map.foreign.as_ref()?.properties)
    }

    pub fn asked_properties(&self) -> impl Iterator<Item = &Property> {
        let is_asked = |property: &&Property| match property.question() {
            Some(question) => self.asks(question),
            None => self.only.is_none() || self.only_properties.contains(&property.name),
        };
        self.properties().unwrap_or_default().iter().filter(is_asked)
    }

    /// `None` if the property is left out, undecided, or dependent on the parameters, or the model is inconsistent.
    pub fn outcome(&self, property: &Property) -> Option<Outcome> {
        let (model, findings) = (self.model()?, self.findings()?);
        let truth = |answer: &Answer, holds: bool| match answer.verdict() {
            Verdict::Always => Some(Outcome::Truth(holds)),
            // An inconsistent model fails every question, which says nothing of the property.
            Verdict::Never if findings.consistency.verdict() == Verdict::Always => Some(Outcome::Truth(!holds)),
            _ => None,
        };
        match &property.reading {
            Reading::Goal(id) => truth(&findings.goals[*id].answer, !model.goals[*id].never),
            Reading::Requirement(id) => truth(&findings.requirements[*id].answer, true),
            Reading::Measure { measure, complement } if model.parameters == 0 => {
                value(self.lowered()?, findings, *measure, *complement).map(Outcome::Number)
            }
            Reading::Truth(truth) => Some(Outcome::Truth(*truth)),
            Reading::Number(number) => Some(Outcome::Number(Enclosure {
                low: Value::Finite(number.clone()),
                high: Value::Finite(number.clone()),
            })),
            Reading::Measure { .. } | Reading::LeftOut(_) => None,
        }
    }

    /// The answer in words. `None` if the property's goal says all there is to say.
    pub fn property_text(&self, property: &Property) -> Option<String> {
        let (lowered, findings) = self.lowered().zip(self.findings())?;
        Some(match (self.outcome(property), &property.reading) {
            (Some(Outcome::Truth(truth)), _) => truth.to_string(),
            (Some(Outcome::Number(value)), reading) => {
                let is_best_chance = matches!(*reading, Reading::Measure { measure, complement: false } if {
                    let measure = &lowered.model.measures[measure];
                    matches!(measure.quantity, Quantity::Probability { .. }) && measure.prefix == Some(Prefix::both(Aim::Max))
                });
                let zero = Value::Finite(Rational::zero());
                let reached = match is_best_chance && property.goal.is_none() {
                    true if value.low > zero => ", so it is reached",
                    true if value.high == zero => ", so it is never reached",
                    _ => "",
                };
                relation_to(&value).trim_start_matches("= ").to_owned() + reached
            }
            (None, Reading::Goal(_)) => return None,
            (None, Reading::LeftOut(_)) => "left out".into(),
            (None, _) => Words::new(lowered).question(property.question()?, findings),
        })
    }
}

/// From the least value that was asked for to the greatest.
fn value(lowered: &Lowered, findings: &Findings, id: MeasureId, complement: bool) -> Option<Enclosure> {
    let [piece] = &findings.measures[id].pieces[..] else { return None };
    let (min, max) = match lowered.model.measures[id].prefix.map(|prefix| prefix.scheduler) {
        None => (&piece.min, &piece.max),
        Some(Aim::Min) => (&piece.min, &piece.min),
        Some(Aim::Max) => (&piece.max, &piece.max),
    };
    Some(match (min.as_ref()?.value.low.clone(), max.as_ref()?.value.high.clone()) {
        (Value::Finite(low), Value::Finite(high)) if complement => {
            Enclosure { low: Value::Finite(Rational::one() - high), high: Value::Finite(Rational::one() - low) }
        }
        (low, high) => Enclosure { low, high },
    })
}

/// A warning for each property that is left out. It has no place in the model, so its message begins with its own.
pub(crate) fn diagnostics(snapshot: &Snapshot) -> impl Iterator<Item = Diagnostic> {
    snapshot.asked_properties().filter_map(|Property { position, reading, .. }| {
        let Reading::LeftOut(why) = reading else { return None };
        let message = format!("{position}: this property is left out: {why}");
        Some(Diagnostic::new(&codes::PROPERTY_LEFT_OUT, Severity::Warning, Span::default(), message))
    })
}
