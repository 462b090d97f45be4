//! Timelines in words: as the rows of a table, and as the labels of a diagnostic.

use std::collections::BTreeMap;
use std::sync::Arc;

use pipta_analysis::{Run, Sequel};
use pipta_model::{AutomatonId, BranchId, EdgeId, End, Event, EventKind, Forced, Interval, Move, Timeline};
use pipta_syntax::{Diagnostic, Label, Span, show_number};

use crate::snapshot::Snapshot;
use crate::source::Source;
use crate::words::{self, numbered};

/// How many events a person is shown before the middle of a run is folded.
pub const SHOWN_EVENTS: usize = 15;
/// A row names at most this many variables and clocks.
const MAX_CHANGES: usize = 12;

/// A line of a timeline. A joint step has one for each automaton, with that automaton's values. The first
/// also has the step's number and time, and the shared values.
#[derive(Default)]
pub struct Row {
    /// `None` for a row that is about no one place in the text.
    pub span: Option<Span>,
    /// The row stands for many steps, and its span is that of the first.
    pub is_summary: bool,
    /// `3`, `end` or nothing.
    pub step: String,
    pub time: String,
    /// `Sender: Wait -> Lost on send`.
    pub what: String,
    pub probability: String,
    /// `n = 2, x = 0`.
    pub changes: String,
    /// Why the outcome cannot be avoided.
    pub reason: String,
    /// All of the above as one sentence.
    pub sentence: String,
}

/// The diagnostic's labels, after one for each row of its run.
pub fn related(snapshot: &Snapshot, diagnostic: &Diagnostic) -> Vec<Label> {
    let Some((lowered, timeline)) = snapshot.lowered().zip(diagnostic.timeline.as_ref()) else {
        return diagnostic.labels.clone();
    };
    let rows = Source::new(snapshot, lowered).rows(timeline, SHOWN_EVENTS).into_iter();
    // The diagnostic's own message says what happens at the end, unless the run goes on or is stuck there.
    let is_shown = |row: &Row| row.step != "end" || timeline.says_how_it_goes_on();
    let steps =
        rows.filter(is_shown).map(|row| Label { span: row.span.unwrap_or(diagnostic.span), message: row.sentence });
    steps.chain(diagnostic.labels.iter().cloned()).collect()
}

impl Source<'_> {
    pub fn timeline(&self, run: &Run, sequel: Sequel) -> Timeline {
        self.without_added(pipta_analysis::timeline(self.model, run, sequel, &self.timing))
    }

    /// Gives the diagnostic a run that ends with its last step.
    pub fn with_run(&self, diagnostic: Diagnostic, run: &Run) -> Diagnostic {
        self.with_timeline(diagnostic, self.timeline(run, Sequel::State))
    }

    /// The diagnostic's help says at which valuation the run is, and with which values it ends.
    pub fn with_timeline(&self, mut diagnostic: Diagnostic, timeline: Timeline) -> Diagnostic {
        let valuation = self.words.valuation(&timeline.valuation);
        let mut help = Vec::from_iter(diagnostic.help.take());
        match (timeline.events.len() > 1 || timeline.says_how_it_goes_on(), valuation.is_empty()) {
            (false, true) => help.push("This happens in the initial state.".into()),
            (false, false) => help.push(format!("This happens in the initial state, at {valuation}.")),
            (true, true) => {}
            (true, false) => help.push(format!("The run shown is at {valuation}.")),
        }
        let last = timeline
            .events
            .last()
            .map(|end| self.changes(&Event { clocks: Vec::new(), ..end.clone() }, None, |_| true));
        let steps = timeline.events.iter().filter_map(step_of).count();
        if timeline.events.len() > SHOWN_EVENTS + 2 {
            help.push(format!("The middle of the run's {} is folded.", words::count(steps, "step")));
        }
        help.extend(
            last.filter(|values| !values.is_empty() && !timeline.says_how_it_goes_on())
                .map(|values| format!("The run ends at {values}.")),
        );
        Diagnostic {
            help: (!help.is_empty()).then(|| help.join(" ")),
            timeline: Some(Arc::new(timeline)),
            ..diagnostic
        }
    }

    /// Past `most` events, one row stands for the middle: the start says where a run comes from, and the end what happens.
    pub fn rows(&self, timeline: &Timeline, most: usize) -> Vec<Row> {
        let events = &timeline.events[..];
        let rows = |events: &[Event]| events.iter().flat_map(|event| self.event(timeline, event)).collect::<Vec<_>>();
        if events.len() <= most + 2 {
            return rows(events);
        }
        let (head, rest) = events.split_at(most / 3);
        let (middle, tail) = rest.split_at(events.len() - most);
        let parts = middle.chunk_by(|a, b| a.kind != EventKind::Trigger && b.kind != EventKind::Trigger);
        let middle = parts.flat_map(|part| if part.len() == 1 { rows(part) } else { vec![self.folded(part)] });
        rows(head).into_iter().chain(middle).chain(rows(tail)).collect()
    }

    /// Has the time and values after the last of the events.
    fn folded(&self, events: &[Event]) -> Row {
        let steps: Vec<_> = events.iter().filter_map(step_of).collect();
        let variables: BTreeMap<_, _> = events.iter().flat_map(|event| event.variables.clone()).flatten().collect();
        let last = &events[events.len() - 1];
        let variables = last.variables.as_ref().map(|_| variables.into_iter().collect());
        let row = self.row(&Event { variables, clocks: Vec::new(), ..last.clone() });
        let repeats = if steps.len() < events.len() { ", with repeats" } else { "" };
        let (what, span) = match (steps.first(), steps.last()) {
            (Some((first, branch)), Some((last, _))) => {
                (format!("{}{repeats}", numbered(*first..last + 1)), Some(self.map.branch(*branch).whole))
            }
            _ => ("repeats".into(), None),
        };
        let sentence = format!("{what}, not shown{}", row.outcome(", until"));
        Row { span, is_summary: true, step: "…".into(), what, sentence, ..row }
    }

    /// A row with the event's time and changes. Without clocks no time passes.
    fn row(&self, event: &Event) -> Row {
        let time = event.time.as_ref().filter(|_| self.model.clocks > 0).map(show_number).unwrap_or_default();
        Row { time, changes: self.changes(event, None, |_| true), ..Row::default() }
    }

    fn event(&self, timeline: &Timeline, event: &Event) -> Vec<Row> {
        let row = self.row(event);
        match &event.kind {
            EventKind::Step(index, moves) => {
                let movers: Vec<_> =
                    moves.iter().map(|(taken, _)| Some(self.model.automaton_of(taken.branch.edge))).collect();
                let mut first = Some(Row { step: (index + 1).to_string(), ..row });
                let rows = moves.iter().zip(&movers).map(|(taken, mover)| {
                    let is_own = |owner| owner == *mover || first.is_some() && !movers.contains(&owner);
                    let changes = self.changes(event, *mover, is_own);
                    self.moved(index + 1, taken, Row { changes, ..first.take().unwrap_or_default() })
                });
                rows.collect()
            }
            EventKind::Repeat { steps, times } => {
                let first = timeline.events.iter().filter_map(step_of).find(|(index, _)| *index == steps.start);
                let what = format!("{}, {}", numbered(steps.clone()), words::count(*times, "time"));
                let sentence = format!("{what}{}", row.outcome(", until"));
                vec![Row {
                    span: first.map(|(_, branch)| self.map.branch(branch).whole),
                    is_summary: true,
                    what,
                    sentence,
                    ..row
                }]
            }
            EventKind::End(end) => {
                let (span, what) = self.end(end);
                let sentence = format!("{what}{}", row.outcome(" at"));
                [Row { span, step: "end".into(), what, sentence, ..row }].into_iter().chain(self.blocked(end)).collect()
            }
            EventKind::Trigger => {
                let what = String::from("from here the response is awaited");
                vec![Row { sentence: format!("{what}{}", row.outcome(" at")), what, ..row }]
            }
        }
    }

    /// A row for each edge of a deadlock.
    fn blocked(&self, end: &End) -> Vec<Row> {
        let End::Deadlock { blocked, .. } = end else { return Vec::new() };
        let row = |&(edge, blocker): &_| {
            let (what, reason) = (self.edge_from(edge), format!("blocked: {}", self.blocker(blocker)));
            let (span, sentence) = (Some(self.map.edge(edge).head), format!("{what} is {reason}"));
            Row { span, what, reason, sentence, ..Row::default() }
        };
        let more = blocked
            .len()
            .checked_sub(MAX_CHANGES + 1)
            .map(|more| format!("and {}", words::count(more + 1, "other edge")));
        let more = more.map(|what| Row { sentence: what.clone(), what, ..Row::default() });
        blocked.iter().take(MAX_CHANGES).map(row).chain(more).collect()
    }

    fn moved(&self, number: usize, (Move { branch, forced }, interval): &(Move, Interval), row: Row) -> Row {
        let name = |location| &self.map.location(location).short;
        let (source, target) = (name(self.model.edge(branch.edge).source), name(self.model.branch(*branch).target));
        let (automaton, probability) = (self.automaton(branch.edge), self.words.probability(*branch, interval));
        let on = self.action(branch.edge).map(|action| format!(" on {action}")).unwrap_or_default();
        let with =
            probability.as_ref().map(|probability| format!(" with probability {probability}")).unwrap_or_default();
        let reason = forced.as_ref().and_then(|forced| self.reason(forced)).unwrap_or_default();
        let why = if reason.is_empty() { String::new() } else { format!("; {reason}") };
        Row {
            span: Some(self.map.branch(*branch).whole),
            what: format!("{automaton}: {source} -> {target}{on}"),
            sentence: format!("step {number}: {automaton} goes to {target}{on}{with}{}{why}", row.outcome(" at")),
            probability: probability.unwrap_or_default(),
            reason,
            ..row
        }
    }

    /// Why a branch cannot be avoided; `None` where that is plain.
    pub(crate) fn reason(&self, forced: &Forced) -> Option<String> {
        Some(match forced {
            Forced::Only => return None,
            Forced::LowerBound(low) => format!("this cannot be 0, as it is at least {}", show_number(low)),
            Forced::OthersAtMost(sum) => {
                format!("this cannot be 0, as the other branches add up to at most {}", show_number(sum))
            }
            Forced::Alternatives(others) if others.is_empty() => {
                "this can be 0 only in favour of outcomes that are inconsistent too".into()
            }
            Forced::Alternatives(others) => {
                let lines = self.lines(others.iter().map(|other| self.map.branch(*other).whole));
                format!("this can be 0 only in favour of {lines}, where an inconsistency follows too")
            }
        })
    }

    pub(crate) fn automaton(&self, edge: EdgeId) -> &str {
        &self.map.automaton(self.model.automaton_of(edge)).name
    }

    /// The edge's action or label.
    pub(crate) fn action(&self, edge: EdgeId) -> Option<&str> {
        self.map.edge(edge).label.as_deref()
    }

    /// The new values of the variables and clocks whose owner is `wanted`. Those of `mover` go by their short names.
    fn changes(
        &self,
        event: &Event,
        mover: Option<AutomatonId>,
        wanted: impl Fn(Option<AutomatonId>) -> bool,
    ) -> String {
        let variables =
            event.variables.iter().flatten().map(|&(id, value)| (self.map.variable(id), self.words.value(id, value)));
        let clocks = event.clocks.iter().map(|(id, value)| (self.map.clock(*id), show_number(value)));
        let mut changes = variables.chain(clocks).filter(|(named, _)| wanted(named.owner)).map(|(named, value)| {
            format!("{} = {value}", if named.owner == mover { &named.short } else { self.map.display(named) })
        });
        let mut shown: Vec<_> = changes.by_ref().take(MAX_CHANGES).collect();
        shown.extend(Some(changes.count()).filter(|more| *more > 0).map(|more| format!("and {more} more")));
        shown.join(", ")
    }
}

impl Row {
    /// ` at time 2 (n = 1, x = 0)`, or as much of that as there is.
    fn outcome(&self, preposition: &str) -> String {
        let time = if self.time.is_empty() { String::new() } else { format!("{preposition} time {}", self.time) };
        if self.changes.is_empty() { time } else { format!("{time} ({})", self.changes) }
    }
}

/// A step's index, and one of its branches.
fn step_of(event: &Event) -> Option<(usize, BranchId)> {
    let EventKind::Step(index, moves) = &event.kind else { return None };
    Some((*index, moves.first()?.0.branch))
}
