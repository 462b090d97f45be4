//! The zone graph, built on demand and shared by all searches.
//!
//! The graph records facts that hold whatever the intervals and goals, and leaves it to each search what to make of
//! them. A *node* is a discrete state and a zone, and no two nodes simulate each other. Each outcome of a step has a
//! successor edge. That edge is *exact*, or else a *subsumption edge* to a node that simulates the true successor. A
//! search that cannot use a subsumption edge has it *refined* to an exact one.

mod archive;
mod bucket;
mod cycles;
mod ids;
mod interner;
mod placement;
mod points;
mod successors;
mod varying;

pub(crate) use ids::{DiscreteId, LabelId, NodeId, OutcomeId, ROOT, StepId, SuccessorId};
pub(crate) use interner::Interner;
pub(crate) use varying::Evaluated;

use std::ops::Range;
use std::sync::Arc;

use pipta_model::{EdgeId, LocationId, Model};
use pipta_polyhedra::{Budget, LimitReached, Polyhedron, SetId, Space};
use pipta_semantics::{Network, Stepper, TransitionSystem, Variant};

use crate::interruption::Interruption;
use crate::report::Choice;
use bucket::Bucket;

const NONE: u32 = u32::MAX;
const NO_NODE: NodeId = NodeId(NONE);

struct Node {
    discrete: DiscreteId,
    valuations: SetId,
    /// Starts at `NONE` until the node is expanded.
    steps: Range<u32>,
    /// A node that simulates this one, or `NO_NODE` while there is none.
    above: NodeId,
    parent: NodeId,
    outcome: OutcomeId,
    /// The zone simulates every zone, or that of a node that had been expanded.
    promising: bool,
    /// The node also stands for a zone with other points, so its zone is not the true one.
    widened: bool,
}

#[derive(Clone, Copy)]
struct StoredStep {
    label: LabelId,
    fires: SetId,
    /// The step's successors start where those of the step before it end.
    end: u32,
}

#[derive(Clone)]
pub(crate) struct Step {
    pub label: LabelId,
    pub fires: SetId,
    successors: Range<u32>,
}

impl Step {
    #[inline]
    pub fn successors(&self) -> impl Iterator<Item = SuccessorId> + Clone + use<> {
        SuccessorId::range(self.successors.clone())
    }

    pub fn outcome(&self, successor: SuccessorId) -> OutcomeId {
        OutcomeId { label: self.label, number: successor.0 - self.successors.start }
    }
}

/// An exact edge or a subsumption edge.
#[derive(Clone, Copy, Default)]
pub(crate) struct Successor(u32);

impl Successor {
    fn new(target: NodeId, exact: bool) -> Self {
        Self(target.0 << 1 | u32::from(exact))
    }

    pub fn target(self) -> NodeId {
        NodeId(self.0 >> 1)
    }

    pub fn is_exact(self) -> bool {
        self.0 & 1 == 1
    }
}

pub(crate) struct Graph {
    pub stepper: Stepper,
    states: Interner<u64>,
    labels: Interner<EdgeId>,
    varying: varying::Varying,
    buckets: Vec<Bucket>,
    nodes: Vec<Node>,
    steps: Vec<StoredStep>,
    successors: Vec<Successor>,
    /// The space has a copy, which [`Self::briefly`] replaces for a while.
    budget: Budget,
    explored: usize,
    quota: usize,
    /// Words handled since the limits were last looked at.
    work: usize,
}

impl Graph {
    /// `domain` must lie within the model's.
    pub fn new(
        model: &Arc<Model>,
        domain: Polyhedron,
        variant: Variant,
        budget: &Budget,
    ) -> Result<Self, LimitReached> {
        let mut graph = Self {
            stepper: Stepper::new(TransitionSystem::new(model, domain, variant, budget)?.into(), budget)?,
            states: Interner::new(),
            labels: Interner::new(),
            varying: Default::default(),
            buckets: Vec::new(),
            nodes: Vec::new(),
            steps: Vec::new(),
            successors: Vec::new(),
            budget: budget.clone(),
            explored: 0,
            quota: usize::MAX,
            work: 0,
        };
        graph.add_root()?;
        Ok(graph)
    }

    pub fn set_budget(&mut self, budget: &Budget) {
        self.space().set_budget(budget.clone());
        self.budget = budget.clone();
    }

    /// Takes over edited edges, and forgets the steps of the nodes that they leave. Tells whether that was possible.
    pub fn patch(&mut self, model: &Arc<Model>, edited: &[EdgeId]) -> Result<bool, LimitReached> {
        if !self.stepper.adopt(model, edited)? {
            return Ok(false);
        }
        let mut affected = vec![false; model.locations.len()];
        edited.iter().for_each(|&edge| affected[model.edge(edge).source.index()] = true);
        for node in self.nodes() {
            if self.locations(node).any(|location| affected[location.index()]) {
                self.nodes[node.index()].steps = NONE..NONE;
            }
        }
        Ok(true)
    }

    /// Lets searches expand this many more nodes before they stop with [`Interruption::Quota`].
    pub fn set_quota(&mut self, quota: usize) {
        self.quota = self.explored.saturating_add(quota);
    }

    /// Runs a search that may do only so much work, which is counted in checks of the budget. The search cannot be resumed.
    pub fn briefly<T>(&mut self, checks: u32, search: impl FnOnce(&mut Self) -> T) -> T {
        self.set_quota(usize::MAX);
        self.stepper.geometry.space.set_budget(self.budget.for_checks(checks));
        let result = search(self);
        self.stepper.geometry.space.set_budget(self.budget.clone());
        result
    }

    pub fn space(&mut self) -> &mut Space {
        &mut self.stepper.geometry.space
    }

    pub fn space_ref(&self) -> &Space {
        &self.stepper.geometry.space
    }

    #[inline]
    pub fn budget(&self) -> &Budget {
        self.space_ref().budget()
    }

    #[inline]
    pub fn network(&self) -> &Network {
        &self.stepper.system.network
    }

    pub fn variant(&self) -> &Variant {
        &self.stepper.system.variant
    }

    /// The nodes that there are now.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + Clone + use<> {
        NodeId::range(0..self.nodes.len() as u32)
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// How many nodes have been expanded.
    pub fn explored(&self) -> usize {
        self.explored
    }

    /// An estimate that includes the searches' own marks on the nodes and successors.
    pub fn bytes(&self) -> usize {
        self.stepper.geometry.zones.bytes()
            + self.space_ref().bytes()
            + self.states.bytes()
            + self.labels.bytes()
            + self.varying.bytes
            + size_of_val(&self.buckets[..])
            + size_of_val(&self.steps[..])
            + self.nodes.len() * (size_of::<Node>() + 96)
            + self.successors.len() * (2 * size_of::<Successor>() + 8)
    }

    fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }

    pub fn state(&self, node: NodeId) -> &[u64] {
        self.states.get(self.node(node).discrete.0)
    }

    pub fn locations(&self, node: NodeId) -> impl Iterator<Item = LocationId> {
        self.network().layout.locations(self.state(node))
    }

    pub fn discrete(&self, node: NodeId) -> DiscreteId {
        self.node(node).discrete
    }

    pub fn same_discrete_state(&self, a: NodeId, b: NodeId) -> bool {
        self.node(a).discrete == self.node(b).discrete
    }

    /// Where the node's zone is not empty.
    pub fn valuations(&self, node: NodeId) -> SetId {
        self.node(node).valuations
    }

    pub fn is_expanded(&self, node: NodeId) -> bool {
        self.node(node).steps.start != NONE
    }

    pub fn is_promising(&self, node: NodeId) -> bool {
        self.node(node).promising
    }

    pub fn is_widened(&self, node: NodeId) -> bool {
        self.node(node).widened
    }

    /// A larger node. Following these leads to a largest one.
    pub fn above(&self, node: NodeId) -> Option<NodeId> {
        Some(self.node(node).above).filter(|&above| above != NO_NODE)
    }

    /// The steps that fire from an expanded node.
    pub fn steps(&self, node: NodeId) -> impl Iterator<Item = StepId> + use<> {
        debug_assert!(self.is_expanded(node));
        StepId::range(self.node(node).steps.clone())
    }

    #[inline]
    pub fn step(&self, step: StepId) -> Step {
        let StoredStep { label, fires, end } = self.steps[step.index()];
        Step {
            label,
            fires,
            successors: step.0.checked_sub(1).map_or(0, |before| self.steps[before as usize].end)..end,
        }
    }

    #[inline]
    pub fn successor(&self, successor: SuccessorId) -> Successor {
        self.successors[successor.index()]
    }

    #[inline]
    pub fn edges(&self, label: LabelId) -> &[EdgeId] {
        self.labels.get(label.0)
    }

    /// The intervals of those edges of a step whose probabilities read variables.
    #[inline]
    pub fn evaluated(&self, label: LabelId) -> &[Evaluated] {
        self.varying.of(label)
    }

    /// Those of every step so far.
    pub fn all_evaluated(&self) -> impl Iterator<Item = &Evaluated> {
        self.varying.all()
    }

    pub fn choice(&self, outcome: OutcomeId) -> Choice {
        self.network().choice(self.edges(outcome.label), outcome.number as usize)
    }

    pub fn parent(&self, node: NodeId) -> Option<(NodeId, OutcomeId)> {
        let node = self.node(node);
        (node.parent != NO_NODE).then_some((node.parent, node.outcome))
    }

    /// The outcomes by which a node was first reached.
    pub fn path(&self, node: NodeId) -> Vec<Choice> {
        let parents = std::iter::successors(self.parent(node), |&(parent, _)| self.parent(parent));
        let mut path: Vec<_> = parents.map(|(_, outcome)| self.choice(outcome)).collect();
        path.reverse();
        path
    }

    /// The exact successor by an outcome, if its step fires.
    pub fn follow(&mut self, node: NodeId, choice: &Choice) -> Result<Option<NodeId>, Interruption> {
        self.expand(node)?;
        for step in self.steps(node) {
            let step = self.step(step);
            if self.edges(step.label).iter().eq(choice.iter().map(|branch| &branch.edge)) {
                let successor = step.successors().find(|&successor| self.choice(step.outcome(successor)) == *choice);
                return successor.map(|successor| self.refine(node, &step, successor)).transpose();
            }
        }
        Ok(None)
    }
}
