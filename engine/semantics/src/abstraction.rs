//! Leaving out clocks and automata, in ways that only add runs.

use pipta_model::{AutomatonId, ClockId, Expr, Guard, Model, Relation, Urgency};

use crate::footprint::Footprints;

/// The clocks and automata that are kept, by their ids.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Abstraction {
    pub clocks: Vec<bool>,
    pub automata: Vec<bool>,
}

impl Abstraction {
    pub fn everything(model: &Model) -> Self {
        Self { clocks: vec![true; model.clocks], automata: vec![true; model.automata.len()] }
    }

    /// Keeps each further automaton whose absence could take runs away: one that writes a variable or resets a kept
    /// clock which a kept automaton uses, and one whose committed location may let a kept automaton move.
    pub fn closed(mut self, footprints: &Footprints) -> Self {
        let mut stack: Vec<_> = self.kept().collect();
        while let Some(automaton) = stack.pop() {
            for other in footprints.needed_by(automaton, &self.clocks) {
                if !std::mem::replace(&mut self.automata[other.index()], true) {
                    stack.push(other);
                }
            }
        }
        self
    }

    pub fn kept(&self) -> impl Iterator<Item = AutomatonId> {
        (0..self.automata.len()).filter(|&index| self.automata[index]).map(AutomatonId::new)
    }

    /// The model with the same ids, in which the other clocks are never compared and the other automata stand still.
    pub(crate) fn apply(&self, model: &Model) -> Model {
        let mut model = model.clone();
        for edge in &mut model.edges {
            edge.guard = self.relax(&edge.guard);
            if !self.automata[model.locations[edge.source.index()].automaton.index()] {
                (edge.action, edge.guard) = (None, Guard::TRUE);
            }
        }
        for location in &mut model.locations {
            location.invariant = self.relax(&location.invariant);
            if !self.automata[location.automaton.index()] {
                (location.urgency, location.invariant) = (Urgency::Normal, Guard::TRUE);
                location.edges.clear();
            }
        }
        model
    }

    fn relax(&self, guard: &Guard) -> Guard {
        let is_hidden = |clock: &ClockId| !self.clocks[clock.index()];
        match guard {
            Guard::Compare { clock: Some(clock), bound, .. } if is_hidden(clock) => match &bound.offset {
                Expr::Constant(_) => Guard::TRUE,
                // The bound may still meet a run-time error.
                offset => Guard::Test(Expr::Compare(offset.clone().into(), Relation::Equal, offset.clone().into())),
            },
            Guard::All(parts) => Guard::All(parts.iter().map(|part| self.relax(part)).collect()),
            Guard::If(test, then, otherwise) => {
                Guard::If(test.clone(), self.relax(then).into(), self.relax(otherwise).into())
            }
            Guard::Test(_) | Guard::Compare { .. } => guard.clone(),
        }
    }
}
