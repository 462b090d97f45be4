//! Questions on clocks, deadlock and whole runs, answered on regions.

use std::collections::HashMap;

use pipta_model::{Condition, Pattern, Rational, Urgency};

use crate::arithmetic::weighted_sum;
use crate::graph::{Graph, State};
use crate::reference::Reference;
use crate::region::Region;
use crate::semantics::{Frame, row};
use crate::zone::Difference;

/// A state of the zone graph, which decides the picks, with a region.
struct Node<'a> {
    state: &'a State,
    region: Region,
    /// By the outcomes that an implementation can make positive, and by time.
    successors: Vec<usize>,
    /// A maximal run may end here.
    is_last: bool,
}

/// A model at one valuation.
pub(crate) struct Clocked<'a> {
    pub frame: &'a Frame,
    pub valuation: &'a [Rational],
    pub clocks: usize,
}

impl Clocked<'_> {
    fn lets_time_pass(&self, state: &State) -> bool {
        self.clocks > 0 && state.configuration.urgency == Urgency::Normal
    }

    fn later(&self, state: &State, region: &Region) -> Option<Region> {
        let later = region.later(&self.frame.ceilings).filter(|_| self.lets_time_pass(state))?.projected(self.clocks);
        satisfies(&later, state.configuration.invariant()).then_some(later)
    }

    /// `None` at a run-time error.
    pub fn holds(&self, condition: &Condition, state: &State, region: &Region) -> Option<bool> {
        let (data, holds) = (&state.configuration.data, |part| self.holds(part, state, region));
        match condition {
            Condition::Test(test) => data.test(test).ok(),
            Condition::Compare { clock, relation, bound, .. } => {
                let value = weighted_sum(&bound.parameters, self.valuation, data.value(&bound.offset).ok()?);
                Some(satisfies(region, &Difference::between(row(*clock), 0, *relation, self.frame.scaled(&value)?)))
            }
            Condition::Deadlock => {
                let mut future = std::iter::successors(Some(region.projected(self.clocks)), |it| self.later(state, it));
                Some(future.all(|region| !can_step(state, &region)))
            }
            Condition::Not(inner) => holds(inner).map(|truth| !truth),
            Condition::All(parts) => {
                parts.iter().try_fold(true, |all, part| if all { holds(part) } else { Some(false) })
            }
            Condition::If(parts) => holds(&parts[if holds(&parts[0])? { 1 } else { 2 }]),
        }
    }

    fn explore<'g>(&self, graph: &'g Graph, limit: usize) -> Option<Vec<Node<'g>>> {
        let mut waiting = vec![(0, Region::origin(self.clocks))];
        let (mut numbers, mut nodes) = (HashMap::from([(waiting[0].clone(), 0)]), Vec::new());
        while let Some((number, region)) = waiting.get(nodes.len()).cloned() {
            let (state, later) = (&graph.states[number], self.later(&graph.states[number], &region));
            let waits_for_ever = self.lets_time_pass(state) && region.later(&self.frame.ceilings).is_none();
            let is_last = waits_for_ever || later.is_none() && !can_step(state, &region);
            let mut next = Vec::from_iter(later.map(|later| (number, later)));
            for step in state.steps.iter().filter(|step| satisfies(&region, &step.joint.full_guard())) {
                let outcomes = (0..step.targets.len()).filter(|&it| step.can_be_positive(it, &graph.consistent));
                next.extend(outcomes.map(|it| (step.targets[it], region.reset(&step.joint.outcomes[it].resets))));
            }
            let number_of = |position| {
                *numbers.entry(position).or_insert_with_key(|position| {
                    waiting.push(position.clone());
                    waiting.len() - 1
                })
            };
            nodes.push(Node { state, region, successors: next.into_iter().map(number_of).collect(), is_last });
            (waiting.len() <= limit).then_some(())?;
        }
        Some(nodes)
    }
}

fn satisfies(region: &Region, constraints: &[Difference]) -> bool {
    constraints.iter().all(|&constraint| region.satisfies(constraint))
}

fn can_step(state: &State, region: &Region) -> bool {
    state.steps.iter().any(|step| satisfies(region, &step.joint.full_guard()))
}

impl Reference {
    /// For each pattern, whether some implementation has such a run. The graph is that of a consistent valuation.
    /// `None` if there are more than `limit` regions, or a condition is a run-time error.
    pub fn have_runs(
        &self,
        valuation: &[Rational],
        graph: &Graph,
        patterns: &[Pattern],
        limit: usize,
    ) -> Option<Vec<bool>> {
        let frame = Frame::new(self.model.clocks, &self.bounds_at(valuation))?;
        let clocked = Clocked { frame: &frame, valuation, clocks: self.model.clocks };
        let nodes = clocked.explore(graph, limit)?;
        let truths = |condition: &Condition| -> Option<Vec<bool>> {
            nodes.iter().map(|node| clocked.holds(condition, node.state, &node.region)).collect()
        };
        let has_run = |Pattern { trigger, stay }: &Pattern| {
            let mut stays = stay.as_ref().map_or(Some(vec![true; nodes.len()]), truths)?;
            let mut shrinks = stay.is_some();
            while std::mem::take(&mut shrinks) {
                for (number, node) in nodes.iter().enumerate().rev() {
                    if stays[number] && !node.is_last && !node.successors.iter().any(|&next| stays[next]) {
                        (stays[number], shrinks) = (false, true);
                    }
                }
            }
            let starts = trigger.as_ref().map_or(Some(vec![true]), truths)?;
            Some(starts.iter().zip(stays).any(|(starts, stays)| *starts && stays))
        };
        patterns.iter().map(has_run).collect()
    }
}
