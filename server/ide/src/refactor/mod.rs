//! Refactorings. None is offered whose text would have an error.

pub mod implementation;
mod split;

use pipta_model::Interval;
use pipta_polyhedra::{Budget, Region};
use pipta_report::Snapshot;
use pipta_syntax::ast;
use pipta_syntax::{Fix, Lowered, Span, TextEdit, TokenKind, show_number};

use super::{rewrite, written};

pub fn at(snapshot: &Snapshot, offset: u32, budget: &Budget) -> Vec<Fix> {
    let Some(lowered) = snapshot.lowered() else { return Vec::new() };
    let symbol = snapshot.checked.names.at(offset).map(|name| name.symbol);
    let parameter = lowered.map.parameters.iter().position(|named| Some(named.symbol) == symbol);
    let fixes = [
        parameter.and_then(|parameter| split::parameter(snapshot, lowered, parameter)),
        parameter.and_then(|parameter| fix_parameter(snapshot, lowered, parameter, budget)),
        written::edge_at(snapshot, offset).and_then(|(_, edge)| narrow(snapshot, lowered, edge)),
    ];
    let is_sound = |fix: &Fix| pipta_syntax::check(&pipta_syntax::apply(&snapshot.text, &fix.edits)).lowered.is_some();
    fixes.into_iter().flatten().filter(is_sound).collect()
}

/// Makes it a constant, with its value in a consistent valuation if one is known, or else in the domain.
fn fix_parameter(snapshot: &Snapshot, lowered: &Lowered, parameter: usize, budget: &Budget) -> Option<Fix> {
    let findings = snapshot.findings()?;
    let value = show_number(&match &findings.consistency.witness {
        Some(witness) => witness[parameter].clone(),
        None => Region::from(findings.domain.clone())
            .whole_section(&lowered.model.whole_dimensions())
            .witness(budget)
            .ok()??[parameter]
            .to_big(),
    });
    let (tree, named) = (&snapshot.checked.tree, &lowered.map.parameters[parameter]);
    let (list, entry) = written::parameter_entry(snapshot, named.span)?;
    let tokens = written::within(&tree.tokens, list.span);
    let edits = if list.entries.len() == 1 {
        let range = Span { start: named.span.end, end: entry.end };
        vec![TextEdit::replace(tokens[0].span, "const"), TextEdit::replace(range, format!(" = {value}"))]
    } else {
        let own = tokens.iter().position(|token| token.span == named.span)?;
        let with_comma = match tokens.iter().find(|token| token.span.start >= entry.end)? {
            comma if comma.kind == TokenKind::Comma => {
                let rest = snapshot.text[comma.span.end as usize..].trim_start();
                Span::new(named.span.start as usize, snapshot.text.len() - rest.len())
            }
            _ => tokens[own - 1].span.to(entry),
        };
        let constant = format!("const {} = {value};", named.name);
        vec![
            rewrite::replace(snapshot, with_comma, String::new()),
            rewrite::insert_after(snapshot, list.span, &constant),
        ]
    };
    Some(Fix { title: format!("Fix {} to {value}", named.name), edits, preferred: false })
}

/// The edge allows the same distributions as before. An end that differs between its instances stays as it is.
fn narrow(snapshot: &Snapshot, lowered: &Lowered, edge: &ast::Edge) -> Option<Fix> {
    let instances = written::instances(lowered, edge.span);
    if instances.iter().any(|id| lowered.model.edge(*id).varies()) {
        return None;
    }
    let distributions: Vec<_> = instances.iter().map(|id| lowered.model.edge(*id).distribution()).collect();
    let mut edits = Vec::new();
    for (index, branch) in edge.branches.iter().enumerate() {
        let Some(ast::Probability { span, low, high: Some(high) }) = &branch.probability else { continue };
        let attainable: Vec<_> = distributions.iter().map(|known| known.attainable(index)).collect::<Option<_>>()?;
        let narrowed = |end: fn(&Interval) -> &pipta_model::Rational| {
            let new = end(attainable.first()?);
            let changes = distributions.iter().any(|known| end(&known.intervals()[index]) != new);
            (changes && attainable.iter().all(|other| end(other) == new)).then(|| show_number(new))
        };
        let ends = [(low.span, narrowed(|interval| &interval.low)), (high.span, narrowed(|interval| &interval.high))];
        let mut ends: Vec<_> = ends.into_iter().filter_map(|(span, text)| Some((span, text?))).collect();
        if attainable.iter().all(Interval::is_point) {
            ends = Vec::from_iter(ends.pop().map(|(_, value)| (*span, value)));
        }
        edits.extend(ends.into_iter().map(|(span, text)| rewrite::replace(snapshot, span, text)));
    }
    (!edits.is_empty()).then(|| Fix {
        title: "Narrow the intervals to what is attainable".into(),
        edits,
        preferred: false,
    })
}
