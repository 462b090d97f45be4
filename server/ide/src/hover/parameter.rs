//! A parameter: its kind, the uses that give it that, and its consistent values.

use std::collections::BTreeSet;

use pipta_analysis::{ParameterKind, Verdict, classify};
use pipta_polyhedra::Polyhedron;
use pipta_syntax::{Lowered, SymbolId};

use super::page::{MAX_ROWS, Page};

impl Page<'_> {
    pub(super) fn parameter(&mut self, lowered: &Lowered, symbol: SymbolId) {
        let Some(index) = lowered.map.parameters.iter().position(|named| named.symbol == symbol) else { return };
        if let Some((_, range)) = lowered.model.whole.iter().find(|(id, _)| id.index() == index) {
            self.say(format!("A whole number from {} to {}.", range.start(), range.end()));
        }
        let classification = classify(&lowered.model);
        let kind = classification.parameters[index];
        let uses = classification.uses.iter().filter(|used| used.parameter.index() == index);
        let uses: BTreeSet<_> = uses.map(|used| (lowered.map.site(used.site), used.kind.name())).collect();
        // The first use of each kind comes first, since those are the reason.
        let mut kinds = BTreeSet::new();
        let (firsts, rest): (Vec<_>, Vec<_>) = uses.iter().partition(|(_, kind)| kinds.insert(*kind));
        let rows = firsts.into_iter().chain(rest).take(MAX_ROWS).map(|&(span, used)| {
            let used =
                if kind == ParameterKind::Both || used != kind.name() { format!(": {used}") } else { String::new() };
            format!("{} on {}{used}", self.quote(span), self.line(span))
        });
        let rows: Vec<_> = rows.collect();
        let heading = match kind {
            ParameterKind::Unused => "Unused: no guard, invariant or probability depends on it.",
            ParameterKind::Lower => "A lower parameter: lowering it only ever enables more.",
            ParameterKind::Upper => "An upper parameter: raising it only ever enables more.",
            ParameterKind::Both => "Both lower and upper, so the model is not L/U.",
            ParameterKind::Probability => "It stands only in probabilities, so it has no bearing on the class.",
        };
        self.rows(heading, rows, uses.len());
        self.paragraphs.extend(self.consistent_range(lowered, index));
    }

    fn consistent_range(&self, lowered: &Lowered, index: usize) -> Option<String> {
        let answer = &self.snapshot.findings()?.consistency;
        Some(match answer.verdict() {
            Verdict::Never => "The model is never consistent.".into(),
            _ if answer.holds.region.is_empty() => "No consistent value is known so far.".into(),
            verdict if verdict == Verdict::Always || lowered.model.parameters == 1 => {
                let bound = if answer.exact { "" } else { " at least" };
                format!("The model is consistent{bound}{}.", self.when_or_always(&answer.holds))
            }
            _ => {
                let range = answer.holds.region.projected(index, self.budget).ok()?;
                let range = range.describe(&Polyhedron::orthant(1), self.budget);
                let values = match range.is_everything() {
                    true => "at any value".to_owned(),
                    false => format!("when {}", self.code(&range.text(&[&lowered.map.parameters[index].name]))),
                };
                let bound = if answer.exact { "" } else { " at least" };
                let all = self.when(&answer.holds);
                format!("Consistent{bound} {values}, if the other parameters fit: the model is consistent{bound}{all}.")
            }
        })
    }
}
