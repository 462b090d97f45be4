//! The whole zone graph at one valuation, and the answers read off it.

use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

use num_traits::Signed;
use pipta_model::{BranchId, EdgeId, Rational, Site};

use crate::reference::Reference;
use crate::semantics::{Configuration, Frame, Joint, Semantics};
use crate::zone::Zone;

pub struct Graph {
    /// The initial state comes first.
    pub states: Vec<State>,
    pub consistent: Vec<bool>,
}

pub struct State {
    pub configuration: Rc<Configuration>,
    pub zone: Zone,
    pub steps: Vec<Step>,
    pub errors: Vec<Site>,
}

pub struct Step {
    pub joint: Rc<Joint>,
    pub firing: Zone,
    /// One per outcome.
    pub targets: Vec<usize>,
}

/// The steps and outcomes of a run, and its last state.
pub type Replay<'a> = (Vec<(&'a Step, usize)>, &'a State);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoGraph {
    OutsideDomain,
    TooLarge,
}

impl Reference {
    pub fn semantics<'a>(&'a self, valuation: &'a [Rational]) -> Option<Semantics<'a>> {
        Some(Semantics::new(self, valuation, Frame::new(self.model.clocks, &self.bounds_at(valuation))?))
    }

    pub fn graph(&self, valuation: &[Rational], limit: usize) -> Result<Graph, NoGraph> {
        let mut semantics = self.semantics(valuation).ok_or(NoGraph::TooLarge)?;
        let start = semantics.initial().filter(|_| !valuation.iter().any(Signed::is_negative));
        Graph::explore(&mut semantics, start.ok_or(NoGraph::OutsideDomain)?, limit).ok_or(NoGraph::TooLarge)
    }
}

impl State {
    pub fn fires(&self, edge: EdgeId) -> bool {
        self.steps.iter().any(|step| step.joint.edges.contains(&edge))
    }

    pub fn satisfies(&self, goal: usize) -> bool {
        self.configuration.goals[goal] == Ok(true)
    }
}

impl Step {
    /// The tuples of supports that lead only to `allowed` states.
    fn safe_supports(&self, allowed: &[bool]) -> impl Iterator<Item = u128> {
        let barred = self.targets.iter().enumerate().filter(|&(_, &target)| !allowed[target]);
        let barred = barred.fold(0, |bits, (outcome, _)| bits | 1 << outcome);
        self.joint.supports.iter().copied().filter(move |support| support & barred == 0)
    }

    pub fn is_feasible(&self, allowed: &[bool]) -> bool {
        self.safe_supports(allowed).next().is_some()
    }

    /// Whether the intervals alone let the outcome be positive.
    pub fn is_possible(&self, outcome: usize) -> bool {
        self.joint.supports.iter().any(|support| support >> outcome & 1 == 1)
    }

    /// Whether the intervals alone make the outcome positive.
    pub fn is_forced(&self, outcome: usize) -> bool {
        self.is_possible(outcome) && self.joint.supports.iter().all(|support| support >> outcome & 1 == 1)
    }

    pub fn can_be_positive(&self, outcome: usize, allowed: &[bool]) -> bool {
        self.safe_supports(allowed).any(|support| support >> outcome & 1 == 1)
    }
}

impl Graph {
    /// `None` if there are more than `limit` states.
    pub fn explore(semantics: &mut Semantics, start: (Rc<Configuration>, Zone), limit: usize) -> Option<Self> {
        let mut numbers = HashMap::from([((start.0.number, start.1.clone()), 0)]);
        let (mut waiting, mut states) = (VecDeque::from([start]), Vec::new());
        while let Some((configuration, zone)) = waiting.pop_front() {
            let (firings, errors) = semantics.firings(&configuration, &zone);
            let mut steps = Vec::new();
            for (joint, firing) in firings {
                let targets = joint.outcomes.iter().map(|outcome| {
                    let (zone, next) = (outcome.zone(&firing).extrapolated(&semantics.frame.ceilings), numbers.len());
                    *numbers.entry((outcome.target.number, zone)).or_insert_with_key(|(_, zone)| {
                        waiting.push_back((outcome.target.clone(), zone.clone()));
                        next
                    })
                });
                steps.push(Step { targets: targets.collect(), joint, firing });
            }
            states.push(State { configuration, zone, steps, errors });
            if numbers.len() > limit {
                return None;
            }
        }
        let mut graph = Self { states, consistent: Vec::new() };
        graph.consistent = graph.consistent_ignoring(|_| false);
        Some(graph)
    }

    /// The greatest set of states in which every step that counts has supports that stay within the set.
    pub fn consistent_ignoring(&self, ignored: impl Fn(&Step) -> bool) -> Vec<bool> {
        let mut consistent = vec![true; self.states.len()];
        loop {
            let before = consistent.clone();
            for (number, state) in self.states.iter().enumerate().rev() {
                consistent[number] &= state.steps.iter().all(|step| step.is_feasible(&consistent) || ignored(step));
            }
            if consistent == before {
                return consistent;
            }
        }
    }

    pub fn has_error(&self) -> bool {
        self.states.iter().any(|state| !state.errors.is_empty())
    }

    /// The fewest steps to a `wanted` state, taking only the outcomes that `follow` accepts.
    pub fn distance(&self, follow: impl Fn(&Step, usize) -> bool, wanted: impl Fn(&State) -> bool) -> Option<usize> {
        let mut seen = vec![false; self.states.len()];
        let mut waiting = VecDeque::from([(0, 0)]);
        while let Some((number, distance)) = waiting.pop_front() {
            if wanted(&self.states[number]) {
                return Some(distance);
            }
            for step in &self.states[number].steps {
                for (outcome, &target) in step.targets.iter().enumerate() {
                    if !seen[target] && follow(step, outcome) {
                        seen[target] = true;
                        waiting.push_back((target, distance + 1));
                    }
                }
            }
        }
        None
    }

    /// Whether some implementation reaches a `wanted` state.
    pub fn reaches(&self, wanted: impl Fn(&State) -> bool) -> bool {
        let positive = |step: &Step, outcome| step.can_be_positive(outcome, &self.consistent);
        self.consistent[0] && self.distance(positive, wanted).is_some()
    }

    /// The answer about a goal, or else about consistency.
    pub fn holds(&self, goal: Option<usize>) -> bool {
        self.reaches(|state| goal.is_none_or(|goal| state.satisfies(goal)))
    }

    pub fn replay(&self, choices: impl IntoIterator<Item = Vec<BranchId>>) -> Result<Replay<'_>, String> {
        let (mut taken, mut state) = (Vec::new(), &self.states[0]);
        for (position, choice) in choices.into_iter().enumerate() {
            let find = |step: &Step| step.joint.outcomes.iter().position(|outcome| outcome.choice == choice);
            let found = state.steps.iter().find_map(|step| Some((step, find(step)?)));
            let (step, outcome) = found.ok_or_else(|| format!("a run does not fire: step {position}, {choice:?}"))?;
            taken.push((step, outcome));
            state = &self.states[step.targets[outcome]];
        }
        Ok((taken, state))
    }
}
