//! Assignments, and the passage between running them in sequence and all at once.

use pipta_model::{ClockId, Relation};

use super::expr::{Expr, Op};
use crate::error::{Place, Result};
use crate::limits::Fuel;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Update {
    /// A clock, a variable or an element.
    pub(crate) target: Expr,
    pub(crate) value: Expr,
}

impl Update {
    pub(crate) fn reset(clock: ClockId) -> Self {
        Self { target: Expr::clock(clock), value: Expr::integer(0) }
    }

    pub(crate) fn clock(&self) -> Option<ClockId> {
        self.target.clock_id()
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
