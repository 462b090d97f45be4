//! Keeps what an import added out of a report on another tool's file.

use std::collections::BTreeMap;

use pipta_analysis::{Lint, Move};
use pipta_model::{EdgeId, LocationId};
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
    pub(crate) fn is_added_step(&self, moves: &[Move]) -> bool {
        moves.iter().any(|taken| self.is_added(taken.branch.edge))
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
