//! A model beside its text, which turns ids into places.

use std::collections::BTreeMap;

use pipta_model::{EdgeId, Model};
use pipta_polyhedra::Budget;
use pipta_syntax::{ColumnUnit, LineIndex, Lowered, Names, SourceMap, Span};
use serde::Serialize;

use crate::snapshot::Snapshot;
use crate::words::{self, Words};

/// Enough to time some 20,000 steps. No limit of the analysis covers this work, and an editor has it done at each edit.
const TIMING_CHECKS: u32 = 250_000;

/// A model with the text that it came from.
pub struct Source<'a> {
    pub(crate) snapshot: &'a Snapshot,
    pub(crate) text: &'a str,
    pub(crate) lines: &'a LineIndex,
    pub(crate) names: &'a Names,
    pub(crate) model: &'a Model,
    pub(crate) map: &'a SourceMap,
    pub(crate) words: Words<'a>,
    /// For the times of all the runs that are shown with this source.
    pub(crate) timing: Budget,
}

impl<'a> Source<'a> {
    pub fn new(snapshot: &'a Snapshot, lowered: &'a Lowered) -> Self {
        let (text, lines) = (&*snapshot.text, &*snapshot.lines);
        Self {
            snapshot,
            text,
            lines,
            names: &snapshot.checked.names,
            model: &lowered.model,
            map: &lowered.map,
            words: Words::new(lowered),
            timing: Budget::unlimited().for_checks(TIMING_CHECKS),
        }
    }

    /// "line 9" or "lines 9 and 12".
    pub(crate) fn lines(&self, spans: impl IntoIterator<Item = Span>) -> String {
        let mut lines: Vec<_> = spans.into_iter().map(|span| self.lines.line(span.start) + 1).collect();
        lines.sort_unstable();
        lines.dedup();
        format!("{} {}", if lines.len() == 1 { "line" } else { "lines" }, words::list(&lines))
    }

    /// The edges whose text holds the span.
    pub fn edges_around(&self, span: Span) -> Vec<EdgeId> {
        self.model.edge_ids().filter(|edge| self.map.edge(*edge).whole.covers(span)).collect()
    }

    /// Where a diagnostic about the whole model goes.
    pub(crate) fn anywhere(&self) -> Span {
        self.map.automata.first().map_or(Span::default(), |automaton| automaton.span)
    }
}

/// A place for a terminal or a script. Both numbers count from 1, and the column in characters.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

impl Position {
    pub fn new(lines: &LineIndex, offset: u32) -> Self {
        let position = lines.position(offset, ColumnUnit::Chars);
        Self { line: position.line + 1, column: position.column + 1 }
    }
}

/// A family or a `for` gives one piece of text many ids; it gets one diagnostic.
pub fn by_span<T>(items: impl IntoIterator<Item = T>, span: impl Fn(&T) -> Span) -> BTreeMap<Span, Vec<T>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    items.into_iter().for_each(|item| groups.entry(span(&item)).or_default().push(item));
    groups
}
