//! Whether an unknown name could stand for something, so that no fix trades one error for another.

use super::typer::{Context, Guess, Typed, Typer};
use crate::ast::{Item, Tree};
use crate::diagnostic::Sink;
use crate::{Names, Span};

pub(crate) struct Trial<'a> {
    pub text: &'a str,
    pub tree: &'a Tree,
    pub names: &'a Names,
    pub typed: &'a Typed<'a>,
}

/// The one of `nodes`, which are in the order of the text, that covers `place`.
fn around<T>(nodes: &[T], span: impl Fn(&T) -> Span, place: Span) -> Option<&T> {
    nodes.get(nodes.partition_point(|node| span(node).end < place.end)).filter(|node| span(node).covers(place))
}

impl Trial<'_> {
    /// Whether the statement around `place` has no more errors with the guess than without.
    pub fn fits(&self, place: Span, guess: Guess) -> bool {
        self.errors(place, Some(guess)) <= self.errors(place, None)
    }

    fn errors(&self, place: Span, guess: Option<Guess>) -> usize {
        let mut sink = Sink::default();
        let mut typer = Typer::new(self.text, self.names, (&self.typed.sorts).into(), &mut sink);
        typer.guess = guess;
        typer.statement(&self.tree.items, place);
        sink.finish().len()
    }
}

impl Typer<'_> {
    fn statement(&mut self, items: &[Item], place: Span) -> Option<()> {
        /// In bytes. A longer statement is not worth checking again and again.
        const LONGEST: u32 = 4096;
        let short = |span: Span| (span.len() <= LONGEST).then_some(());
        let item = around(items, Item::span, place)?;
        let Item::Automaton(automaton) = item else {
            short(item.span())?;
            match item {
                Item::Constant(constant) => self.constant_value(constant).map(|_| ())?,
                _ => self.item(item),
            }
            return Some(());
        };
        if let Some(family) = automaton.family.as_ref().filter(|family| family.range.span().covers(place)) {
            return short(family.range.span()).map(|()| self.range(&family.range));
        }
        let Some(location) = around(&automaton.locations, |location| location.span, place) else {
            return self.statement(&automaton.declarations, place);
        };
        if let Some(edge) = around(&location.edges, |edge| edge.span, place) {
            return short(edge.span).map(|()| self.edge(edge));
        }
        let invariant = location.invariant.as_ref()?;
        short(invariant.span).map(|()| self.condition(&invariant.condition, Context::Guard))
    }
}
