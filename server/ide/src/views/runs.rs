//! The runs that a picture can highlight and replay, each with its timeline.

use std::collections::HashSet;

use pipta_analysis::{self as analysis, Cause, FaultStatus, Lint, ModelError, RunStep, Sequel};
use pipta_model::{BranchId, Timeline};
use pipta_report::{Row, Source};
use pipta_syntax::{Span, show_number};
use serde::Serialize;
use ts_rs::TS;

use super::context::{Range, Values, Views, choice_text};
use super::ids::Ids;

/// The middle of a longer timeline is folded.
const MAX_EVENTS: usize = 60;
/// Repeats are unrolled for the zone explorer only up to this many steps.
const MAX_PATH: usize = 1000;

#[derive(Debug, Serialize, TS)]
pub(super) struct Run {
    title: String,
    /// The place of the diagnostic or goal that the run explains.
    range: Range,
    valuation: Values,
    path: Vec<String>,
    /// For each step, the ids of the locations, edges and branches that the step passes.
    steps: Vec<Vec<String>>,
    timeline: Vec<TimelineRow>,
}

/// A line of a timeline, as text. A cell that has nothing to say is empty.
#[derive(Debug, Serialize, TS)]
struct TimelineRow {
    range: Option<Range>,
    step: String,
    time: String,
    what: String,
    probability: String,
    changes: String,
    reason: String,
}

impl Views<'_> {
    /// One run for each place in the text that has any: errors and inconsistencies first, then goals.
    pub(super) fn runs(&self, ids: &Ids) -> Vec<Run> {
        let source = Source::new(self.snapshot, self.lowered);
        let (mut runs, mut seen) = (Vec::new(), HashSet::new());
        let mut add = |span: Span, title: String, run: &analysis::Run, sequel: Sequel| {
            if seen.insert(span) {
                runs.push(Run { title, ..self.run(ids, &source, span, run, &source.timeline(run, sequel)) });
            }
        };
        match self.snapshot.report.as_ref().map(|report| &report.findings) {
            Some(Err(error @ ModelError::Runtime(runtime))) => {
                let span = source.model_error(error).span;
                let title = format!("to the error on line {}", self.line(span));
                add(span, title, &runtime.run, Sequel::Fires(&source.edges_around(span)));
            }
            Some(Ok(findings)) => {
                for fault in &findings.faults {
                    if let FaultStatus::Cause(Cause { run: Some(run), .. }) = &fault.status {
                        let span = self.map.edge(fault.edge).whole;
                        let title = format!("to the inconsistency on line {}", self.line(span));
                        add(span, title, run, Sequel::Fires(&[fault.edge]));
                    }
                }
                for lint in &findings.lints {
                    if let Lint::TimeStops(location, run) = lint {
                        let span = self.map.location(*location).span;
                        let title = format!("to where time stops on line {}", self.line(span));
                        add(span, title, run, Sequel::TimeStops(*location));
                    }
                }
                for (declared, goal) in self.map.goals.iter().zip(&findings.goals) {
                    if let Some(run) = &goal.run {
                        add(declared.whole, format!("to goal {}", declared.name), run, Sequel::State);
                    }
                }
                for (declared, found) in self.map.requirements.iter().zip(&findings.requirements) {
                    if let Some(run) = &found.counterexample {
                        add(declared.whole, format!("against requirement {}", declared.name), run, Sequel::State);
                    }
                }
            }
            Some(Err(ModelError::EmptyDomain(_))) | None => {}
        }
        runs
    }

    /// The run has no title yet.
    fn run(&self, ids: &Ids, source: &Source, span: Span, run: &analysis::Run, timeline: &Timeline) -> Run {
        let branches = |step: &RunStep| step.moves.iter().map(|taken| taken.branch).collect::<Vec<_>>();
        let passed = |branch: BranchId| {
            let (source, target) = (self.model.edge(branch.edge).source, self.model.branch(branch).target);
            [ids.location(source), ids.edge(branch.edge), ids.branch(branch), ids.location(target)]
        };
        let row = |Row { span, step, time, what, probability, changes, reason, .. }| {
            let range = span.map(|span| self.range(span));
            TimelineRow { range, step, time, what, probability, changes, reason }
        };
        let names = self.map.parameters.iter().map(|named| named.name.clone());
        Run {
            title: String::new(),
            range: self.range(span),
            valuation: names.zip(run.valuation.iter().map(show_number)).collect(),
            path: run.unrolled().take(MAX_PATH.max(run.steps.len())).map(|step| choice_text(branches(step))).collect(),
            steps: run.steps.iter().map(|step| branches(step).into_iter().flat_map(passed).collect()).collect(),
            timeline: source.rows(timeline, MAX_EVENTS).into_iter().map(row).collect(),
        }
    }
}
