//! Temporary variables for updates.

use pipta_model::AutomatonId;

use super::expr::Expr;
use super::updates::Update;
use super::{Network, Variable};
use crate::error::Place;

/// The variables that one automaton uses to hold a value during an update. They are cleared at its end, so they add no
/// states.
#[derive(Default)]
pub(crate) struct Scratch {
    owner: Option<AutomatonId>,
    variables: Vec<Expr>,
}

impl Scratch {
    pub(crate) fn of(owner: AutomatonId) -> Self {
        Self { owner: Some(owner), variables: Vec::new() }
    }

    /// Appends an update that keeps `value` in a variable which `updates` does not yet write, and returns the variable.
    pub(crate) fn save(
        &mut self,
        network: &mut Network,
        place: Place,
        value: &Expr,
        updates: &mut Vec<Update>,
    ) -> Expr {
        let is_free = |variable: &&Expr| {
            variable.is_boolean() == value.is_boolean() && updates.iter().all(|update| update.target != **variable)
        };
        let target = self.variables.iter().find(is_free).cloned().unwrap_or_else(|| {
            let saved = Variable::added("saved", place, value.of_same_type(0), "Holds a value during one update.");
            let id = network.add_variable(Variable { owner: self.owner, ..saved });
            self.variables.push(network.read(id));
            network.read(id)
        });
        updates.push(Update { target: target.clone(), value: value.clone() });
        target
    }

    pub(crate) fn clear(&self, updates: &mut Vec<Update>) {
        for variable in &self.variables {
            if updates.iter().any(|update| update.target == *variable) {
                updates.push(Update { target: variable.clone(), value: variable.of_same_type(0) });
            }
        }
    }
}
