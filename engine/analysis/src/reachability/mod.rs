//! Reachability over sets of valuations: of goals, of faulty edges, or of everything.
//!
//! Along a fixed set of branches a larger zone reaches whatever a smaller one does, so a node is skipped where a larger one is
//! itself reached. With a [`ConstSynth`] the search follows only outcomes that a consistent pick makes positive. A smaller
//! zone may then reach more, so the larger must also be unable to lead to an inconsistent state.

mod horizon;
mod visit;

use pipta_model::{EdgeId, GoalId};
use pipta_polyhedra::{LimitReached, Rational, SetId};

use crate::const_synth::ConstSynth;
use crate::graph::{Graph, NodeId, OutcomeId, ROOT, StepId, SuccessorId};
use crate::interruption::Interruption;
use crate::problem::Problem;
use crate::report::Choice;
use crate::supports::BranchSet;
use crate::waiting::{Priority, Waiting, set_aside};
use horizon::Horizon;

const NONE: u32 = u32::MAX;

/// What a search is after. The search stops at valuations where it has found everything.
#[derive(Clone)]
pub(crate) enum Target {
    /// Every state. Goals are noted once, in passing.
    Everything,
    Goals(Vec<GoalId>),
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
    outcome: Option<OutcomeId>,
    done: bool,
}

/// An outcome that may turn out to be covered.
#[derive(Clone, Copy)]
struct Deferral {
    arrival: u32,
    step: StepId,
    successor: SuccessorId,
    valuations: SetId,
}

#[derive(Clone)]
pub(crate) struct Hit {
    pub target: usize,
    pub valuations: SetId,
    pub arrival: u32,
    /// For a fault: the edge, and the step that has it.
    pub edge: Option<EdgeId>,
    pub step: Option<StepId>,
}

#[derive(Clone)]
pub(crate) struct Reachability {
    branches: BranchSet,
    target: Target,
    horizon: Option<Horizon>,
    breadth_first: bool,
    epsilon: Option<Rational>,
    /// By node: where it is reached, and its latest arrival.
    reached: Vec<(SetId, u32)>,
    arrivals: Vec<Arrival>,
    deferrals: Vec<Deferral>,
    /// Indices of deferrals with [`Priority::Deferred`], and else of arrivals.
    waiting: Waiting<u32>,
    /// Arrivals with successors whose consistency is not known yet.
    postponed: Vec<Arrival>,
    /// By target: where it is still looked for.
    sought: Vec<SetId>,
    wanted: SetId,
    pub found: Vec<SetId>,
    pub hits: Vec<Hit>,
    /// By edge: an arrival from which it fires.
    fired: Vec<u32>,
    /// Something was skipped because the target did not need it.
    pruned: bool,
}

/// With a solver, a search follows only what a consistent pick can make positive.
type Picks<'a> = Option<&'a mut ConstSynth>;

impl Reachability {
    pub fn new(problem: &Problem, branches: &BranchSet, target: Target) -> Self {
        let sought: Vec<_> = match &target {
            Target::Everything => problem.goals().map(|_| SetId::ALL).collect(),
            Target::Goals(goals) => {
                problem.goals().map(|goal| if goals.contains(&goal) { SetId::ALL } else { SetId::NONE }).collect()
            }
            Target::Faults(_) => vec![SetId::ALL],
        };
        Self {
            branches: branches.clone(),
            horizon: matches!(target, Target::Goals(_)).then(|| Horizon::new(problem.model, branches)),
            target,
            breadth_first: false,
            epsilon: None,
            reached: Vec::new(),
            arrivals: Vec::new(),
            deferrals: Vec::new(),
            waiting: Waiting::default(),
            postponed: Vec::new(),
            wanted: SetId::ALL,
            found: vec![SetId::NONE; sought.len()],
            sought,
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
    pub fn accelerating(self, epsilon: Rational) -> Self {
        Self { epsilon: Some(epsilon), ..self }
    }

    /// Stops looking for a target outside a set.
    pub fn narrow(&mut self, graph: &mut Graph, target: usize, within: SetId) -> Result<(), LimitReached> {
        self.sought[target] = graph.space().and(self.sought[target], within)?;
        self.wanted = self.sought.iter().try_fold(SetId::NONE, |wanted, &sought| graph.space().or(wanted, sought))?;
        Ok(())
    }

    /// Searches from the initial state at every valuation, or goes on doing so.
    pub fn run(&mut self, graph: &mut Graph, problem: &Problem) -> Result<(), Interruption> {
        self.run_from(graph, problem, SetId::ALL, None)
    }

    /// With a solver, the initial state must be consistent at `start`.
    pub fn run_from(
        &mut self,
        graph: &mut Graph,
        problem: &Problem,
        start: SetId,
        mut const_synth: Picks,
    ) -> Result<(), Interruption> {
        self.arrive(
            graph,
            problem,
            Arrival { node: ROOT, valuations: start, parent: NONE, outcome: None, done: false },
        )?;
        for arrival in std::mem::take(&mut self.postponed) {
            self.enqueue(graph, arrival);
        }
        while let Some((priority, item)) = self.waiting.pop(graph) {
            let result = if priority == Priority::Deferred {
                self.pass(graph, problem, self.deferrals[item as usize], false, &mut const_synth)
            } else if self.arrivals[item as usize].done {
                continue;
            } else {
                self.visit(graph, problem, item, &mut const_synth).map(|()| self.arrivals[item as usize].done = true)
            };
            if result.is_err() {
                self.waiting.put_back(priority, item);
                return result;
            }
        }
        Ok(())
    }

    /// The part of a set at which nothing is left to explore.
    pub fn exhausted(&self, graph: &mut Graph, within: SetId) -> Result<SetId, LimitReached> {
        let mut rest = graph.space().and(within, self.reached(ROOT))?;
        let of_arrival =
            |arrival: &Arrival| (!arrival.done).then(|| (arrival.valuations, graph.valuations(arrival.node)));
        let waiting = self.waiting.iter().filter_map(|(priority, item)| match priority {
            Priority::Deferred => {
                self.deferrals.get(item as usize).map(|it| (it.valuations, graph.step(it.step).fires))
            }
            _ => of_arrival(&self.arrivals[item as usize]),
        });
        let mut waiting: Vec<_> = waiting.chain(self.postponed.iter().filter_map(of_arrival)).collect();
        waiting.dedup();
        for (valuations, own) in waiting {
            if rest == SetId::NONE {
                break;
            }
            let open = graph.space().and(valuations, own)?;
            rest = set_aside(graph.space(), rest, open)?;
        }
        Ok(rest)
    }

    /// Whether the search has seen, or seen covered, every state along its branches.
    pub fn saw_everything(&self) -> bool {
        !self.pruned && self.reached(ROOT) == SetId::ALL && self.waiting.iter().next().is_none()
    }

    /// The nodes reached, each with an arrival, earliest first.
    pub fn visited(&self) -> impl Iterator<Item = (NodeId, u32)> {
        self.arrivals.iter().map(|arrival| arrival.node).zip(0..)
    }

    /// The valuations of an arrival, to be read within those of its node.
    pub fn valuations(&self, arrival: u32) -> SetId {
        self.arrivals[arrival as usize].valuations
    }

    /// An arrival from which the edge fires.
    pub fn firing(&self, edge: EdgeId) -> Option<u32> {
        Some(self.fired[edge.index()]).filter(|&arrival| arrival != NONE)
    }

    /// The outcomes that lead to an arrival, at any of its valuations.
    pub fn path(&self, graph: &Graph, arrival: u32) -> Vec<Choice> {
        let mut path: Vec<_> =
            self.ancestry(arrival).filter_map(|arrival| Some(graph.choice(arrival.outcome?))).collect();
        path.reverse();
        path
    }

    fn ancestry(&self, arrival: u32) -> impl Iterator<Item = &Arrival> {
        std::iter::successors(self.arrivals.get(arrival as usize), |arrival| self.arrivals.get(arrival.parent as usize))
    }

    #[inline]
    fn reached(&self, node: NodeId) -> SetId {
        self.reached.get(node.index()).map_or(SetId::NONE, |reached| reached.0)
    }

    fn arrive(&mut self, graph: &mut Graph, problem: &Problem, mut arrival: Arrival) -> Result<(), Interruption> {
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
        self.reached[node.index()].0 = after;
        if !matches!(self.target, Target::Faults(_)) {
            let everything = matches!(self.target, Target::Everything);
            for goal in 0..self.sought.len() {
                if self.sought[goal] != SetId::NONE
                    && problem.satisfies(GoalId::new(goal), graph, node)?
                    && !(everything && self.found[goal] != SetId::NONE)
                {
                    let valuations = graph.space().and(arrival.valuations, own)?;
                    self.hit(graph, Hit { target: goal, valuations, arrival: index, edge: None, step: None })?;
                }
            }
        }
        Ok(())
    }

    fn enqueue(&mut self, graph: &Graph, arrival: Arrival) -> u32 {
        let index = self.arrivals.len() as u32;
        self.arrivals.push(arrival);
        if self.reached.len() <= arrival.node.index() {
            self.reached.resize(arrival.node.index() + 1, (SetId::NONE, NONE));
        }
        self.reached[arrival.node.index()].1 = index;
        self.waiting.push(if self.breadth_first { Priority::Wide } else { Priority::of(graph, arrival.node) }, index);
        index
    }

    fn hit(&mut self, graph: &mut Graph, hit: Hit) -> Result<(), LimitReached> {
        let target = hit.target;
        if graph.space().meets(hit.valuations, self.sought[target])? {
            self.found[target] = graph.space().or(self.found[target], hit.valuations)?;
            if !matches!(self.target, Target::Everything) {
                let rest = graph.space().minus(self.sought[target], hit.valuations)?;
                self.narrow(graph, target, rest)?;
            }
            self.hits.push(hit);
        }
        Ok(())
    }
}
