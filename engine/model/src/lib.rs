//! The checked model: ids and numbers, with no names or text.
//!
//! Families and `for` edges are expanded and constants folded. An edit of comments, layout or names gives an equal
//! `Model`, which is what lets results be reused.

mod distribution;
mod estimate;
mod evaluate;
mod expr;
mod failure;
mod guard;
mod ids;
mod measure;
mod network;
mod property;
mod rational;
mod timeline;

pub use distribution::{Distribution, Ends, Interval, is_probability};
pub use estimate::{Estimate, Estimator, errors_possible};
pub use evaluate::{DiscreteState, bits, whole};
pub use expr::{Array, Expr, Operator, Relation};
pub use failure::{ErrorKind, Failure, Fallible};
pub use guard::{Bound, Guard};
pub use ids::{
    ActionId, AutomatonId, BranchId, ClockId, CostId, EdgeId, GoalId, LocationId, MeasureId, ParameterId,
    RequirementId, Site, VariableId,
};
pub use measure::{Aim, Charge, Cost, Deadline, Measure, Per, Prefix, Quantity, QuestionId, Requirement, Threshold};
pub use network::{Automaton, Branch, Edge, Goal, Location, Model, Place, Update, Urgency, Variable};
pub use property::{Condition, Pattern, Property};
pub use rational::Rational;
pub use timeline::{Blocker, End, Event, EventKind, Forced, Move, Timeline};
