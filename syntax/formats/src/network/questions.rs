//! What is asked of a network: goals, measures with their costs, and requirements.

use pipta_model::{ActionId, CostId, MeasureId, Prefix, Relation};

use super::expr::Expr;
use crate::error::Place;

#[derive(Debug, Default)]
pub(crate) struct Questions {
    pub(crate) goals: Vec<Goal>,
    pub(crate) costs: Vec<Cost>,
    pub(crate) measures: Vec<Measure>,
    pub(crate) requirements: Vec<Requirement>,
}

#[derive(Debug)]
pub(crate) struct Goal {
    pub(crate) name: String,
    pub(crate) place: Place,
    pub(crate) never: bool,
    pub(crate) wish: Wish,
    pub(crate) condition: Expr,
}

/// What a goal asks of its condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wish {
    Reach,
    /// To reach it in a deadlock.
    Deadlock,
    Forever,
}

#[derive(Debug)]
pub(crate) struct Measure {
    pub(crate) name: String,
    pub(crate) place: Place,
    pub(crate) prefix: Option<Prefix>,
    pub(crate) uniform: bool,
    /// The cost whose expectation is wanted; `None` for a probability.
    pub(crate) cost: Option<CostId>,
    pub(crate) target: Expr,
    /// Must hold until the target does.
    pub(crate) stay: Expr,
    pub(crate) deadline: Option<Deadline>,
}

#[derive(Clone, Debug)]
pub(crate) enum Deadline {
    Time { bound: Expr, strict: bool },
    Steps(u64),
}

#[derive(Debug)]
pub(crate) struct Cost {
    pub(crate) name: String,
    pub(crate) place: Place,
    pub(crate) charges: Vec<Charge>,
}

#[derive(Debug)]
pub(crate) struct Charge {
    pub(crate) place: Place,
    pub(crate) amount: Expr,
    pub(crate) per: Per,
    pub(crate) condition: Expr,
}

#[derive(Debug)]
pub(crate) enum Per {
    Time,
    Step,
    /// A reader lists its vectors by number, until [`crate::passes::synchronise`] makes them actions.
    StepOn(Vec<ActionId>),
}

#[derive(Debug)]
pub(crate) struct Requirement {
    pub(crate) name: String,
    pub(crate) place: Place,
    pub(crate) measure: MeasureId,
    pub(crate) relation: Relation,
    pub(crate) bound: Expr,
}

impl Questions {
    /// Every expression that reads the state.
    pub(crate) fn expressions(&mut self) -> impl Iterator<Item = (Place, &mut Expr)> {
        let goals = self.goals.iter_mut().map(|goal| (goal.place, &mut goal.condition));
        let measures = self.measures.iter_mut().flat_map(|it| [(it.place, &mut it.target), (it.place, &mut it.stay)]);
        let charges = self.costs.iter_mut().flat_map(|cost| &mut cost.charges);
        goals.chain(measures).chain(charges.flat_map(|it| [(it.place, &mut it.amount), (it.place, &mut it.condition)]))
    }

    pub(crate) fn time_bounds(&mut self) -> impl Iterator<Item = (Place, &mut Expr)> {
        self.measures.iter_mut().filter_map(|measure| match &mut measure.deadline {
            Some(Deadline::Time { bound, .. }) => Some((measure.place, bound)),
            _ => None,
        })
    }
}
