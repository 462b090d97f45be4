//! A run as the search has it, with cycles folded.

use std::rc::Rc;

use pipta_model::{ClockId, EdgeId};
use pipta_polyhedra::Rational;

use crate::report::{Repeat, Run, RunStep};

#[derive(Clone)]
pub(super) enum Item {
    Step { edges: Vec<EdgeId>, outcome: usize, shown: RunStep },
    Rounds(Rc<Rounds>),
}

pub(super) struct Rounds {
    pub cycle: Vec<Item>,
    pub times: u64,
    /// What each round adds to the clocks that it does not reset.
    pub period: Rational,
    pub resets: Vec<ClockId>,
}

/// A run's shape, in which equal parts compare equal.
#[derive(PartialEq)]
enum Part {
    Step(RunStep),
    Repeat(Vec<Part>, u64),
}

/// Rounds that were taken one by one, before a jump or after it, are counted in.
fn folded(items: &[Item]) -> Vec<Part> {
    let mut parts = Vec::new();
    for item in items {
        match item {
            Item::Step { shown, .. } => parts.push(Part::Step(shown.clone())),
            Item::Rounds(rounds) => {
                let (cycle, mut times) = (folded(&rounds.cycle), rounds.times);
                while parts.ends_with(&cycle) {
                    parts.truncate(parts.len() - cycle.len());
                    times += 1;
                }
                parts.push(Part::Repeat(cycle, times));
            }
        }
        let is_repeated = |&at: &usize| matches!(&parts[at], Part::Repeat(cycle, _) if parts[at + 1..] == cycle[..]);
        if let Some(at) = (0..parts.len()).find(is_repeated) {
            parts.truncate(at + 1);
            if let Part::Repeat(_, times) = &mut parts[at] {
                *times += 1;
            }
        }
    }
    parts
}

fn write(parts: Vec<Part>, run: &mut Run) {
    for part in parts {
        match part {
            Part::Step(step) => run.steps.push(step),
            Part::Repeat(cycle, times) => {
                let first = run.steps.len();
                write(cycle, run);
                run.repeats.push(Repeat { steps: first..run.steps.len(), times });
            }
        }
    }
}

pub(super) fn append(items: &[Item], run: &mut Run) {
    write(folded(items), run);
}
