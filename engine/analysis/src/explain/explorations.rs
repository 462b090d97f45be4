//! Searches of every state, on a small budget. What they have not seen is ruled out only if they saw everything.

use pipta_model::{EdgeId, GoalId, LocationId};
use pipta_polyhedra::{Budget, LimitReached, SetId};
use pipta_semantics::Variant;

use super::brief::SMALL_BUDGET;
use crate::driver::Driver;
use crate::graph::Graph;
use crate::interruption::optional;
use crate::problem::Problem;
use crate::question::Question;
use crate::reachability::{Reachability, Target};
use crate::report::Obstacle;

pub(crate) struct Exploration {
    pub reachability: Reachability,
    complete: bool,
    entered: Vec<bool>,
}

impl Exploration {
    fn finish(graph: &mut Graph, problem: &Problem, mut reachability: Reachability) -> Result<Self, LimitReached> {
        let complete = optional(graph.briefly(SMALL_BUDGET, |graph| reachability.run(graph, problem)))?.is_some()
            && reachability.saw_everything();
        let mut entered = vec![false; problem.model.locations.len()];
        reachability
            .visited()
            .flat_map(|(node, _)| graph.locations(node))
            .for_each(|location| entered[location.index()] = true);
        Ok(Self { reachability, complete, entered })
    }

    pub fn enters(&self, location: LocationId) -> bool {
        self.entered[location.index()]
    }

    pub fn never_fires(&self, edge: EdgeId) -> bool {
        self.complete && self.reachability.firing(edge).is_none()
    }

    /// Whether something is reached, if that is known.
    fn reaches(&self, seen: impl Fn(&Self) -> bool) -> Option<bool> {
        Some(seen(self)).filter(|&seen| seen || self.complete)
    }
}

pub(super) struct Explorations<'a> {
    /// With the clocks ignored.
    untimed: &'a Exploration,
    pub listed: Exploration,
    /// Along branches that can be positive, unless those are all.
    possible: Option<Exploration>,
}

impl<'a> Explorations<'a> {
    /// Fills in `untimed`, unless an earlier version of the model has left one that still holds.
    pub fn take(
        driver: &mut Driver,
        untimed: &'a mut Option<Exploration>,
        budget: &Budget,
    ) -> Result<Self, LimitReached> {
        let Driver { problem, graph, search, .. } = driver;
        let fresh = |branches| Reachability::new(problem, branches, Target::Everything);
        let for_goals = &search.const_ef_synth.ignoring_consistency;
        // Past a faulty edge that has not fired there is nothing to see.
        let same = problem.model.edge_ids().all(|edge| {
            problem.supports.all_possible(edge) || (for_goals.saw_everything() && for_goals.firing(edge).is_none())
        });
        let unreached = |goal| search.known.get(Question::Reachable(goal)).fails == SetId::ALL;
        let kept_looking = problem.goals().all(|goal| for_goals.found[goal.index()] != SetId::NONE || unreached(goal));
        let begun = if same && kept_looking && for_goals.saw_everything() { for_goals } else { &search.exploration };
        let listed = Exploration::finish(graph, problem, begun.clone())?;
        let possible =
            (!same).then(|| Exploration::finish(graph, problem, fresh(&problem.supports.possible))).transpose()?;
        let untimed = match untimed {
            Some(exploration) => exploration,
            None => {
                let mut graph = problem.graph_of(Variant::Untimed, &budget.without_state_limit())?;
                untimed.insert(Exploration::finish(&mut graph, problem, fresh(&problem.supports.listed))?)
            }
        };
        Ok(Self { untimed, listed, possible })
    }

    pub fn possible(&self) -> &Exploration {
        self.possible.as_ref().unwrap_or(&self.listed)
    }

    pub fn never_fires(&self, edge: EdgeId) -> bool {
        self.listed.never_fires(edge) || self.untimed.never_fires(edge)
    }

    /// What keeps something from being reached along branches that can be positive, if it is proved that something does.
    pub fn obstacle(&self, seen: impl Fn(&Exploration) -> bool + Copy) -> Option<Obstacle> {
        match [self.untimed, &self.listed, self.possible()].map(|exploration| exploration.reaches(seen)) {
            [Some(false), ..] => Some(Obstacle::Structure),
            [_, Some(false), _] => Some(Obstacle::Time),
            [_, Some(true), Some(false)] => Some(Obstacle::Intervals),
            _ => None,
        }
    }

    /// For a goal that never holds.
    pub fn goal_obstacle(&self, driver: &Driver, goal: usize) -> Option<Obstacle> {
        let seen = |exploration: &Exploration| exploration.reachability.found[goal] != SetId::NONE;
        let Driver { problem, search, .. } = driver;
        let unreached =
            problem.faults.is_empty() || driver.known.get(Question::Reachable(GoalId::new(goal))).fails == SetId::ALL;
        self.obstacle(seen).or_else(|| {
            if seen(self.possible()) || search.const_ef_synth.ignoring_consistency.found[goal] != SetId::NONE {
                return Some(Obstacle::Consistency);
            }
            (unreached && problem.model.edge_ids().all(|edge| problem.supports.all_possible(edge)))
                .then_some(Obstacle::Time)
        })
    }
}
