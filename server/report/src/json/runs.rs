//! Runs and their timelines, for scripts.

use pipta_analysis as analysis;
use pipta_model::{self as model, BranchId, End, EventKind, Rational};
use pipta_syntax::Span;
use serde::Serialize;

use crate::source::{Position, Source};
use crate::words::ByName;

/// A `run` lists a step each time that it is taken, so a run of more steps has only its timeline.
const MAX_STEPS: usize = 100_000;

#[derive(Serialize)]
pub(super) struct Run {
    valuation: ByName<String>,
    steps: Vec<Vec<Move>>,
}

#[derive(Serialize)]
struct Move {
    automaton: String,
    from: String,
    to: String,
    line: u32,
}

#[derive(Serialize)]
pub struct Timeline {
    valuation: ByName<String>,
    events: Vec<Event>,
}

#[derive(Serialize)]
struct Event {
    #[serde(flatten)]
    kind: Kind,
    time: Option<String>,
    variables: Option<ByName<String>>,
    clocks: ByName<String>,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Kind {
    Step {
        step: usize,
        moves: Vec<Outcome>,
    },
    Repeat {
        first: usize,
        last: usize,
        times: u64,
    },
    Trigger,
    End {
        text: String,
        line: Option<u32>,
        ending: &'static str,
        #[serde(skip_serializing_if = "Option::is_none")]
        first: Option<usize>,
        #[serde(skip_serializing_if = "Option::is_none")]
        blocked: Option<Vec<Blocked>>,
    },
}

#[derive(Serialize)]
struct Blocked {
    automaton: String,
    action: Option<String>,
    line: u32,
    reason: String,
}

#[derive(Serialize)]
struct Outcome {
    #[serde(flatten)]
    taken: Move,
    action: Option<String>,
    probability: Interval,
    reason: Option<String>,
}

#[derive(Serialize)]
struct Interval {
    low: String,
    high: String,
}

impl Source<'_> {
    pub(super) fn run_json(&self, run: &analysis::Run) -> Option<Run> {
        (run.repeats.is_empty() || run.unrolled().nth(MAX_STEPS).is_none()).then(|| {
            let steps = run.unrolled().filter(|step| !self.is_added_step(step.moves.iter()));
            let steps = steps.map(|step| step.moves.iter().map(|taken| self.taken(taken.branch)).collect());
            Run { valuation: self.words.exact(&run.valuation), steps: steps.collect() }
        })
    }

    pub fn timeline_json(&self, timeline: &model::Timeline) -> Timeline {
        let variable = |(id, value)| (self.map.display(self.map.variable(id)).to_owned(), self.words.value(id, value));
        let clock = |(id, value): &(_, Rational)| (self.map.display(self.map.clock(*id)).to_owned(), value.to_string());
        let event = |event: &'_ model::Event| Event {
            kind: self.kind(&event.kind),
            time: event.time.as_ref().map(Rational::to_string),
            variables: event.variables.as_ref().map(|changes| changes.iter().copied().map(variable).collect()),
            clocks: event.clocks.iter().map(clock).collect(),
        };
        Timeline {
            valuation: self.words.exact(&timeline.valuation),
            events: timeline.events.iter().map(event).collect(),
        }
    }

    fn kind(&self, kind: &EventKind) -> Kind {
        match kind {
            EventKind::Step(index, moves) => {
                Kind::Step { step: index + 1, moves: moves.iter().map(|taken| self.outcome(taken)).collect() }
            }
            EventKind::Repeat { steps, times } => {
                Kind::Repeat { first: steps.start + 1, last: steps.end, times: *times }
            }
            EventKind::Trigger => Kind::Trigger,
            EventKind::End(end) => self.end_json(end),
        }
    }

    fn end_json(&self, end: &End) -> Kind {
        let line = |span: Span| Position::new(self.lines, span.start).line;
        let edge = |&(edge, blocker): &_| Blocked {
            automaton: self.automaton(edge).to_owned(),
            action: self.action(edge).map(String::from),
            line: line(self.map.edge(edge).head),
            reason: self.blocker(blocker),
        };
        let (ending, first, blocked) = match end {
            End::State => ("state", None, None),
            End::Fires(_) => ("fires", None, None),
            End::TimeStops { .. } => ("time-stops", None, None),
            End::Deadlock { blocked, .. } => ("deadlock", None, Some(blocked.iter().map(edge).collect())),
            End::Waits => ("waits", None, None),
            End::Loops { first, .. } => ("loop", Some(first + 1), None),
            End::GoesOn => ("goes-on", None, None),
        };
        let (span, text) = self.end(end);
        Kind::End { text, line: span.map(line), ending, first, blocked }
    }

    fn outcome(&self, (model::Move { branch, forced }, interval): &(model::Move, model::Interval)) -> Outcome {
        let model::Interval { low, high } = interval;
        Outcome {
            taken: self.taken(*branch),
            action: self.action(branch.edge).map(String::from),
            probability: Interval { low: low.to_string(), high: high.to_string() },
            reason: forced.as_ref().and_then(|forced| self.reason(forced)),
        }
    }

    fn taken(&self, branch: BranchId) -> Move {
        Move {
            automaton: self.automaton(branch.edge).to_owned(),
            from: self.map.location(self.model.edge(branch.edge).source).short.clone(),
            to: self.map.location(self.model.branch(branch).target).short.clone(),
            line: Position::new(self.lines, self.map.branch(branch).whole.start).line,
        }
    }
}
