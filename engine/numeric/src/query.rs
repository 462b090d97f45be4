//! What is asked of a game.

use pipta_model::{Aim, Prefix};
use pipta_polyhedra::Rational;

/// What it means for a run to come to a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The run goes on. Where it cannot, it misses the target.
    Open,
    Reached,
    Missed,
}

#[derive(Clone)]
pub enum Objective {
    /// The probability of reaching the target.
    Probability,
    /// The same, while the durations of the nodes passed add up to at most `bound`.
    Within { durations: Vec<u64>, bound: u64 },
    /// The expected sum of the costs of the nodes passed, which is infinite unless the target is reached almost surely.
    Cost(Vec<Rational>),
}

/// Each list has an entry per node.
#[derive(Clone)]
pub struct Query {
    pub roles: Vec<Role>,
    pub objective: Objective,
    pub prefix: Prefix,
    /// The scheduler must end the run with probability 1, at the target or not. Otherwise an endless run misses.
    ///
    /// The scheduler must be able to do so from every node. Where the two aims differ, the implementation must not
    /// [pick supports](crate::Game::picks_supports).
    pub must_end: bool,
}

impl Query {
    pub(crate) fn is_cost(&self) -> bool {
        matches!(self.objective, Objective::Cost(_))
    }

    /// The aim of the side that gains nothing from an endless run, and so has to see that the run ends.
    pub(crate) fn mover(&self) -> Aim {
        match (self.must_end, self.is_cost()) {
            (true, _) => self.prefix.scheduler,
            (false, true) => Aim::Min,
            (false, false) => Aim::Max,
        }
    }
}
