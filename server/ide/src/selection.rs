//! Ever larger pieces of the model around a cursor.

use pipta_report::Snapshot;
use pipta_syntax::Span;
use pipta_syntax::ast::{Binder, Edge, Entry, Expr, Item, Location, Range};

/// The innermost first. Each covers the one before, and the last is the whole text.
pub fn selections(snapshot: &Snapshot, offset: u32) -> Vec<Span> {
    let checked = &snapshot.checked;
    let mut path = Path { offset, spans: vec![Span::new(0, snapshot.text.len())] };
    checked.tree.items.iter().for_each(|item| path.item(item));
    let word = checked.names.at(offset).map(|name| name.span).or(checked.tree.token_at(offset).map(|token| token.span));
    word.into_iter()
        .chain(checked.tree.comments.iter().map(|comment| comment.span))
        .for_each(|span| _ = path.enter(span));
    path.spans.reverse();
    path.spans
}

struct Path {
    offset: u32,
    /// The outermost first.
    spans: Vec<Span>,
}

impl Path {
    /// Whether `span` is on the way in. Of two neighbours that the cursor touches, the first is.
    fn enter(&mut self, span: Span) -> bool {
        let outer = self.spans[self.spans.len() - 1];
        let within = span.touches(self.offset) && outer.covers(span) && !span.is_empty();
        self.spans.extend((within && span != outer).then_some(span));
        within
    }

    fn item(&mut self, item: &Item) {
        if !self.enter(item.span()) {
            return;
        }
        match item {
            Item::Constant(constant) => self.expr(&constant.value),
            Item::Parameters(list) | Item::Actions(list) | Item::Clocks(list) => {
                list.entries.iter().for_each(|entry| self.entry(entry))
            }
            Item::Variable(variable) => {
                self.entry(&variable.entry);
                self.expr(&variable.initial);
            }
            Item::Assumption(assumption) => self.expr(&assumption.condition),
            Item::Goal(goal) => goal.property.conditions().into_iter().for_each(|expr| self.expr(expr)),
            Item::Cost(cost) => {
                self.enter(cost.body);
                cost.charges.iter().for_each(|charge| self.node(charge.span, charge.expressions()));
            }
            Item::Measure(measure) => measure.expressions().for_each(|expr| self.expr(expr)),
            Item::Requirement(requirement) => requirement.expressions().into_iter().for_each(|expr| self.expr(expr)),
            Item::Automaton(automaton) => {
                automaton.family.iter().for_each(|family| self.binder(family));
                self.enter(automaton.body);
                automaton.declarations.iter().for_each(|item| self.item(item));
                automaton.locations.iter().for_each(|location| self.location(location));
            }
        }
    }

    fn location(&mut self, location: &Location) {
        if self.enter(location.span) && location.body.is_some_and(|body| self.enter(body)) {
            if let Some(invariant) = location.invariant.as_ref().filter(|invariant| self.enter(invariant.span)) {
                self.expr(&invariant.condition);
            }
            location.edges.iter().for_each(|edge| self.edge(edge));
        }
    }

    fn edge(&mut self, edge: &Edge) {
        if !self.enter(edge.span) {
            return;
        }
        self.enter(edge.head);
        edge.binder.iter().for_each(|binder| self.binder(binder));
        edge.action.iter().for_each(|action| self.node(action.span, action.index.as_deref()));
        edge.guard.iter().for_each(|guard| self.expr(guard));
        self.enter(edge.distribution);
        for branch in &edge.branches {
            self.enter(branch.span);
            branch
                .probability
                .iter()
                .for_each(|written| self.node(written.span, [&written.low].into_iter().chain(&written.high)));
            for update in &branch.updates {
                self.node(update.span, [&update.value]);
                self.node(update.place.span, update.place.index.as_deref());
            }
        }
    }

    fn entry(&mut self, entry: &Entry) {
        self.enter(entry.span);
        entry.ranges().for_each(|range| self.range(range));
    }

    fn binder(&mut self, binder: &Binder) {
        self.enter(binder.name.span.to(binder.range.span()));
        self.range(&binder.range);
    }

    fn range(&mut self, range: &Range) {
        self.node(range.span(), [&range.low, &range.high]);
    }

    fn node<'a>(&mut self, span: Span, parts: impl IntoIterator<Item = &'a Expr>) {
        if self.enter(span) {
            parts.into_iter().for_each(|part| self.expr(part));
        }
    }

    fn expr(&mut self, expr: &Expr) {
        if self.enter(expr.span) {
            expr.children(&mut |child| self.expr(child));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{each, in_tour};

    #[test]
    fn from_the_word_to_the_file() {
        let cases = ["min(tr$0ies + 1", "[1 - LOSS$0, 1]", "for j in 1..$0N", "served[1$0..N]", "One ed$0ge"];
        insta::assert_snapshot!(each(&cases, |case| {
            let (snapshot, offset) = in_tour(case);
            let show = |span: &Span| match span.of(&snapshot.text).split_once('\n') {
                Some((first, _)) => format!("  {first} …\n"),
                None => format!("  {}\n", span.of(&snapshot.text)),
            };
            selections(&snapshot, offset).iter().map(show).collect()
        }));
    }
}
