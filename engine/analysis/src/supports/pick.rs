//! Picking a support for each automaton in a step, so that no combination of their branches is a bad outcome.

use pipta_model::{BranchId, EdgeId};
use pipta_polyhedra::{Budget, LimitReached, Rational, SetId, Space};

use super::Supports;
use crate::graph::{Graph, Step};
use crate::report::Choice;

/// A feasible support for each edge of a step: its possible branches but for those dropped.
#[derive(Clone)]
pub(crate) struct Pick {
    dropped: rustc_hash::FxHashSet<BranchId>,
    kept: Vec<BranchId>,
    slack: Vec<Rational>,
}

impl Pick {
    pub fn drops(&self, branch: BranchId) -> bool {
        self.dropped.contains(&branch)
    }

    fn drop(&mut self, supports: &Supports, member: usize, branch: BranchId) {
        self.slack[member] = &self.slack[member] - supports.high(branch);
        self.dropped.insert(branch);
    }

    /// Drops a branch of each bad outcome. Only with several probabilistic edges is there anything to try.
    fn avoid(mut self, supports: &Supports, bad: &[Choice], budget: &Budget) -> Result<Option<Self>, LimitReached> {
        for (index, outcome) in bad.iter().enumerate() {
            budget.check()?;
            if outcome.iter().any(|&branch| self.drops(branch) || !supports.possible.has(branch)) {
                continue;
            }
            let droppable = |&(member, branch): &(usize, BranchId)| {
                !supports.forced.has(branch)
                    && !self.kept.contains(&branch)
                    && *supports.high(branch) <= self.slack[member]
            };
            let options: Vec<_> = outcome.iter().copied().enumerate().filter(droppable).collect();
            let Some((&(member, branch), others)) = options.split_last() else { return Ok(None) };
            for &(member, branch) in others {
                let mut trial = self.clone();
                trial.drop(supports, member, branch);
                if let Some(pick) = trial.avoid(supports, &bad[index + 1..], budget)? {
                    return Ok(Some(pick));
                }
                self.kept.push(branch);
            }
            self.drop(supports, member, branch);
        }
        Ok(Some(self))
    }
}

impl Supports {
    /// Supports without the `bad` outcomes and with the `required` one, which is possible. No edge may be faulty.
    pub fn pick(
        &self,
        edges: &[EdgeId],
        bad: &[Choice],
        required: &[BranchId],
        budget: &Budget,
    ) -> Result<Option<Pick>, LimitReached> {
        let slack = edges.iter().map(|&edge| self.slack(edge).clone()).collect();
        Pick { dropped: Default::default(), kept: required.to_vec(), slack }.avoid(self, bad, budget)
    }

    /// Where a step has no pick, given where each of its outcomes is bad.
    pub fn infeasible(&self, graph: &mut Graph, step: &Step, bad: &[SetId]) -> Result<SetId, LimitReached> {
        let (mut infeasible, mut avoidable) = (SetId::NONE, Vec::new());
        for (successor, &set) in step.successors().zip(bad).filter(|(_, set)| **set != SetId::NONE) {
            if self.forced.follows(graph, step.outcome(successor)) {
                infeasible = graph.space().or(infeasible, set)?;
            } else if self.possible.follows(graph, step.outcome(successor)) {
                avoidable.push((graph.choice(step.outcome(successor)), set));
            }
        }
        if avoidable.len() > 1 {
            let (edges, rest) = (graph.edges(step.label).to_vec(), graph.space().minus(step.fires, infeasible)?);
            let cornered = self.in_step(graph, step.label).cornered(graph.space(), &edges, rest, &avoidable)?;
            infeasible = graph.space().or(infeasible, cornered)?;
        }
        graph.space().and(infeasible, step.fires)
    }

    /// Where `within` no pick avoids all bad outcomes, given where each of some that are not forced is bad.
    pub fn cornered(
        &self,
        space: &mut Space,
        edges: &[EdgeId],
        within: SetId,
        bad: &[(Choice, SetId)],
    ) -> Result<SetId, LimitReached> {
        let mut cornered = SetId::NONE;
        // One outcome that is not forced can be avoided.
        if bad.len() > 1 {
            for (cell, bad) in cells(space, within, bad)? {
                if self.pick(edges, &bad, &[], space.budget())?.is_none() {
                    cornered = space.or(cornered, cell)?;
                }
            }
        }
        Ok(cornered)
    }

    /// For each outcome of a step, where `within` some pick makes it positive.
    pub fn positive(
        &self,
        graph: &mut Graph,
        step: &Step,
        within: SetId,
        bad: &[SetId],
    ) -> Result<Vec<SetId>, LimitReached> {
        let outcomes = step.successors().map(|successor| step.outcome(successor));
        if bad.iter().all(|&set| set == SetId::NONE) {
            return Ok(outcomes
                .map(|outcome| if self.possible.follows(graph, outcome) { within } else { SetId::NONE })
                .collect());
        }
        let (edges, choices) =
            (graph.edges(step.label).to_vec(), outcomes.map(|outcome| graph.choice(outcome)).collect::<Vec<_>>());
        self.in_step(graph, step.label).positive_among(graph.space(), &edges, &choices, within, bad)
    }

    /// As [`Self::positive`], for a step with these edges and outcomes.
    pub fn positive_among(
        &self,
        space: &mut Space,
        edges: &[EdgeId],
        outcomes: &[Choice],
        within: SetId,
        bad: &[SetId],
    ) -> Result<Vec<SetId>, LimitReached> {
        let bad: Vec<_> =
            outcomes.iter().cloned().zip(bad.iter().copied()).filter(|(_, set)| *set != SetId::NONE).collect();
        let mut positive = vec![SetId::NONE; outcomes.len()];
        for (cell, bad) in cells(space, within, &bad)? {
            let Some(some) = self.pick(edges, &bad, &[], space.budget())? else { continue };
            for (choice, set) in outcomes.iter().zip(&mut positive) {
                if choice.iter().all(|&branch| self.possible.has(branch))
                    && (!choice.iter().any(|&branch| some.drops(branch))
                        || self.pick(edges, &bad, choice, space.budget())?.is_some())
                {
                    *set = space.or(*set, cell)?;
                }
            }
        }
        Ok(positive)
    }
}

/// Splits a set into parts, on each of which the same outcomes are bad.
fn cells(
    space: &mut Space,
    within: SetId,
    outcomes: &[(Choice, SetId)],
) -> Result<Vec<(SetId, Vec<Choice>)>, LimitReached> {
    let mut cells = vec![(within, Vec::new())];
    for (choice, set) in outcomes {
        for index in 0..cells.len() {
            space.budget().check()?;
            let inside = space.and(cells[index].0, *set)?;
            if inside == SetId::NONE {
                continue;
            }
            let outside = space.minus(cells[index].0, *set)?;
            if outside != SetId::NONE {
                cells.push((outside, cells[index].1.clone()));
                cells[index].0 = inside;
            }
            cells[index].1.push(choice.clone());
        }
    }
    Ok(cells)
}
