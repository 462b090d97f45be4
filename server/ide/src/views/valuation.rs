//! One valuation: its verdicts, and an implementation there.

use std::sync::Arc;

use itertools::Itertools;
use pipta_analysis::{self as analysis, FaultStatus, Limits, ModelError, NoImplementation, Verdict};
use pipta_model::{EdgeId, GoalId, QuestionId};
use pipta_report::{self as report, json};
use serde::Serialize;
use ts_rs::TS;

use super::context::{Problem, Range, Values, Views};

#[derive(Debug, Serialize, TS)]
pub struct AtValuation {
    consistency: json::Verdict,
    goals: Vec<Goal>,
    causes: Vec<Cause>,
}

#[derive(Debug, Serialize, TS)]
struct Goal {
    name: String,
    verdict: json::Verdict,
}

#[derive(Debug, Serialize, TS)]
struct Cause {
    text: String,
    range: Range,
}

#[derive(Debug, Serialize, TS)]
pub struct Implementation {
    text: String,
}

fn outside() -> Problem {
    Problem("These values are outside the model's domain.".into())
}

impl Views<'_> {
    pub fn at_valuation(&self, values: Option<&Values>, limits: &Limits) -> Result<AtValuation, Problem> {
        let model = Arc::new(analysis::at_valuation(self.model, &self.valuation(values, None)?));
        let only = Some((0..model.goals.len()).map(GoalId::new).map(QuestionId::Goal).collect());
        let findings =
            analysis::analyse(&model, &Limits { only, ..limits.clone() }).findings.map_err(|error| match error {
                ModelError::EmptyDomain(_) => outside(),
                ModelError::Runtime(_) => self.model_error(&error),
            })?;
        let goal = |(index, goal): (usize, &analysis::GoalAnswer)| Goal {
            name: self.map.goal(GoalId::new(index)).name.clone(),
            verdict: goal.answer.verdict().into(),
        };
        let causes = findings.faults.iter().filter(|fault| matches!(fault.status, FaultStatus::Cause(_)));
        let causes = causes.map(|fault| (fault.edge, self.map.edge(fault.edge).whole)).unique_by(|(_, span)| *span);
        Ok(AtValuation {
            consistency: findings.consistency.verdict().into(),
            goals: findings.goals.iter().enumerate().map(goal).collect(),
            causes: causes.map(|(edge, span)| Cause { text: self.cause(edge), range: self.range(span) }).collect(),
        })
    }

    fn cause(&self, edge: EdgeId) -> String {
        format!("line {}: {}", self.line(self.map.edge(edge).distribution), self.words.fault(edge, None))
    }

    /// Without values, at a witness of the document's own analysis.
    pub fn implement(
        &self,
        values: Option<&Values>,
        goal: Option<&str>,
        limits: &Limits,
    ) -> Result<Implementation, Problem> {
        let find = |name: &str| {
            let found = (0..self.model.goals.len()).map(GoalId::new).find(|goal| self.map.goal(*goal).name == name);
            found.ok_or_else(|| Problem(format!("There is no goal {name}.")))
        };
        let goal = goal.map(find).transpose()?;
        let valuation = match values {
            Some(_) => self.valuation(values, None)?,
            None if self.model.parameters == 0 => Vec::new(),
            None => self.witness(goal)?,
        };
        let found = analysis::implement(&self.lowered.model, &valuation, goal, limits).map_err(|why| match why {
            NoImplementation::Error(error) => self.model_error(&error),
            NoImplementation::OutsideDomain => outside(),
            NoImplementation::Inconsistent { edge, .. } => {
                Problem(format!("There is no implementation; see {}.", self.cause(edge)))
            }
            NoImplementation::GoalNotDiscrete => {
                Problem("An implementation is built only for a goal on locations and variables.".into())
            }
            NoImplementation::GoalUnreachable => Problem("No implementation at these values reaches the goal.".into()),
            NoImplementation::Stopped(stop) => stop.into(),
        })?;
        Ok(Implementation {
            text: report::implementation::print(self.lowered, &self.words.valuation(&valuation), &found),
        })
    }

    fn witness(&self, goal: Option<GoalId>) -> Result<analysis::Valuation, Problem> {
        let findings = self.findings()?;
        let answer = goal.map_or(&findings.consistency, |goal| &findings.goals[goal.index()].answer);
        let reason = match (answer.verdict(), goal) {
            (Verdict::Never, None) => "There is no implementation, as the model is never consistent.",
            (Verdict::Never, Some(_)) => "No implementation reaches the goal.",
            _ => {
                "No valuation with an implementation is known yet. Analyse longer, or choose one in the parameter map."
            }
        };
        answer.witness.clone().ok_or_else(|| Problem(reason.into()))
    }
}
