//! Edges as they are written. With a family or a `for`, one text stands for several edges of the model.

use num_traits::{One, Signed};
use pipta_model::{Distribution, EdgeId, Interval, ParameterId, Rational};
use pipta_polyhedra::Linear;
use pipta_report::Snapshot;
use pipta_syntax::{Lowered, Span, Token, ast, parse_number};

/// The edges in the order of the text, each with its location.
pub(crate) fn edges(snapshot: &Snapshot) -> impl Iterator<Item = (&ast::Location, &ast::Edge)> {
    let locations = snapshot.checked.tree.automata().flat_map(|automaton| &automaton.locations);
    locations.flat_map(|location| location.edges.iter().map(move |edge| (location, edge)))
}

/// The last edge that a cursor at `offset` touches.
pub(crate) fn edge_at(snapshot: &Snapshot, offset: u32) -> Option<(&ast::Location, &ast::Edge)> {
    edges(snapshot)
        .take_while(|(_, edge)| edge.span.start <= offset)
        .last()
        .filter(|(_, edge)| edge.span.touches(offset))
}

/// The `param` that declares the name at `name`, and the text of that name with its range.
pub(crate) fn parameter_entry(snapshot: &Snapshot, name: Span) -> Option<(&ast::List, Span)> {
    snapshot.checked.tree.items.iter().find_map(|item| match item {
        ast::Item::Parameters(list) => Some((list, list.entries.iter().find(|entry| entry.name.span == name)?.span)),
        _ => None,
    })
}

/// The edges of the model whose text is `span`.
pub(crate) fn instances(lowered: &Lowered, span: Span) -> Vec<EdgeId> {
    lowered.model.edge_ids().filter(|edge| lowered.map.edge(*edge).whole == span).collect()
}

/// What the bounds say, if each is a plain number. This needs no model, so it works on broken text.
pub(crate) fn literal_distribution(text: &str, edge: &ast::Edge) -> Option<Distribution> {
    let interval = |branch: &ast::Branch| {
        let Some(written) = &branch.probability else { return (edge.branches.len() == 1).then(Interval::certain) };
        let low = parse_number(written.low.span.of(text))?;
        let high = written.high.as_ref().map_or(Some(low.clone()), |high| parse_number(high.span.of(text)))?;
        (!low.is_negative() && low <= high && high <= Rational::one()).then_some(Interval { low, high })
    };
    let intervals: Vec<_> = edge.branches.iter().map(interval).collect::<Option<_>>()?;
    (!intervals.is_empty()).then(|| Distribution::new(intervals))
}

/// The tokens that lie within `span`.
pub(crate) fn within(tokens: &[Token], span: Span) -> &[Token] {
    let rest = &tokens[tokens.partition_point(|token| token.span.start < span.start)..];
    &rest[..rest.partition_point(|token| token.span.end <= span.end)]
}

/// The text of `span` on one line and without comments, each token as `spell` has it.
pub(crate) fn respelled<'a>(snapshot: &'a Snapshot, span: Span, spell: impl Fn(Span) -> Option<&'a str>) -> String {
    let (mut line, mut end) = (String::new(), None);
    for token in within(&snapshot.checked.tree.tokens, span) {
        if end.replace(token.span.end).is_some_and(|end| end < token.span.start) {
            line.push(' ');
        }
        line += spell(token.span).unwrap_or(token.span.of(&snapshot.text));
    }
    line
}

/// The text of `span` on one line and without comments.
pub(crate) fn one_line(snapshot: &Snapshot, span: Span) -> String {
    respelled(snapshot, span, |_| None)
}

/// The span's first line, counted from 1.
pub(crate) fn line_number(snapshot: &Snapshot, span: Span) -> u32 {
    snapshot.lines.line(span.start) + 1
}

/// `2 * p - q + 1`.
pub(crate) fn term(factors: &[(ParameterId, Rational)], offset: &Rational, names: &[&str]) -> String {
    let names: Vec<_> = factors.iter().map(|(parameter, _)| names[parameter.index()]).collect();
    Linear::new(factors.iter().map(|(_, factor)| factor.into()), offset.into()).text(&names)
}
