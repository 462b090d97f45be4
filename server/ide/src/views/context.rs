//! What all views share: the text that they show, positions, valuations and choices.

use std::collections::BTreeMap;

use pipta_analysis::{Findings, ModelError};
use pipta_model::{BranchId, EdgeId, Model, Rational, whole};
use pipta_polyhedra::LimitReached;
use pipta_report::{self as report, Snapshot, Source, Words};
use pipta_syntax::{Lowered, SourceMap, Span};
use serde::Serialize;
use ts_rs::TS;

/// A place in the text, in the convention of whoever asked.
#[derive(Clone, Copy, Debug, Serialize, TS)]
#[serde(untagged)]
pub enum Position {
    Editor {
        line: u32,
        character: u32,
    },
    #[ts(skip)]
    Terminal(report::Position),
}

#[derive(Clone, Copy, Debug, Serialize, TS)]
pub(super) struct Range {
    start: Position,
    end: Position,
}

/// Why there is nothing to show, as a sentence for the user.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Problem(pub(super) String);

impl From<LimitReached> for Problem {
    fn from(stop: LimitReached) -> Self {
        Self(format!("No answer, as {stop}."))
    }
}

/// Exact numbers as text, by the name of their parameter.
pub type Values = BTreeMap<String, String>;

/// The views of one text that has no errors.
pub struct Views<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) lowered: &'a Lowered,
    pub(super) model: &'a Model,
    pub(super) map: &'a SourceMap,
    pub(super) words: Words<'a>,
    pub(super) position: &'a dyn Fn(u32) -> Position,
}

impl<'a> Views<'a> {
    pub fn new(snapshot: &'a Snapshot, lowered: &'a Lowered, position: &'a dyn Fn(u32) -> Position) -> Self {
        Self { snapshot, lowered, model: &lowered.model, map: &lowered.map, words: Words::new(lowered), position }
    }

    pub fn of(snapshot: &'a Snapshot, position: &'a dyn Fn(u32) -> Position) -> Result<Self, Problem> {
        let lowered = snapshot.lowered().ok_or_else(|| Problem("The text has errors.".into()))?;
        Ok(Self::new(snapshot, lowered, position))
    }

    pub(super) fn range(&self, span: Span) -> Range {
        Range { start: (self.position)(span.start), end: (self.position)(span.end) }
    }

    pub(super) fn findings(&self) -> Result<&'a Findings, Problem> {
        let report = self.snapshot.report.as_deref().ok_or_else(|| Problem("This text is not analysed yet.".into()))?;
        report.findings.as_ref().map_err(|error| self.model_error(error))
    }

    pub(super) fn model_error(&self, error: &ModelError) -> Problem {
        let diagnostic = Source::new(self.snapshot, self.lowered).model_error(error);
        Problem(format!("Line {}: {}.", self.line(diagnostic.span), diagnostic.message))
    }

    /// The given values, and the fallback's for the other parameters. Names that an edit has removed are ignored.
    pub(super) fn valuation(
        &self,
        given: Option<&Values>,
        fallback: Option<&[Rational]>,
    ) -> Result<Vec<Rational>, Problem> {
        let value = |(index, name): (usize, &&str)| match (given.and_then(|given| given.get(*name)), fallback) {
            (Some(text), _) => self.value(index, text),
            (None, Some(fallback)) => Ok(fallback[index].clone()),
            (None, None) => Err(Problem(format!("{name} needs a value."))),
        };
        self.words.parameters.iter().enumerate().map(value).collect()
    }

    fn value(&self, parameter: usize, text: &str) -> Result<Rational, Problem> {
        let (name, number) = (self.words.parameters[parameter], pipta_syntax::parse_number(text.trim()));
        match self.model.whole.iter().find(|(id, _)| id.index() == parameter) {
            Some((_, range)) => {
                number.filter(|number| whole(number).is_some_and(|number| range.contains(&number))).ok_or_else(|| {
                    Problem(format!("{name} must be a whole number from {} to {}.", range.start(), range.end()))
                })
            }
            None => number.filter(|number| *number >= Rational::default()).ok_or_else(|| {
                Problem(format!("{name} must be a number that is not negative, such as 2, 0.5 or 3/2."))
            }),
        }
    }

    /// The valuation, in the numbers of the geometry.
    pub(super) fn point(
        &self,
        given: Option<&Values>,
        fallback: &[pipta_polyhedra::Rational],
    ) -> Result<Vec<pipta_polyhedra::Rational>, Problem> {
        let fallback: Vec<_> = fallback.iter().map(|value| value.to_big()).collect();
        Ok(self.valuation(given, Some(&fallback))?.iter().map(Into::into).collect())
    }
}

/// An outcome as text that a client hands back: `3.0+7.1` for branch 0 of edge 3 with branch 1 of edge 7.
pub(super) fn choice_text(branches: impl IntoIterator<Item = BranchId>) -> String {
    branches.into_iter().map(|branch| format!("{}.{}", branch.edge.0, branch.index)).collect::<Vec<_>>().join("+")
}

/// `None` unless it names branches of this model; it may come from before an edit.
pub(super) fn parse_choice(model: &Model, text: &str) -> Option<Vec<BranchId>> {
    let branch = |part: &str| {
        let (edge, index) = part.split_once('.')?;
        let branch = BranchId { edge: EdgeId(edge.parse().ok()?), index: index.parse().ok()? };
        model.edges.get(branch.edge.index())?.branches.get(branch.index).map(|_| branch)
    };
    text.split('+').map(branch).collect()
}
