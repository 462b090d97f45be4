//! A run as the labels of a diagnostic.

use std::collections::HashMap;

use pipta_analysis::{Forced, Move, Run};
use pipta_syntax::{Diagnostic, Label, show_number};

use crate::source::Source;
use crate::words;

/// Of a run through many branches, the start says where it comes from and the end what goes wrong.
const FIRST: usize = 4;
const LAST: usize = 12;

impl Source<'_> {
    /// Puts the run before the diagnostic's other labels, a label per branch in the order in which they are first
    /// taken, and says in its help at which valuation.
    pub fn with_run(&self, mut diagnostic: Diagnostic, run: &Run) -> Diagnostic {
        let mut visits: Vec<(&Move, Vec<usize>)> = Vec::new();
        let mut known = HashMap::new();
        for (step, number) in run.steps.iter().zip(1..) {
            for taken in &step.moves {
                let index = *known
                    .entry((taken.branch, taken.forced.as_ref().map(std::mem::discriminant)))
                    .or_insert_with(|| {
                        visits.push((taken, Vec::new()));
                        visits.len() - 1
                    });
                visits[index].1.push(number);
            }
        }
        let skipped = visits
            .drain(FIRST.min(visits.len())..visits.len().saturating_sub(LAST).max(FIRST.min(visits.len())))
            .count();
        diagnostic.labels.splice(0..0, visits.iter().map(|(taken, numbers)| self.label(&steps(numbers), taken)));

        let valuation = self.words.valuation(&run.valuation);
        let mut help = Vec::from_iter(diagnostic.help.take());
        match (run.steps.len(), valuation.is_empty()) {
            (0, true) => help.push("This happens in the initial state.".into()),
            (0, false) => help.push(format!("This happens in the initial state, at {valuation}.")),
            (_, true) => {}
            (_, false) => help.push(format!("The run shown is at {valuation}.")),
        }
        if skipped > 0 {
            let length = words::count(run.steps.len(), "step");
            help.push(format!("The run has {length}; {skipped} of the branches on it are not shown."));
        }
        Diagnostic { help: (!help.is_empty()).then(|| help.join(" ")), ..diagnostic }
    }

    fn label(&self, number: &str, taken: &Move) -> Label {
        let automaton = &self.map.automaton(self.model.automaton_of(taken.branch.edge)).name;
        let target = &self.map.location(self.model.branch(taken.branch).target).short;
        let why = match &taken.forced {
            None => String::new(),
            Some(Forced::Only) => ", its edge's only outcome".into(),
            Some(Forced::LowerBound(low)) => format!("; this cannot be 0, as it is at least {}", show_number(low)),
            Some(Forced::OthersAtMost(sum)) => {
                format!("; this cannot be 0, as the other branches add up to at most {}", show_number(sum))
            }
            Some(Forced::Alternatives(others)) if others.is_empty() => {
                "; this can be 0 only in favour of outcomes that are inconsistent too".into()
            }
            Some(Forced::Alternatives(others)) => {
                let lines = self.lines(others.iter().map(|other| self.map.branch(*other).whole));
                format!("; this can be 0 only in favour of {lines}, where an inconsistency follows too")
            }
        };
        Label {
            span: self.map.branch(taken.branch).whole,
            message: format!("{number}: {automaton} goes to {target}{why}"),
        }
    }
}

/// `step 2`, `steps 1 and 3`, `steps 1 to 40`.
fn steps(numbers: &[usize]) -> String {
    let stretches = numbers.chunk_by(|a, b| a + 1 == *b).flat_map(|stretch| match stretch {
        [first, _, .., last] => vec![format!("{first} to {last}")],
        few => few.iter().map(usize::to_string).collect(),
    });
    format!("step{} {}", if numbers.len() == 1 { "" } else { "s" }, words::list(&stretches.collect::<Vec<_>>()))
}
