//! Labels, quoted from the model's text.

use pipta_model::{AutomatonId, BranchId, EdgeId};
use pipta_syntax::{Span, ast};

use super::context::Views;
use crate::written;

/// The one of `items`, which are in the order of the text, that starts last at or before `span`.
fn around<T>(items: &[T], span: Span, start: impl Fn(&T) -> u32) -> Option<&T> {
    items[..items.partition_point(|item| start(item) <= span.start)].last()
}

impl Views<'_> {
    pub(super) fn line(&self, span: Span) -> u32 {
        written::line_number(self.snapshot, span)
    }

    /// The span's text on one line, without comments.
    pub(super) fn text(&self, span: Span) -> String {
        written::one_line(self.snapshot, span)
    }

    fn written_automaton(&self, span: Span) -> Option<&ast::Automaton> {
        match around(&self.snapshot.checked.tree.items, span, |item| item.span().start)? {
            ast::Item::Automaton(automaton) => Some(automaton),
            _ => None,
        }
    }

    fn written_edge(&self, id: EdgeId) -> Option<&ast::Edge> {
        let span = self.map.edge(id).whole;
        let location = around(&self.written_automaton(span)?.locations, span, |location| location.span.start)?;
        around(&location.edges, span, |edge| edge.span.start)
    }

    fn binding(&self, binder: &ast::Binder) -> String {
        self.text(binder.name.span.to(binder.range.span()))
    }

    /// `Sender`, or `Node[i in 1..2]`.
    pub(super) fn automaton_heading(&self, id: AutomatonId) -> String {
        let span = self.map.automaton(id).span;
        let family = self.written_automaton(span).and_then(|automaton| automaton.family.as_deref());
        self.text(span) + &family.map(|family| format!("[{}]", self.binding(family))).unwrap_or_default()
    }

    /// `for j in 1..N`.
    pub(super) fn binder(&self, id: EdgeId) -> Option<String> {
        Some(format!("for {}", self.binding(self.written_edge(id)?.binder.as_deref()?)))
    }

    /// What follows `do`.
    pub(super) fn updates(&self, id: BranchId) -> Option<String> {
        let updates = &self.written_edge(id.edge)?.branches.get(id.index)?.updates;
        Some(self.text(updates.first()?.span.to(updates.last()?.span)))
    }
}
