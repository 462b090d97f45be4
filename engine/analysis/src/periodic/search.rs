//! A breadth-first search in which a jump is one more kind of step.

use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use pipta_model::{ClockId, EdgeId, Failure, GoalId};
use pipta_polyhedra::{Budget, LimitReached, Polyhedron, Rational};
use pipta_semantics::{Firing, Stepper, TransitionSystem, Variant, at_valuation};
use pipta_zones::{Difference, ZoneId};
use rustc_hash::FxBuildHasher;

use super::rounds::{jump, keep, store};
use super::trace::{Item, Rounds, append};
use crate::interruption::Interruption;
use crate::problem::Problem;
use crate::report::{Choice, Run, RunStep, RuntimeError, Valuation};
use crate::supports::BranchSet;

/// How far back along a run a cycle is looked for, and how many are tried.
const LONGEST_CYCLE: usize = 1024;
const CYCLES_TRIED: usize = 3;

/// Fewer rounds are simply taken, and more do not fit the count.
const ROUNDS: std::ops::Range<i64> = 4..1 << 62;

/// A node from which a jump was made gets one turn in so many.
const PATIENCE: usize = 16;

#[derive(Clone, Copy)]
pub(crate) enum Aim<'a> {
    /// A step with one of these edges.
    Edges(&'a [EdgeId]),
    Goal(GoalId),
    /// A run-time error, which is returned as an interruption.
    Error,
}

/// A discrete state, the bounds of a zone, and the model's number plus 1 of each clock of the zone.
pub(crate) type Moment<'a> = (&'a [u64], &'a [Difference], &'a [u32]);

/// Says whether to follow an outcome, and how to show it.
pub(crate) type Guide<'a> = dyn FnMut(Moment, &Choice) -> Result<Option<RunStep>, LimitReached> + 'a;

/// The guide that follows some branches.
pub(crate) fn along(branches: &BranchSet) -> impl FnMut(Moment, &Choice) -> Result<Option<RunStep>, LimitReached> {
    |_, choice| Ok(choice.iter().all(|&branch| branches.has(branch)).then(|| RunStep::of(choice)))
}

struct Node {
    state: usize,
    zone: ZoneId,
    matrix: Vec<Option<Rational>>,
    parent: Option<(usize, Item)>,
    jumped: bool,
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    valuation: &'a Valuation,
    aim: Aim<'a>,
    stepper: Stepper,
    states: IndexMap<Vec<u64>, Vec<ZoneId>, FxBuildHasher>,
    nodes: Vec<Node>,
    waiting: VecDeque<usize>,
}

/// A run to the aim, and the edge that it was to if any.
pub(crate) fn find_run(
    problem: &Problem,
    valuation: &Valuation,
    aim: Aim,
    guide: &mut Guide,
    budget: &Budget,
) -> Result<Option<(Run, Option<EdgeId>)>, Interruption> {
    let model = Arc::new(at_valuation(problem.model, valuation));
    let system = TransitionSystem::new(&model, Polyhedron::orthant(0), Variant::Accelerated, budget)?;
    let (stepper, states) = (Stepper::new(system.into(), budget)?, IndexMap::default());
    let mut search = Search { problem, valuation, aim, stepper, states, nodes: Vec::new(), waiting: VecDeque::new() };
    search.stepper.start();
    search.arrive(0, None)?;
    let mut overtaken = VecDeque::new();
    for turn in 1.. {
        let queues = if turn % PATIENCE == 0 {
            [&mut overtaken, &mut search.waiting]
        } else {
            [&mut search.waiting, &mut overtaken]
        };
        let Some(node) = queues.into_iter().find_map(VecDeque::pop_front) else { break };
        if !search.nodes[node].jumped && search.try_jump(node)? {
            search.nodes[node].jumped = true;
            overtaken.push_back(node);
        } else if let Some(found) = search.expand(node, guide)? {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

impl Search<'_> {
    fn words(&self, node: usize) -> Vec<u64> {
        self.states.get_index(self.nodes[node].state).expect("a node's state is listed").0.clone()
    }

    /// Each ancestor of a node, nearest first, with the item that leads on from it.
    fn ancestry(&self, node: usize) -> impl Iterator<Item = &(usize, Item)> {
        std::iter::successors(self.nodes[node].parent.as_ref(), |(parent, _)| self.nodes[*parent].parent.as_ref())
    }

    /// The last so many items on the way to a node.
    fn items(&self, node: usize, count: usize) -> Vec<Item> {
        let mut items: Vec<_> = self.ancestry(node).take(count).map(|(_, item)| item.clone()).collect();
        items.reverse();
        items
    }

    fn run_to(&self, node: usize) -> Run {
        let mut run = Run::along(self.valuation.clone(), Vec::new());
        append(&self.items(node, usize::MAX), &mut run);
        run
    }

    /// An error ends the search if it is the aim, and is otherwise a dead end.
    fn failed(&self, node: usize, Failure { kind, site }: Failure) -> Result<(), Interruption> {
        match self.aim {
            Aim::Error => Err(Interruption::Error(RuntimeError { kind, site, run: self.run_to(node) }.into())),
            _ => Ok(()),
        }
    }

    fn expand(&mut self, node: usize, guide: &mut Guide) -> Result<Option<(Run, Option<EdgeId>)>, Interruption> {
        let (words, zone) = (self.words(node), self.nodes[node].zone);
        for goal in self.problem.goals() {
            match self.problem.holds_in(goal, &words) {
                Ok(true) if matches!(self.aim, Aim::Goal(wanted) if wanted == goal) => {
                    return Ok(Some((self.run_to(node), None)));
                }
                Ok(_) => {}
                Err(failure) => self.failed(node, *failure)?,
            }
        }
        let (zones, space) = store(&mut self.stepper);
        let bounds = zones.bounds(space, zone);
        let steps = self.stepper.enter(&words)?.or_else(|failure| self.failed(node, *failure).map(|()| 0))?;
        let clocks = self.stepper.active().clocks.clone();
        for step in 0..steps {
            match self.stepper.fire(zone, step)? {
                Firing::Fires(_) => {}
                Firing::Disabled => continue,
                Firing::Fails(failure, _) => {
                    self.failed(node, *failure)?;
                    continue;
                }
            }
            let edges = self.stepper.edges().to_vec();
            if let Aim::Edges(wanted) = self.aim
                && let Some(&edge) = edges.iter().find(|edge| wanted.contains(edge))
            {
                return Ok(Some((self.run_to(node), Some(edge))));
            }
            for outcome in 0..self.stepper.outcomes() {
                if let Some(shown) =
                    guide((&words, &bounds, &clocks), &self.stepper.system.network.choice(&edges, outcome))?
                {
                    self.arrive(outcome, Some((node, Item::Step { edges: edges.clone(), outcome, shown })))?;
                }
            }
        }
        Ok(None)
    }

    fn arrive(&mut self, outcome: usize, parent: Option<(usize, Item)>) -> Result<(), LimitReached> {
        self.stepper.aim(outcome)?;
        let entry = self.states.entry(self.stepper.arrive(outcome)?.to_vec());
        let state = entry.index();
        entry.or_default();
        self.place(state, parent)
    }

    /// Adds the candidate zone, unless an earlier one simulates it.
    fn place(&mut self, state: usize, parent: Option<(usize, Item)>) -> Result<(), LimitReached> {
        let geometry = &mut self.stepper.geometry;
        if geometry.zones.find_above(&mut geometry.space, &self.states[state])?.is_none() {
            let zone = keep(&mut self.stepper)?;
            let (zones, space) = store(&mut self.stepper);
            self.states[state].push(zone);
            self.waiting.push_back(self.nodes.len());
            self.nodes.push(Node { state, zone, matrix: zones.matrix(space, zone), parent, jumped: false });
        }
        Ok(())
    }

    /// Looks for a cycle that ends in a node and can be repeated. Tells whether there was one.
    fn try_jump(&mut self, node: usize) -> Result<bool, LimitReached> {
        let (words, state) = (self.words(node), self.nodes[node].state);
        let clocks = self.stepper.recall(&words, self.nodes[node].zone)?.0.clocks.clone();
        let (network, mut resets, mut cycles) = (&self.stepper.system.network, BTreeSet::new(), Vec::new());
        for (length, (ancestor, item)) in (1..LONGEST_CYCLE).zip(self.ancestry(node)) {
            self.stepper.geometry.space.budget().check()?;
            match item {
                Item::Step { edges, outcome, .. } => {
                    resets.extend(network.branches_reversed(edges, *outcome).flat_map(|branch| network.resets(branch)));
                }
                Item::Rounds(rounds) => resets.extend(&rounds.resets),
            }
            if self.nodes[*ancestor].state == state {
                let kept: Vec<_> =
                    clocks.iter().map(|&clock| clock != 0 && !resets.contains(&ClockId(clock - 1))).collect();
                if !kept.contains(&true) || cycles.len() == CYCLES_TRIED {
                    break;
                }
                if let Some((period, times)) = self.rounds_ahead(*ancestor, node, &clocks, &kept) {
                    let (cycle, resets) = (self.items(node, length), resets.iter().copied().collect());
                    cycles.push((*ancestor, Rounds { cycle, times, period, resets }));
                }
            }
        }
        for (ancestor, rounds) in cycles {
            if jump(&mut self.stepper, &words, self.nodes[ancestor].zone, &rounds)?.is_some() {
                self.place(state, Some((ancestor, Item::Rounds(Rc::new(rounds)))))?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// If a node looks like its ancestor with the `kept` clocks advanced: by how much, and how many such rounds from the
    /// ancestor stop short of the next bound of those clocks.
    fn rounds_ahead(&self, ancestor: usize, node: usize, clocks: &[u32], kept: &[bool]) -> Option<(Rational, u64)> {
        let (old, new, size) = (&self.nodes[ancestor].matrix, &self.nodes[node].matrix, clocks.len());
        let others = || (0..size).filter(|&clock| !kept[clock]);
        let is_no_tighter =
            |cell: usize| new[cell].as_ref().is_none_or(|new| old[cell].as_ref().is_some_and(|old| old <= new));
        if !others().all(|row| others().all(|column| is_no_tighter(row * size + column))) {
            return None;
        }
        let mut ahead = Vec::new();
        for clock in (0..size).filter(|&clock| kept[clock]) {
            let upper =
                others().find_map(|other| old[clock * size + other].clone().zip(new[clock * size + other].clone()));
            let least = |matrix: &[Option<Rational>]| matrix[clock].as_ref().map(|bound| -bound);
            let (before, after) = upper.or_else(|| least(old).zip(least(new)))?;
            if let Some(bound) = self.next_bound(node, ClockId(clocks[clock] - 1), &after).filter(|_| before < after) {
                ahead.push((&after - &before, &bound - &before));
            }
        }
        let (period, room) = (ahead.iter().map(|it| &it.0).min()?, ahead.iter().map(|it| &it.1).min()?);
        let times =
            room.checked_div(period)?.floor().to_i64().map(|times| times - 2).filter(|times| ROUNDS.contains(times))?;
        Some((period.clone(), times as u64))
    }

    /// The least value that a clock is compared with, from some value on.
    fn next_bound(&self, node: usize, clock: ClockId, from: &Rational) -> Option<Rational> {
        let (system, words, mut bounds) = (&self.stepper.system, self.words(node), Vec::new());
        for guard in system.model.guards() {
            guard.comparisons(&mut |compared, _, bound, _| {
                if compared == Some(clock) {
                    bounds.extend(bound.offset.evaluate(&system.network.layout.view(&words)).ok());
                }
            });
        }
        bounds.iter().map(Rational::from).filter(|bound| bound >= from).min()
    }
}
