//! Searches of every state, on a small budget. What they have not seen is ruled out only if they saw everything.

use pipta_model::{EdgeId, LocationId};
use pipta_polyhedra::{LimitReached, SetId};

use super::{SMALL_BUDGET, optional};
use crate::Obstacle;
use crate::graph::Graph;
use crate::limits::Allowance;
use crate::solve::{Inquiry, Problem, Quarry, Reach};

pub(crate) struct Survey {
    pub reach: Reach,
    complete: bool,
    entered: Vec<bool>,
}

impl Survey {
    fn finish(graph: &mut Graph, problem: &Problem, mut reach: Reach) -> Result<Self, LimitReached> {
        let complete = optional(graph.briefly(SMALL_BUDGET, |graph| reach.run(graph, problem)))?.is_some()
            && reach.saw_everything();
        let mut entered = vec![false; problem.model.locations.len()];
        reach
            .visited()
            .flat_map(|(node, _)| graph.locations(node))
            .for_each(|location| entered[location.index()] = true);
        Ok(Self { reach, complete, entered })
    }

    pub fn enters(&self, location: LocationId) -> bool {
        self.entered[location.index()]
    }

    pub fn never_fires(&self, edge: EdgeId) -> bool {
        self.complete && self.reach.firing(edge).is_none()
    }

    /// Whether something is reached, if that is known.
    fn reaches(&self, seen: impl Fn(&Self) -> bool) -> Option<bool> {
        Some(seen(self)).filter(|&seen| seen || self.complete)
    }
}

pub(super) struct Surveys<'a> {
    /// With the clocks ignored.
    untimed: &'a Survey,
    pub listed: Survey,
    /// Along branches that can be positive, unless those are all.
    possible: Option<Survey>,
}

impl<'a> Surveys<'a> {
    /// Fills in `untimed`, unless an earlier version of the model has left one that still holds.
    pub fn take(
        inquiry: &mut Inquiry,
        untimed: &'a mut Option<Survey>,
        allowance: &Allowance,
    ) -> Result<Self, LimitReached> {
        let Inquiry { problem, graph, search, .. } = inquiry;
        let fresh = |route| Reach::new(problem, route, Quarry::Everything);
        // Past a faulty edge that has not fired there is nothing to see.
        let same = problem.model.edge_ids().all(|edge| {
            problem.rules.possible.branches(edge) == problem.rules.listed.branches(edge)
                || (search.plain.saw_everything() && search.plain.firing(edge).is_none())
        });
        let mut goals = search.plain.found.iter().zip(&search.unreached);
        let kept_looking = goals.all(|(&found, &unreached)| found != SetId::NONE || unreached == SetId::ALL);
        let begun = if same && kept_looking && search.plain.saw_everything() { &search.plain } else { &search.survey };
        let listed = Survey::finish(graph, problem, begun.clone())?;
        let possible = (!same).then(|| Survey::finish(graph, problem, fresh(&problem.rules.possible))).transpose()?;
        let untimed = match untimed {
            Some(survey) => survey,
            None => {
                let (mut graph, reach) = problem.untimed_survey(&allowance.without_state_limit())?;
                untimed.insert(Survey::finish(&mut graph, problem, reach)?)
            }
        };
        Ok(Self { untimed, listed, possible })
    }

    pub fn possible(&self) -> &Survey {
        self.possible.as_ref().unwrap_or(&self.listed)
    }

    pub fn never_fires(&self, edge: EdgeId) -> bool {
        self.listed.never_fires(edge) || self.untimed.never_fires(edge)
    }

    /// What keeps something from being reached along branches that can be positive, if it is proved that something does.
    pub fn obstacle(&self, seen: impl Fn(&Survey) -> bool + Copy) -> Option<Obstacle> {
        match [self.untimed, &self.listed, self.possible()].map(|survey| survey.reaches(seen)) {
            [Some(false), ..] => Some(Obstacle::Structure),
            [_, Some(false), _] => Some(Obstacle::Time),
            [_, Some(true), Some(false)] => Some(Obstacle::Intervals),
            _ => None,
        }
    }

    /// For a goal that never holds.
    pub fn goal_obstacle(&self, inquiry: &Inquiry, goal: usize) -> Option<Obstacle> {
        let seen = |survey: &Survey| survey.reach.found[goal] != SetId::NONE;
        let Inquiry { problem, search, .. } = inquiry;
        let unreached = problem.faults.is_empty() || search.unreached[goal] == SetId::ALL;
        self.obstacle(seen).or_else(|| {
            if seen(self.possible()) || search.plain.found[goal] != SetId::NONE {
                return Some(Obstacle::Consistency);
            }
            (unreached && problem.rules.possible == problem.rules.listed).then_some(Obstacle::Time)
        })
    }
}
