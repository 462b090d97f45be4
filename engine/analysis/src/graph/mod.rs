//! The zone graph, built on demand and shared by all searches.
//!
//! It records facts that hold whatever the intervals and goals, and leaves it to each search what to make of them. A
//! *node* is a discrete state and a zone, and no two nodes simulate each other. Each outcome of a step has a *slot*,
//! which names the successor *exactly*, or only a node that simulates it. A search that cannot use the latter has the
//! slot *refined*.

mod cycles;
mod halt;
mod interner;
mod placement;
mod points;
mod successors;

pub(crate) use halt::{Abort, Crash, Halt, completed};

use std::ops::Range;

use pipta_model::{EdgeId, Model};
use pipta_polyhedra::{LimitReached, Polyhedron, SetId, Space};
use pipta_zones::Atom;

use crate::Choice;
use crate::limits::Allowance;
use crate::network::{Frame, Geometry, Network, Outcomes, Precision, Steps};
use interner::Interner;
use placement::Bucket;

/// Also the id of the node's zone.
pub(crate) type NodeId = u32;
pub(crate) const ROOT: NodeId = 0;
const NONE: u32 = u32::MAX;

/// An outcome of a step, wherever it is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Turn {
    /// Stands for the step's edges.
    pub label: u32,
    pub outcome: u32,
}

struct Node {
    discrete: u32,
    valuations: SetId,
    /// Starts at `NONE` until the node is expanded.
    steps: Range<u32>,
    /// A node that simulates this one, or `NONE` while there is none.
    above: NodeId,
    parent: NodeId,
    turn: Turn,
    /// It simulates every zone, or a node that had been expanded.
    promising: bool,
    /// It was taken for a zone with other points.
    widened: bool,
}

#[derive(Clone, Copy)]
struct StoredStep {
    label: u32,
    fires: SetId,
    /// Its slots start where those of the step before it end.
    end: u32,
}

#[derive(Clone)]
pub(crate) struct Step {
    pub label: u32,
    pub fires: SetId,
    pub slots: Range<u32>,
}

impl Step {
    pub fn turn(&self, slot: u32) -> Turn {
        Turn { label: self.label, outcome: slot - self.slots.start }
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Slot(u32);

impl Slot {
    fn new(target: NodeId, exact: bool) -> Self {
        Self(target << 1 | u32::from(exact))
    }

    pub fn target(self) -> NodeId {
        self.0 >> 1
    }

    pub fn is_exact(self) -> bool {
        self.0 & 1 == 1
    }
}

pub(crate) struct Graph {
    pub network: Network,
    pub geometry: Geometry,
    precision: Precision,
    states: Interner<u64>,
    labels: Interner<EdgeId>,
    buckets: Vec<Bucket>,
    nodes: Vec<Node>,
    steps: Vec<StoredStep>,
    slots: Vec<Slot>,
    allowance: Allowance,
    explored: usize,
    quota: usize,
    /// Words handled since the limits were last looked at.
    work: usize,
    scratch: Scratch,
}

/// Buffers, kept so that computing a successor allocates nothing.
#[derive(Default)]
struct Scratch {
    state: Vec<u64>,
    source: Frame,
    target: Frame,
    steps: Steps,
    outcomes: Outcomes,
    edges: Vec<EdgeId>,
    guard: Vec<Atom>,
    atoms: Vec<Atom>,
    origins: Vec<u32>,
}

impl Graph {
    /// `domain` must lie within the model's.
    pub fn new(
        model: &Model,
        domain: Polyhedron,
        precision: Precision,
        allowance: &Allowance,
    ) -> Result<Self, LimitReached> {
        let mut space = Space::new(domain);
        space.set_budget(allowance.budget.clone());
        let (network, geometry) = Network::new(model, space, precision)?;
        let mut graph = Self {
            network,
            geometry,
            precision,
            states: Interner::new(),
            labels: Interner::new(),
            buckets: Vec::new(),
            nodes: Vec::new(),
            steps: Vec::new(),
            slots: Vec::new(),
            allowance: allowance.clone(),
            explored: 0,
            quota: usize::MAX,
            work: 0,
            scratch: Scratch::default(),
        };
        graph.add_root()?;
        Ok(graph)
    }

    pub fn set_allowance(&mut self, allowance: &Allowance) {
        self.geometry.space.set_budget(allowance.budget.clone());
        self.allowance = allowance.clone();
    }

    /// Takes over edited edges, and forgets the steps of the nodes that they leave. Tells whether that was possible;
    /// if not, the graph is of no more use.
    pub fn patch(&mut self, model: &Model, edited: &[EdgeId]) -> Result<bool, LimitReached> {
        if !self.network.patch(model, edited, &mut self.geometry)? {
            return Ok(false);
        }
        let mut affected = vec![false; model.locations.len()];
        edited.iter().for_each(|&edge| affected[model.edge(edge).source.index()] = true);
        for node in &mut self.nodes {
            if self.network.layout.locations(self.states.get(node.discrete)).any(|location| affected[location.index()])
            {
                node.steps = NONE..NONE;
            }
        }
        Ok(true)
    }

    /// Lets searches expand this many more nodes before they halt with [`Halt::Quota`].
    pub fn set_quota(&mut self, quota: usize) {
        self.quota = self.explored.saturating_add(quota);
    }

    /// Runs a search that may do only so much work, which is counted in checks of the budget. It cannot be resumed.
    pub fn briefly<T>(&mut self, checks: u32, search: impl FnOnce(&mut Self) -> T) -> T {
        self.set_quota(usize::MAX);
        self.geometry.space.set_budget(self.allowance.budget.for_checks(checks));
        let result = search(self);
        self.geometry.space.set_budget(self.allowance.budget.clone());
        result
    }

    pub fn space(&mut self) -> &mut Space {
        &mut self.geometry.space
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// How many nodes have been expanded.
    pub fn explored(&self) -> usize {
        self.explored
    }

    /// An estimate that includes the searches' own marks on the nodes and slots.
    pub fn bytes(&self) -> usize {
        self.geometry.zones.bytes()
            + self.geometry.space.bytes()
            + self.states.bytes()
            + self.labels.bytes()
            + size_of_val(&self.buckets[..])
            + size_of_val(&self.steps[..])
            + self.nodes.len() * (size_of::<Node>() + 96)
            + self.slots.len() * (2 * size_of::<Slot>() + 8)
    }

    fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node as usize]
    }

    pub fn state(&self, node: NodeId) -> &[u64] {
        self.states.get(self.node(node).discrete)
    }

    pub fn locations(&self, node: NodeId) -> impl Iterator<Item = pipta_model::LocationId> {
        self.network.layout.locations(self.state(node))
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
        Some(self.node(node).above).filter(|&above| above != NONE)
    }

    /// The steps that fire from an expanded node.
    pub fn steps(&self, node: NodeId) -> Range<u32> {
        debug_assert!(self.is_expanded(node));
        self.node(node).steps.clone()
    }

    #[inline]
    pub fn step(&self, step: u32) -> Step {
        let StoredStep { label, fires, end } = self.steps[step as usize];
        Step { label, fires, slots: step.checked_sub(1).map_or(0, |before| self.steps[before as usize].end)..end }
    }

    #[inline]
    pub fn slot(&self, slot: u32) -> Slot {
        self.slots[slot as usize]
    }

    #[inline]
    pub fn edges(&self, label: u32) -> &[EdgeId] {
        self.labels.get(label)
    }

    pub fn choice(&self, turn: Turn) -> Choice {
        self.network.choice(self.edges(turn.label), turn.outcome as usize)
    }

    pub fn parent(&self, node: NodeId) -> Option<(NodeId, Turn)> {
        let node = self.node(node);
        (node.parent != NONE).then_some((node.parent, node.turn))
    }

    /// The outcomes by which a node was first reached.
    pub fn path(&self, node: NodeId) -> Vec<Choice> {
        let parents = std::iter::successors(self.parent(node), |&(parent, _)| self.parent(parent));
        let mut path: Vec<_> = parents.map(|(_, turn)| self.choice(turn)).collect();
        path.reverse();
        path
    }

    /// The exact successor by an outcome, if its step fires.
    pub fn follow(&mut self, node: NodeId, choice: &Choice) -> Result<Option<NodeId>, Halt> {
        self.expand(node)?;
        for step in self.steps(node) {
            let step = self.step(step);
            if self.edges(step.label).iter().eq(choice.iter().map(|branch| &branch.edge)) {
                let slot = step.slots.clone().find(|&slot| self.choice(step.turn(slot)) == *choice);
                return slot.map(|slot| self.refine(node, &step, slot)).transpose();
            }
        }
        Ok(None)
    }
}
