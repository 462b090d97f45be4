//! Inlay hints: a parameter's kind, and a distribution's sum.

use std::collections::HashMap;

use pipta_analysis::classify;
use pipta_model::{Distribution, Interval};
use pipta_report::{self as report, Snapshot};
use pipta_syntax::{Span, ast};

use crate::written;

pub struct Hint {
    pub offset: u32,
    pub label: String,
    /// The hint reads on from the text before it, like a type.
    pub attached: bool,
}

/// In the order of the text.
pub fn within(snapshot: &Snapshot, span: Span) -> Vec<Hint> {
    let mut hints = Vec::new();
    let mut instances = HashMap::<_, Vec<_>>::new();
    if let Some(lowered) = snapshot.lowered() {
        let kinds = lowered.map.parameters.iter().zip(classify(&lowered.model).parameters);
        // The assumptions begin with the ranges, each of which has its own `:`.
        let ranges: HashMap<_, _> =
            lowered.model.whole.iter().map(|(id, _)| id.index()).zip(&lowered.map.assumptions).collect();
        hints.extend(kinds.enumerate().map(|(index, (named, kind))| match ranges.get(&index) {
            Some(entry) => Hint { offset: entry.end, label: kind.name().into(), attached: false },
            None => Hint { offset: named.span.end, label: format!(": {}", kind.name()), attached: true },
        }));
        for (source, edge) in lowered.map.edges.iter().zip(&lowered.model.edges) {
            instances.entry(source.whole).or_default().push(edge);
        }
    }
    for (_, edge) in written::edges(snapshot) {
        let Some(offset) = after_brace(snapshot, edge).filter(|offset| span.touches(*offset)) else { continue };
        let distributions = match written::literal_distribution(&snapshot.text, edge) {
            Some(distribution) => vec![distribution],
            None if instances.get(&edge.span).is_some_and(|edges| edges.iter().any(|edge| edge.varies())) => continue,
            None => instances.get(&edge.span).into_iter().flatten().map(|edge| edge.distribution()).collect(),
        };
        hints.extend(sum(&distributions).map(|label| Hint { offset, label, attached: false }));
    }
    hints.retain(|hint| span.touches(hint.offset));
    hints.sort_by_key(|hint| hint.offset);
    hints
}

fn after_brace(snapshot: &Snapshot, edge: &ast::Edge) -> Option<u32> {
    edge.distribution.of(&snapshot.text).starts_with('{').then_some(edge.distribution.start + 1)
}

/// Over all the edges that one text stands for.
fn sum(distributions: &[Distribution]) -> Option<String> {
    let sums = || distributions.iter().map(Distribution::sum);
    let hull =
        Interval { low: sums().map(|sum| &sum.low).min()?.clone(), high: sums().map(|sum| &sum.high).max()?.clone() };
    let within = if sums().all(|sum| *sum == hull) { "" } else { "within " };
    let faulty = match distributions.iter().filter(|distribution| distribution.is_faulty()).count() {
        0 => String::new(),
        all if all == distributions.len() => ", faulty".into(),
        some => format!(", {some} of {} faulty", distributions.len()),
    };
    Some(format!("sum {within}{}{faulty}", report::interval(&hull)))
}
