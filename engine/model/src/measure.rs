//! Measures, the costs that they add up, and the requirements that bound them.

use crate::{Bound, CostId, EdgeId, Expr, GoalId, MeasureId, Rational, Relation, RequirementId, Site};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Measure {
    pub quantity: Quantity,
    /// A condition on locations and variables, as in a goal.
    pub target: Expr,
    /// `None` asks for the least and the greatest value.
    pub prefix: Option<Prefix>,
    /// The scheduler has no choice: it takes each enabled step with the same probability. Only without clocks.
    pub uniform: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Quantity {
    /// Of reaching the target, having been in `stay` until then.
    Probability { stay: Option<Expr>, deadline: Option<Deadline> },
    /// The expected time until the target.
    Time,
    /// The expected cost until the target.
    Cost(CostId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Deadline {
    /// The bound's offset is a constant.
    Time { bound: Bound, strict: bool },
    /// At most so many steps.
    Steps(u64),
}

/// What each side tries to do. `min` is `min min`, and `max` is `max max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Prefix {
    pub scheduler: Aim,
    pub implementation: Aim,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Aim {
    Min,
    Max,
}

/// A run pays every charge that applies.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cost {
    pub charges: Vec<Charge>,
}

/// Both expressions read locations and variables: for a step, those before it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Charge {
    /// Evaluated only where `condition` holds. A negative amount is a run-time error at `site`.
    pub amount: Expr,
    pub per: Per,
    pub condition: Expr,
    pub site: Site,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Per {
    /// For each unit of time.
    Time,
    /// For each step.
    Step,
    /// Once for each step in which one of these edges takes part. Sorted.
    StepOn(Vec<EdgeId>),
}

/// `measure ⋈ bound`, where the relation is neither `Equal` nor `NotEqual`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Requirement {
    pub measure: MeasureId,
    pub relation: Relation,
    pub bound: Rational,
}

/// A goal, measure or requirement: the three share one name space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum QuestionId {
    Goal(GoalId),
    Measure(MeasureId),
    Requirement(RequirementId),
}

impl Prefix {
    pub const fn both(aim: Aim) -> Self {
        Self { scheduler: aim, implementation: aim }
    }
}

impl Aim {
    pub const fn opposite(self) -> Self {
        match self {
            Self::Min => Self::Max,
            Self::Max => Self::Min,
        }
    }
}

impl Measure {
    /// The prefix that gives the least or the greatest value, if that value is asked for. `max min` is a greatest value.
    pub fn side(&self, aim: Aim) -> Option<Prefix> {
        Some(self.prefix.unwrap_or(Prefix::both(aim))).filter(|prefix| prefix.scheduler == aim)
    }
}

impl Requirement {
    /// Which of its measure's values decides the requirement.
    pub fn side(&self, measure: &Measure) -> Aim {
        let from_below = matches!(self.relation, Relation::AtLeast | Relation::Greater);
        measure.prefix.map_or(if from_below { Aim::Min } else { Aim::Max }, |prefix| prefix.scheduler)
    }
}
