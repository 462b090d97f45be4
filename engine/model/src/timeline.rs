//! A run as it happens: when each step is taken, and what the step changes.

use std::ops::Range;

use crate::{BranchId, ClockId, EdgeId, Interval, LocationId, Rational, VariableId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Timeline {
    pub valuation: Vec<Rational>,
    /// In the order in which they happen. The last is the one [`EventKind::End`].
    pub events: Vec<Event>,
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
    End(End),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// The run has arrived.
    State,
    /// The edge can fire.
    Fires(EdgeId),
    /// The location stops time, at the event's time or else just before it.
    TimeStops { location: LocationId, just_before: bool },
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
