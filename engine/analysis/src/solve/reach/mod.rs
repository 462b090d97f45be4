//! Reachability over sets of valuations: of goals, of faulty edges, or of everything.
//!
//! Along a fixed route a larger zone reaches whatever a smaller one does, so a node is skipped where a larger one is
//! itself reached. With a [`Solver`] the search follows only outcomes that a consistent pick makes positive. A smaller
//! zone may then reach more, so the larger must also be unable to lead to an inconsistent state.

mod visit;

use pipta_model::EdgeId;
use pipta_polyhedra::{LimitReached, Rational, SetId};

use super::goals::Horizon;
use super::waiting::{Lane, Waiting, set_aside};
use super::{Problem, Route, Solver};
use crate::Choice;
use crate::graph::{Graph, Halt, NodeId, ROOT, Turn};

const NONE: u32 = u32::MAX;

/// What a search is after. It stops at valuations where it has found it all.
#[derive(Clone)]
pub(crate) enum Quarry {
    /// Every state. Goals are noted once, in passing.
    Everything,
    Goals,
    /// A step with one of these edges, which are sorted. They count as one target.
    Faults(Vec<EdgeId>),
}

/// A node reached at some valuations for the first time.
#[derive(Clone, Copy)]
struct Arrival {
    node: NodeId,
    valuations: SetId,
    parent: u32,
    /// `None` at the root, and after an acceleration.
    turn: Option<Turn>,
    done: bool,
}

/// An outcome that may turn out to be covered.
#[derive(Clone, Copy)]
struct Deferral {
    arrival: u32,
    step: u32,
    slot: u32,
    valuations: SetId,
}

#[derive(Clone)]
pub(crate) struct Hit {
    pub target: usize,
    pub valuations: SetId,
    pub arrival: u32,
    pub edge: Option<EdgeId>,
}

#[derive(Clone)]
pub(crate) struct Reach {
    route: Route,
    quarry: Quarry,
    horizon: Option<Horizon>,
    breadth_first: bool,
    nudge: Option<Rational>,
    /// By node: where it is reached, and its latest arrival.
    reached: Vec<(SetId, u32)>,
    arrivals: Vec<Arrival>,
    deferrals: Vec<Deferral>,
    waiting: Waiting,
    /// Arrivals with successors whose consistency is not known yet.
    postponed: Vec<Arrival>,
    /// By target: where it is still looked for.
    sought: Vec<SetId>,
    wanted: SetId,
    pub found: Vec<SetId>,
    pub hits: Vec<Hit>,
    /// By edge: an arrival from which it fires.
    fired: Vec<u32>,
    /// Something was skipped because the quarry did not need it.
    pruned: bool,
}

type Consistency<'a> = Option<&'a mut Solver>;

impl Reach {
    pub fn new(problem: &Problem, route: &Route, quarry: Quarry) -> Self {
        let targets = if matches!(quarry, Quarry::Faults(_)) { 1 } else { problem.goals.len() };
        Self {
            route: route.clone(),
            horizon: matches!(quarry, Quarry::Goals).then(|| Horizon::new(problem.model, route)),
            quarry,
            breadth_first: false,
            nudge: None,
            reached: Vec::new(),
            arrivals: Vec::new(),
            deferrals: Vec::new(),
            waiting: Waiting::default(),
            postponed: Vec::new(),
            sought: vec![SetId::ALL; targets],
            wanted: SetId::ALL,
            found: vec![SetId::NONE; targets],
            hits: Vec::new(),
            fired: vec![NONE; problem.model.edges.len()],
            pruned: false,
        }
    }

    /// Finds shortest runs, at the price of more states.
    pub fn breadth_first(self) -> Self {
        Self { breadth_first: true, ..self }
    }

    /// Accelerates cycles, in a graph of its own. Runs are then no longer kept.
    pub fn accelerating(self, nudge: Rational) -> Self {
        Self { nudge: Some(nudge), ..self }
    }

    /// Stops looking for a target outside a set.
    pub fn narrow(&mut self, graph: &mut Graph, target: usize, within: SetId) -> Result<(), LimitReached> {
        self.sought[target] = graph.space().and(self.sought[target], within)?;
        self.wanted = self.sought.iter().try_fold(SetId::NONE, |wanted, &sought| graph.space().or(wanted, sought))?;
        Ok(())
    }

    /// Searches from the initial state at every valuation, or goes on doing so.
    pub fn run(&mut self, graph: &mut Graph, problem: &Problem) -> Result<(), Halt> {
        self.run_from(graph, problem, SetId::ALL, None)
    }

    /// With a solver, the initial state must be consistent at `start`.
    pub fn run_from(
        &mut self,
        graph: &mut Graph,
        problem: &Problem,
        start: SetId,
        mut solver: Consistency,
    ) -> Result<(), Halt> {
        self.arrive(graph, problem, Arrival { node: ROOT, valuations: start, parent: NONE, turn: None, done: false })?;
        for arrival in std::mem::take(&mut self.postponed) {
            self.enqueue(graph, arrival);
        }
        while let Some((lane, item)) = self.waiting.pop(graph) {
            let result = if lane == Lane::Deferred {
                self.pass(graph, problem, self.deferrals[item as usize], false, &mut solver)
            } else if self.arrivals[item as usize].done {
                continue;
            } else {
                self.visit(graph, problem, item, &mut solver).map(|()| self.arrivals[item as usize].done = true)
            };
            if result.is_err() {
                self.waiting.put_back(lane, item);
                return result;
            }
        }
        Ok(())
    }

    /// The part of a set at which nothing is left to explore.
    pub fn exhausted(&self, graph: &mut Graph, within: SetId) -> Result<SetId, LimitReached> {
        let mut rest = graph.space().and(within, self.reached(ROOT))?;
        let waiting = self.waiting.iter().filter_map(|(lane, item)| match lane {
            Lane::Deferred => {
                Some((self.deferrals[item as usize].valuations, None, self.deferrals[item as usize].step))
            }
            _ => Some(self.arrivals[item as usize]).filter(|a| !a.done).map(|a| (a.valuations, Some(a.node), 0)),
        });
        for (valuations, node, step) in waiting.chain(self.postponed.iter().map(|a| (a.valuations, Some(a.node), 0))) {
            if rest == SetId::NONE {
                break;
            }
            let own = node.map_or_else(|| graph.step(step).fires, |node| graph.valuations(node));
            let open = graph.space().and(valuations, own)?;
            rest = set_aside(graph.space(), rest, open)?;
        }
        Ok(rest)
    }

    /// Whether it has seen, or seen covered, every state on its route.
    pub fn saw_everything(&self) -> bool {
        !self.pruned && self.reached(ROOT) == SetId::ALL && self.waiting.iter().next().is_none()
    }

    /// The nodes reached, each with an arrival, earliest first.
    pub fn visited(&self) -> impl Iterator<Item = (NodeId, u32)> {
        self.arrivals.iter().map(|arrival| arrival.node).zip(0..)
    }

    /// An arrival from which the edge fires.
    pub fn firing(&self, edge: EdgeId) -> Option<u32> {
        Some(self.fired[edge.index()]).filter(|&arrival| arrival != NONE)
    }

    /// The outcomes that lead to an arrival, at any of its valuations.
    pub fn path(&self, graph: &Graph, arrival: u32) -> Vec<Choice> {
        let mut path: Vec<_> = self.ancestry(arrival).filter_map(|arrival| Some(graph.choice(arrival.turn?))).collect();
        path.reverse();
        path
    }

    fn ancestry(&self, arrival: u32) -> impl Iterator<Item = &Arrival> {
        std::iter::successors(self.arrivals.get(arrival as usize), |arrival| self.arrivals.get(arrival.parent as usize))
    }

    #[inline]
    fn reached(&self, node: NodeId) -> SetId {
        self.reached.get(node as usize).map_or(SetId::NONE, |reached| reached.0)
    }

    fn arrive(&mut self, graph: &mut Graph, problem: &Problem, mut arrival: Arrival) -> Result<(), Halt> {
        let (node, own, before) = (arrival.node, graph.valuations(arrival.node), self.reached(arrival.node));
        let space = graph.space();
        arrival.valuations = space.minus(arrival.valuations, before)?;
        if !space.meets(arrival.valuations, own)? {
            return Ok(());
        }
        if space.subset(own, arrival.valuations)? {
            arrival.valuations = SetId::ALL;
        }
        let after = space.or(before, arrival.valuations)?;
        let after = if space.subset(own, after)? { SetId::ALL } else { after };
        let index = self.enqueue(graph, arrival);
        self.reached[node as usize].0 = after;
        if !matches!(self.quarry, Quarry::Faults(_)) {
            let everything = matches!(self.quarry, Quarry::Everything);
            for goal in 0..self.sought.len() {
                if self.sought[goal] != SetId::NONE
                    && problem.goals.holds(goal, graph, node)?
                    && !(everything && self.found[goal] != SetId::NONE)
                {
                    let valuations = graph.space().and(arrival.valuations, own)?;
                    self.hit(graph, Hit { target: goal, valuations, arrival: index, edge: None })?;
                }
            }
        }
        Ok(())
    }

    fn enqueue(&mut self, graph: &Graph, arrival: Arrival) -> u32 {
        let index = self.arrivals.len() as u32;
        self.arrivals.push(arrival);
        if self.reached.len() <= arrival.node as usize {
            self.reached.resize(arrival.node as usize + 1, (SetId::NONE, NONE));
        }
        self.reached[arrival.node as usize].1 = index;
        self.waiting.push(if self.breadth_first { Lane::Wide } else { Lane::of(graph, arrival.node) }, index);
        index
    }

    fn hit(&mut self, graph: &mut Graph, hit: Hit) -> Result<(), LimitReached> {
        let target = hit.target;
        if graph.space().meets(hit.valuations, self.sought[target])? {
            self.found[target] = graph.space().or(self.found[target], hit.valuations)?;
            if !matches!(self.quarry, Quarry::Everything) {
                let rest = graph.space().minus(self.sought[target], hit.valuations)?;
                self.narrow(graph, target, rest)?;
            }
            self.hits.push(hit);
        }
        Ok(())
    }
}
