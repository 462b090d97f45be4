//! Diagnostics on goals.

use pipta_analysis::{Findings, Obstacle, Verdict};
use pipta_model::{GoalId, Property, QuestionId};
use pipta_syntax::{Diagnostic, Severity};

use crate::codes;
use crate::source::Source;
use crate::undecided::Stopped;

pub(crate) fn diagnostics(source: &Source, findings: &Findings, stop: Option<Stopped>) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    for (index, (goal, found)) in source.model.goals.iter().zip(&findings.goals).enumerate() {
        if !source.snapshot.asks(QuestionId::Goal(GoalId::new(index))) {
            continue;
        }
        let declared = source.map.goal(GoalId::new(index));
        let (name, span, answer) = (&declared.name, declared.span, &found.answer);
        let [does, does_not] = match goal.property {
            Property::Forever(_) => ["holds", "never holds"],
            _ => ["is reached", "is never reached"],
        };
        if goal.never && !answer.holds.region.is_empty() {
            let message = format!("goal `{name}` is marked `never`, but {does}{}", source.words.when(&answer.holds));
            let warning = Diagnostic::new(&codes::NEVER_GOAL_REACHED, Severity::Warning, span, message);
            diagnostics.push(found.run.iter().fold(warning, |warning, run| source.with_run(warning, run)));
        }
        if !goal.never && answer.verdict() == Verdict::Never {
            let why = match found.obstacle {
                _ if findings.consistency.verdict() == Verdict::Never => ": the model is never consistent".to_owned(),
                Some(obstacle) => format!(": {}", reason(obstacle)),
                None => String::new(),
            };
            let message = format!("goal `{name}` {does_not}{why}");
            diagnostics.push(Diagnostic::new(&codes::GOAL_NEVER_REACHED, Severity::Warning, span, message));
        }
        if let Some(stop) = stop.filter(|_| !answer.exact) {
            let goal = format!("goal `{name}`");
            diagnostics.push(if found.met {
                stop.met(span, &goal)
            } else {
                stop.undecided(span, &goal, answer, &source.words.goal(answer))
            });
        }
    }
    diagnostics
}

/// Why a goal or location is never reached.
pub fn reason(obstacle: Obstacle) -> &'static str {
    match obstacle {
        Obstacle::Structure => "no run leads there, even with the clocks ignored",
        Obstacle::Time => "time rules it out, since guards and invariants block every run there",
        Obstacle::Intervals => "the intervals rule it out, since they give no run there a positive probability",
        Obstacle::Consistency => {
            "consistency rules it out, since every run there must get probability 0 to avoid a faulty edge"
        }
    }
}
