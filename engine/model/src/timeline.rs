//! A run as it happens: when each step is taken, and what the step changes.

use std::ops::Range;

use crate::{AutomatonId, BranchId, ClockId, EdgeId, Interval, LocationId, Rational, Site, VariableId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Timeline {
    pub valuation: Vec<Rational>,
    /// In the order in which they happen. The last is the one [`EventKind::End`].
    pub events: Vec<Event>,
}

impl Timeline {
    /// Whether it ends in a deadlock, or with how the run goes on for ever.
    pub fn says_how_it_goes_on(&self) -> bool {
        let end = self.events.last().map(|event| &event.kind);
        matches!(end, Some(EventKind::End(End::Deadlock { .. } | End::Waits | End::Loops { .. } | End::GoesOn)))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    pub kind: EventKind,
    /// The time since the run began. `None` in every event if no times were found.
    pub time: Option<Rational>,
    /// The variables that the event changes, with their new values; at the end, all that the run has changed. `None`
    /// after a repeat whose effect is not known.
    pub variables: Option<Vec<(VariableId, i64)>>,
    /// The clocks that a step resets; at the end, the clocks that the last guard or invariant reads.
    pub clocks: Vec<(ClockId, Rational)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum EventKind {
    /// The run's step with this index. A step in a repeat is listed once, as it is first taken.
    /// Each move has its branch's interval, as that reads in the state before the step.
    Step(usize, Vec<(Move, Interval)>),
    /// The steps with these indices have now been taken `times` times in all.
    Repeat {
        steps: Range<usize>,
        times: u64,
    },
    /// The first condition of a `leads to` holds, and the second never does from here on.
    Trigger,
    End(End),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    /// The run has arrived.
    State,
    /// The edge can fire.
    Fires(EdgeId),
    /// The location stops time, at the event's time or else just before it.
    TimeStops { location: LocationId, just_before: bool },
    /// No step can fire any more. `stop` has the location that stops time, and when.
    Deadlock { blocked: Vec<(EdgeId, Blocker)>, stop: Option<(LocationId, Rational)> },
    /// Time passes for ever, although a step could fire.
    Waits,
    /// The steps with these indices can be taken again and again, for ever.
    Loops { first: usize, last: usize },
    /// The run can go on for ever, but no loop was found for it.
    GoesOn,
}

/// Why an edge can fire neither now nor later.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blocker {
    /// The variables or parameters make its guard false.
    Guard,
    /// A clock is past this comparison.
    Late(Site),
    /// Time stops before this comparison holds.
    Early(Site),
    /// Its comparisons, and those of its partners, never hold at the same time.
    Apart,
    /// This automaton has no edge on the action that can fire.
    Partner(AutomatonId),
    /// After one of the outcomes this location's invariant would not hold.
    Invariant(LocationId),
    /// This location must be left first.
    Committed(LocationId),
}

/// One automaton's part in a step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Move {
    pub branch: BranchId,
    /// On the run to an inconsistency: why this branch cannot be given probability 0.
    pub forced: Option<Forced>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Forced {
    /// The edge has no other branch.
    Only,
    /// The branch's own lower bound is positive.
    LowerBound(Rational),
    /// The other branches add up to at most this.
    OthersAtMost(Rational),
    /// The branch could be 0, but only in favour of outcomes that lead to an inconsistency too; these branches are in them.
    Alternatives(Vec<BranchId>),
}
