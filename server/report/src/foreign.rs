//! Keeps what an import added out of a report on another tool's file.

use std::collections::BTreeMap;

use pipta_analysis::{Lint, Move};
use pipta_model::{EdgeId, End, EventKind, LocationId, Timeline};
use pipta_syntax::foreign::Origin;

use crate::source::Source;

impl Source<'_> {
    pub(crate) fn origin(&self, location: LocationId) -> Option<&Origin> {
        self.map.foreign.as_ref()?.locations.get(&location)
    }

    pub(crate) fn is_added(&self, edge: EdgeId) -> bool {
        self.origin(self.model.edge(edge).source) == Some(&Origin::Added)
    }

    /// An added edge never moves together with one of the original's.
    pub(crate) fn is_added_step<'a>(&self, mut moves: impl Iterator<Item = &'a Move>) -> bool {
        moves.any(|taken| self.is_added(taken.branch.edge))
    }

    /// Leaves out the added steps, clocks and variables. What an added step gives to a variable of the original, such
    /// as one of several initial values, shows in the next event.
    pub(crate) fn without_added(&self, mut timeline: Timeline) -> Timeline {
        let Some(foreign) = &self.map.foreign else { return timeline };
        let (mut dropped, mut pending) = (Vec::new(), BTreeMap::new());
        timeline.events.retain_mut(|event| {
            pending.extend(event.variables.iter().flatten().copied());
            let renumbered = |index: usize| index - dropped.partition_point(|&other| other < index);
            match &mut event.kind {
                EventKind::Step(index, moves) if self.is_added_step(moves.iter().map(|(taken, _)| taken)) => {
                    dropped.push(*index);
                    return false;
                }
                EventKind::Step(index, _) => *index = renumbered(*index),
                EventKind::Repeat { steps, .. } => *steps = renumbered(steps.start)..renumbered(steps.end),
                EventKind::End(End::Loops { first, last }) => {
                    (*first, *last) = (renumbered(*first), renumbered(*last + 1).saturating_sub(1))
                }
                EventKind::End(End::Deadlock { blocked, stop }) => {
                    blocked.retain(|(edge, _)| !self.is_added(*edge));
                    stop.take_if(|(location, _)| self.origin(*location) == Some(&Origin::Added));
                }
                EventKind::End(_) | EventKind::Trigger => {}
            }
            let changed = std::mem::take(&mut pending).into_iter();
            if let Some(variables) = &mut event.variables {
                *variables = changed.filter(|(variable, _)| !foreign.hidden_variables.contains(variable)).collect();
            }
            event.clocks.retain(|(clock, _)| !foreign.hidden_clocks.contains(clock));
            !matches!(&event.kind, EventKind::Repeat { steps, .. } if steps.is_empty())
        });
        timeline
    }

    pub(crate) fn is_about_added(&self, lint: &Lint) -> bool {
        match lint {
            Lint::DeadEdge(edge) => self.is_added(*edge),
            Lint::Unattainable(branch, _) => self.is_added(branch.edge),
            Lint::Unreachable(location, _) => matches!(self.origin(*location), Some(Origin::Added | Origin::Module)),
            Lint::TimeStops(location, _) => self.origin(*location) == Some(&Origin::Added),
        }
    }
}
