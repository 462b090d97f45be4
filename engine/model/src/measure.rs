//! Measures, the costs that they add up, and the requirements that bound them.

use crate::{
    Bound, Condition, CostId, EdgeId, Expr, GoalId, MeasureId, Property, Rational, Relation, RequirementId, Site,
};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Measure {
    pub quantity: Quantity,
    pub target: Condition,
    /// `None` asks for the least and the greatest value.
    pub prefix: Option<Prefix>,
    /// The scheduler has no choice: it takes each enabled step with the same probability. Only without clocks.
    pub uniform: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Quantity {
    /// Of reaching the target, having been in `stay` until then.
    Probability { stay: Option<Condition>, deadline: Option<Deadline> },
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

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Requirement {
    Threshold(Threshold),
    /// `Eventually` or `LeadsTo`.
    Runs(Property),
}

/// `measure ⋈ bound`, where the relation is neither `Equal` nor `NotEqual`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Threshold {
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
    /// What must hold until the target does.
    pub fn stay(&self) -> Option<&Condition> {
        if let Quantity::Probability { stay, .. } = &self.quantity { stay.as_ref() } else { None }
    }

    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        std::iter::once(&self.target).chain(self.stay())
    }

    pub fn conditions_mut(&mut self) -> Vec<&mut Condition> {
        let stay = if let Quantity::Probability { stay, .. } = &mut self.quantity { stay.as_mut() } else { None };
        std::iter::once(&mut self.target).chain(stay).collect()
    }

    /// The prefix that gives the least or the greatest value, if that value is asked for. `max min` is a greatest value.
    pub fn side(&self, aim: Aim) -> Option<Prefix> {
        Some(self.prefix.unwrap_or(Prefix::both(aim))).filter(|prefix| prefix.scheduler == aim)
    }
}

impl Requirement {
    pub fn threshold(&self) -> Option<&Threshold> {
        if let Self::Threshold(threshold) = self { Some(threshold) } else { None }
    }
}

impl Threshold {
    /// Which of its measure's values decides the requirement.
    pub fn side(&self, measure: &Measure) -> Aim {
        let from_below = matches!(self.relation, Relation::AtLeast | Relation::Greater);
        measure.prefix.map_or(if from_below { Aim::Min } else { Aim::Max }, |prefix| prefix.scheduler)
    }
}
