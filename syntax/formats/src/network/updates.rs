//! Assignments, and the passage between running them in sequence and all at once.

use pipta_model::Relation;

use super::expr::{Expr, Op};
use super::{Domain, Network, Variable};
use crate::error::{Place, Result};
use crate::limits::Fuel;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Update {
    /// A clock, a variable or an element.
    pub(crate) target: Expr,
    pub(crate) value: Expr,
}

impl Update {
    pub(crate) fn reset(clock: usize) -> Self {
        Self { target: Expr::clock(clock), value: Expr::integer(0) }
    }

    pub(crate) fn clock(&self) -> Option<usize> {
        match self.target.op() {
            Op::Clock(id) => Some(id),
            _ => None,
        }
    }

    /// The value, and the index if there is one.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &Expr> {
        self.target.operands().iter().chain([&self.value])
    }

    pub(crate) fn size(&self) -> usize {
        self.target.size() + self.value.size()
    }
}

/// The expression whose value before `updates` is the value of `expr` after them.
pub(crate) fn before(updates: &[Update], expr: &Expr, place: Place, fuel: &Fuel) -> Result<Expr> {
    let mut expr = expr.clone();
    for Update { target, value } in updates.iter().rev() {
        if expr.value().is_some() {
            break;
        }
        fuel.spend(expr.size(), place)?;
        expr = match target.op() {
            Op::Element(_) => through_element(&expr, target, value),
            leaf => expr.substituted(leaf, value),
        }
        .limited(place)?;
    }
    Ok(expr)
}

fn through_element(expr: &Expr, target: &Expr, value: &Expr) -> Expr {
    let rebuilt = expr.with_operands(expr.operands().iter().map(|part| through_element(part, target, value)).collect());
    if expr.op() != target.op() {
        return rebuilt;
    }
    let (read, written) = (&rebuilt.operands()[0], &target.operands()[0]);
    let same = if read == written { Expr::truth(true) } else { read.compare(Relation::Equal, written.clone()) };
    same.choose(value.clone(), rebuilt)
}

/// The variables that one automaton uses to hold a value during an update. They are cleared at its end, so they add no
/// states.
#[derive(Default)]
pub(crate) struct Scratch {
    pub(crate) owner: usize,
    variables: Vec<Expr>,
}

impl Scratch {
    pub(crate) fn of(owner: usize) -> Self {
        Self { owner, variables: Vec::new() }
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
            let domain = if value.is_boolean() { Domain::Boolean } else { Domain::Unbounded };
            let id = network.add_variable(Variable {
                owner: Some(self.owner),
                comment: Some("Holds a value during one update.".into()),
                ..Variable::new("saved", place, domain, blank(value))
            });
            self.variables.push(network.read(id));
            network.read(id)
        });
        updates.push(Update { target: target.clone(), value: value.clone() });
        target
    }

    pub(crate) fn clear(&self, updates: &mut Vec<Update>) {
        for variable in &self.variables {
            if updates.iter().any(|update| update.target == *variable) {
                updates.push(Update { target: variable.clone(), value: blank(variable) });
            }
        }
    }
}

/// `false` or 0, whichever has the type of `like`.
fn blank(like: &Expr) -> Expr {
    if like.is_boolean() { Expr::truth(false) } else { Expr::integer(0) }
}
