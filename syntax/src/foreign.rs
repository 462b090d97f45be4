//! How a model that was imported stands to the other tool's file, so that a report can speak of that file alone.

use std::collections::{BTreeMap, BTreeSet};

use pipta_model::{ClockId, GoalId, LocationId, MeasureId, QuestionId, Rational, RequirementId, VariableId};

use crate::Span;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Foreign {
    /// In the order of the property file.
    pub properties: Vec<Property>,
    /// The locations that are not simply those of the original.
    pub locations: BTreeMap<LocationId, Origin>,
    /// The original does not have these, or has other values in them.
    pub hidden_clocks: BTreeSet<ClockId>,
    pub hidden_variables: BTreeSet<VariableId>,
    /// A variable holds this many times the original's value.
    pub units: BTreeMap<VariableId, i64>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    /// All of a PRISM module.
    Module,
    /// A value of a module's state variable.
    Value { variable: String, declaration: Span, value: i64 },
    /// The original has neither the location nor its edges.
    Added,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Property {
    /// As written, or else that of its question.
    pub name: String,
    pub text: String,
    /// `file:line:column`.
    pub position: String,
    /// The goal that it gave, which may answer only part of it.
    pub goal: Option<GoalId>,
    pub reading: Reading,
}

/// Where to read what the other tool would print.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reading {
    /// True where the goal is reached, or for a `goal never` where it is not.
    Goal(GoalId),
    /// The measure's value, or with `complement` 1 less that.
    Measure {
        measure: MeasureId,
        complement: bool,
    },
    Requirement(RequirementId),
    /// It is about the initial state alone.
    Truth(bool),
    Number(Rational),
    /// Nothing answers it, for this reason.
    LeftOut(String),
}

impl Foreign {
    pub fn is_added(&self, location: LocationId) -> bool {
        self.locations.get(&location) == Some(&Origin::Added)
    }
}

impl Property {
    pub fn new(name: String, text: &str, goal: Option<GoalId>, reading: Reading) -> Self {
        Self { name, text: text.into(), position: String::new(), goal, reading }
    }

    /// The question that answers it.
    pub fn question(&self) -> Option<QuestionId> {
        match self.reading {
            Reading::Goal(goal) => Some(QuestionId::Goal(goal)),
            Reading::Measure { measure, .. } => Some(QuestionId::Measure(measure)),
            Reading::Requirement(requirement) => Some(QuestionId::Requirement(requirement)),
            Reading::Truth(_) | Reading::Number(_) | Reading::LeftOut(_) => None,
        }
    }
}
