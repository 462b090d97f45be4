//! A measure: its values, and the picks that give them. A requirement: its verdict.

use std::collections::HashSet;

use pipta_analysis::{End, Findings, Influence};
use pipta_model::{Aim, MeasureId, QuestionId};
use pipta_report::{self as report, Words, values};
use pipta_syntax::{Lowered, SymbolId, show_number};

use super::page::{MAX_ROWS, Page};

impl Page<'_> {
    pub(super) fn question(&mut self, lowered: &Lowered, symbol: SymbolId) {
        let Some(findings) = self.findings_or_excuse() else { return };
        match lowered.map.questions().find(|(_, named)| named.symbol == symbol) {
            Some((QuestionId::Measure(id), _)) => self.measure(lowered, findings, id),
            Some((QuestionId::Requirement(id), _)) => {
                let words = Words::new(lowered);
                let verdict = words.question(QuestionId::Requirement(id), findings);
                self.say(format!("Verdict: {}.", self.code(&verdict)));
                let Some(measure) = lowered.model.requirements[id].threshold().map(|it| it.measure) else {
                    let run = findings.requirements[id].counterexample.as_ref();
                    return run.into_iter().for_each(|run| self.say(self.steps(lowered, run)));
                };
                self.say(format!(
                    "{}: {}.",
                    self.code(&lowered.map.measure(measure).name),
                    self.code(&words.measure(measure, findings))
                ));
            }
            _ => {}
        }
    }

    fn measure(&mut self, lowered: &Lowered, findings: &Findings, id: MeasureId) {
        let (measure, found) = (&lowered.model.measures[id.index()], &findings.measures[id.index()]);
        let Some(piece) = found.pieces.first().filter(|_| lowered.model.parameters == 0) else {
            let (words, count) = (Words::new(lowered), if found.pieces.len() > 1 { found.pieces.len() } else { 0 });
            let rows = found.pieces.iter().take(count.min(MAX_ROWS)).map(|it| self.code(&words.piece(measure, it)));
            let (heading, rows) =
                (format!("Value: {}.", self.code(&words.measure(id, findings))), rows.collect::<Vec<_>>());
            return self.rows(&heading, rows, count);
        };
        for aim in [Aim::Min, Aim::Max] {
            let Some(name) = values::side_name(measure, aim) else { continue };
            let Some(extreme) = values::extreme(piece, aim) else {
                self.say(format!("No {} is given, as time can be stopped.", self.code(name)));
                continue;
            };
            let value = self.code(&format!("{name} {}", values::relation_to(&extreme.value)));
            // The members of a family share their text, so the one that matters most speaks for them.
            let mut seen = HashSet::new();
            let edges = extreme.influences.chunk_by(|one, other| one.branch.edge == other.branch.edge);
            let rows: Vec<_> = edges
                .map(|edge| (self.picks(lowered, edge), edge))
                .filter(|(picks, _)| seen.insert(picks.clone()))
                .collect();
            let heading = match rows.len() {
                0 if extreme.value.is_final() => value,
                0 => format!("{value}, so far."),
                1 => format!("{value}, with this pick:"),
                _ => format!("{value}, with these picks, of which the first matters most:"),
            };
            let shown = rows.iter().take(MAX_ROWS).map(|(picks, edge)| {
                let automaton = &lowered.map.automaton(lowered.model.automaton_of(edge[0].branch.edge)).name;
                let owner =
                    if automaton.ends_with(']') { format!(" in {}", self.code(automaton)) } else { String::new() };
                format!(
                    "{picks}. The opposite pick{owner} would move the value by about {}.",
                    values::roughly(edge[0].weight)
                )
            });
            self.rows(&heading, shown.collect::<Vec<_>>(), rows.len());
        }
    }

    /// What one edge's branches get.
    fn picks(&self, Lowered { model, map }: &Lowered, influences: &[Influence]) -> String {
        let picks = influences.iter().map(|Influence { branch: id, end, .. }| {
            let branch = model.branch(*id);
            let at = |name, value| {
                if branch.ends.is_some() {
                    format!("its {name} end")
                } else {
                    format!("its {name} end, {}", show_number(value))
                }
            };
            let pick = match end {
                End::Low => at("lower", &branch.probability.low),
                End::High => at("upper", &branch.probability.high),
                End::Between => "what the others leave".into(),
                End::Varies => "what suits each state".into(),
            };
            format!(
                "{} on {} gets {pick}",
                self.code(&map.location(branch.target).short),
                self.line(map.branch(*id).whole)
            )
        });
        let picks: Vec<_> = picks.collect();
        let rest =
            (picks.len() > MAX_ROWS).then(|| format!("and {}", report::count(picks.len() - MAX_ROWS, "more pick")));
        picks.into_iter().take(MAX_ROWS).chain(rest).collect::<Vec<_>>().join("; ")
    }
}
