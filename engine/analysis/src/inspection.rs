//! What people look at: the zone graph with its true zones, and implementations.

use std::sync::Arc;

use pipta_model::{ClockId, EdgeId, LocationId, Model};
use pipta_polyhedra::{LimitReached, Linear, Polyhedron};

use crate::report::{Choice, ModelError, Run, Valuations};

#[derive(Clone, Debug)]
pub struct ZoneGraph {
    pub domain: Polyhedron,
    /// The initial state comes first. Empty if a limit was met before even that was found.
    pub states: Vec<State>,
    /// Every state has its steps.
    pub complete: bool,
    /// From `explore`: the state after each prefix of the path, as far as the path can fire. Starts with 0.
    pub path: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct State {
    /// One per automaton.
    pub locations: Vec<LocationId>,
    pub variables: Vec<i64>,
    pub zone: Zone,
    /// The state also stands for other zones that no guard or invariant can tell from this one.
    pub widened: bool,
    /// Where the state is reached. The next two are parts of it, and leave out what is undecided.
    pub reached: Arc<Valuations>,
    pub consistent: Arc<Valuations>,
    pub inconsistent: Arc<Valuations>,
    /// The state and choice by which it was first reached.
    pub parent: Option<(usize, Choice)>,
    /// `None` if the state was not explored.
    pub steps: Option<Vec<Step>>,
}

#[derive(Clone, Debug)]
pub struct Step {
    /// One per automaton that takes part, in the order of the automata.
    pub edges: Vec<EdgeId>,
    pub fires: Arc<Valuations>,
    pub outcomes: Vec<Outcome>,
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub choice: Choice,
    /// An index into the graph's states.
    pub target: usize,
    /// Where the step is feasible and this outcome can be positive.
    pub positive: Arc<Valuations>,
    /// Where the step is feasible only with this outcome at 0.
    pub zero: Arc<Valuations>,
}

/// A set of clock values, for each valuation where its state is reached.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Zone {
    /// Every tightest bound, so those among any two clocks and zero are the projection onto that plane.
    pub closed: Vec<ClockBound>,
    /// Few bounds that say the same, given that clocks are not negative. `Zone::text` writes these.
    pub minimal: Vec<ClockBound>,
}

/// `left - right < term`, or `<=`. `None` stands for zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClockBound {
    pub left: Option<ClockId>,
    pub right: Option<ClockId>,
    pub term: Linear,
    pub strict: bool,
}

/// The paper's `Reconstruct`, after a pick of probabilities in each state.
#[derive(Clone, Debug)]
pub struct Implementation {
    /// One automaton with point probabilities, and no parameter, variable or action. Guards are `All` of `Compare`
    /// with constant bounds, clocks and goals keep their ids, and each goal is an `Or` of `At`.
    pub model: Model,
    /// For each location, the locations and variable values of the specification that it implements.
    pub locations: Vec<(Vec<LocationId>, Vec<i64>)>,
    /// For each edge and each of its branches, the outcome of the specification that it implements.
    pub outcomes: Vec<Vec<Choice>>,
}

#[derive(Clone, Debug)]
pub enum NoImplementation {
    Error(ModelError),
    OutsideDomain,
    /// This faulty edge fires after the run, and no pick avoids it along with the others.
    Inconsistent {
        edge: EdgeId,
        run: Run,
    },
    /// Consistent, but no implementation reaches the goal.
    GoalUnreachable,
    /// The goal reads a clock, a parameter or `deadlock`, or speaks of whole runs.
    GoalNotDiscrete,
    Stopped(LimitReached),
}
