//! A sparse graph whose nodes belong to the scheduler, to the implementation or to chance.

use std::ops::Range;
use std::sync;

use pipta_model::{Aim, Prefix};
use pipta_polyhedra::{LimitReached, Rational};

use crate::intervals::Intervals;

pipta_model::define_ids! {
    NodeId,
    DistributionId,
    /// What an arc stands for. Only the caller knows, and every derived game keeps it.
    Label,
}

impl DistributionId {
    /// One branch, with probability 1.
    pub const CERTAIN: Self = Self(0);
}

impl Label {
    pub const NONE: Self = Self(u32::MAX);
}

/// Who chooses among a node's arcs. A run ends in a node that has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Scheduler,
    Implementation,
    /// An arc for each branch. The implementation picks the probabilities within their intervals.
    Chance(DistributionId),
}

impl Kind {
    #[inline]
    pub(crate) fn aim(self, prefix: Prefix) -> Aim {
        if self == Self::Scheduler { prefix.scheduler } else { prefix.implementation }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arc {
    pub target: NodeId,
    pub label: Label,
}

impl From<NodeId> for Arc {
    fn from(target: NodeId) -> Self {
        Self { target, label: Label::NONE }
    }
}

#[derive(Clone, Copy)]
struct Node {
    kind: Kind,
    start: u32,
    end: u32,
}

/// Runs start in [`Self::ROOT`].
#[derive(Clone)]
pub struct Game {
    nodes: Vec<Node>,
    arcs: Vec<Arc>,
    distributions: Vec<sync::Arc<Intervals>>,
    /// The implementation may be able to give some outcome probability 0.
    pub(crate) picks_supports: bool,
    /// The game has the steps of [`crate::Lifted`].
    pub(crate) is_lifted: bool,
}

impl Default for Game {
    fn default() -> Self {
        let certain = Intervals::points([Rational::ONE]).into();
        Self {
            nodes: Vec::new(),
            arcs: Vec::new(),
            distributions: vec![certain],
            picks_supports: false,
            is_lifted: false,
        }
    }
}

impl Game {
    pub const ROOT: NodeId = NodeId(0);

    /// A game with no nodes, in which the same [`DistributionId`]s hold.
    pub fn emptied(&self) -> Self {
        Self { nodes: Vec::new(), arcs: Vec::new(), distributions: self.distributions.clone(), ..*self }
    }

    /// Adds a node with no arcs.
    pub fn add_node(&mut self) -> NodeId {
        self.nodes.push(Node { kind: Kind::Scheduler, start: 0, end: 0 });
        NodeId::new(self.nodes.len() - 1)
    }

    /// Replaces a node's kind and arcs.
    pub fn define(&mut self, node: NodeId, kind: Kind, arcs: impl IntoIterator<Item = Arc>) {
        let start = self.arcs.len() as u32;
        self.arcs.extend(arcs);
        self.nodes[node.index()] = Node { kind, start, end: self.arcs.len() as u32 };
        debug_assert!(self.intervals(node).is_none_or(|intervals| intervals.len() == self.arcs(node).len()));
    }

    pub(crate) fn add(&mut self, kind: Kind, arcs: impl IntoIterator<Item = Arc>) -> NodeId {
        let node = self.add_node();
        self.define(node, kind, arcs);
        node
    }

    /// Makes runs end in a node.
    pub fn clear(&mut self, node: NodeId) {
        self.define(node, Kind::Scheduler, []);
    }

    pub(crate) fn add_distribution(&mut self, intervals: Intervals) -> DistributionId {
        self.distributions.push(intervals.into());
        DistributionId::new(self.distributions.len() - 1)
    }

    pub(crate) fn distribution(&self, id: DistributionId) -> &sync::Arc<Intervals> {
        &self.distributions[id.index()]
    }

    #[inline]
    pub(crate) fn intervals(&self, node: NodeId) -> Option<&Intervals> {
        if let Kind::Chance(id) = self.kind(node) { Some(self.distribution(id)) } else { None }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + Clone + use<> {
        NodeId::range(0..self.nodes.len() as u32)
    }

    #[inline]
    pub fn kind(&self, node: NodeId) -> Kind {
        self.nodes[node.index()].kind
    }

    /// Where a node's arcs lie among all of the game's.
    #[inline]
    pub(crate) fn span(&self, node: NodeId) -> Range<usize> {
        let Node { start, end, .. } = self.nodes[node.index()];
        start as usize..end as usize
    }

    pub(crate) fn arc_count(&self) -> usize {
        self.arcs.len()
    }

    #[inline]
    pub fn arcs(&self, node: NodeId) -> &[Arc] {
        &self.arcs[self.span(node)]
    }

    #[inline]
    pub fn targets(&self, node: NodeId) -> impl Iterator<Item = NodeId> + Clone {
        self.arcs(node).iter().map(|arc| arc.target)
    }

    pub fn picks_supports(&self) -> bool {
        self.picks_supports
    }

    /// Whether the implementation has anything to choose.
    pub fn has_intervals(&self) -> bool {
        self.is_lifted || self.distributions.iter().any(|intervals| !intervals.is_point())
    }

    /// An estimate that includes what a solver needs for the game.
    pub fn bytes(&self) -> usize {
        self.nodes.len() * 128 + self.arcs.len() * 24 + self.distributions.len() * 400
    }

    /// Fails unless the game, and a solver for it, fit in so many bytes and in the numbers of nodes and arcs.
    #[inline]
    pub fn check_size(&self, bytes: usize) -> Result<(), LimitReached> {
        if self.bytes() > bytes || self.arcs.len() > 1 << 30 { Err(LimitReached::Memory) } else { Ok(()) }
    }

    /// Whether whoever chooses in a node can surely take one of some arcs.
    #[inline]
    pub(crate) fn can_keep_to(&self, node: NodeId, allowed: impl Fn(Arc) -> bool) -> bool {
        let arcs = self.arcs(node);
        match self.intervals(node) {
            Some(intervals) => intervals.can_drop((0..arcs.len()).filter(|&branch| !allowed(arcs[branch]))),
            None => arcs.iter().any(|&arc| allowed(arc)),
        }
    }

    /// Drops the arcs that are not allowed. A node that cannot do without them is left with none at all.
    pub fn restrict(&mut self, allowed: impl Fn(NodeId, Arc) -> bool) {
        let mut known = rustc_hash::FxHashMap::default();
        for node in self.nodes() {
            if self.arcs(node).iter().all(|&arc| allowed(node, arc)) {
                continue;
            }
            let arcs = self.arcs(node).to_vec();
            let Kind::Chance(id) = self.kind(node) else {
                self.define(node, self.kind(node), arcs.into_iter().filter(|&arc| allowed(node, arc)));
                continue;
            };
            let keep: Vec<_> = arcs.iter().map(|&arc| allowed(node, arc)).collect();
            let restricted = known.entry((id, keep)).or_insert_with_key(|(_, keep)| {
                let (intervals, kept) = self.distribution(id).restricted(|branch| keep[branch])?;
                Some((self.add_distribution(intervals), kept))
            });
            match restricted {
                Some((id, kept)) => self.define(node, Kind::Chance(*id), kept.iter().map(|&branch| arcs[branch])),
                None => self.clear(node),
            }
        }
    }

    /// Leaves the implementation in a node one choice: it favours the arcs in this order.
    pub fn fix_implementation(&mut self, node: NodeId, order: &[usize]) {
        let arcs = self.arcs(node).to_vec();
        match self.intervals(node) {
            Some(intervals) if !intervals.is_point() => {
                let branches = intervals.favouring(order.iter().copied()).into_iter().zip(arcs);
                let (probabilities, arcs): (Vec<_>, Vec<_>) = branches.filter(|branch| branch.0.is_positive()).unzip();
                let id = self.add_distribution(Intervals::points(probabilities));
                self.define(node, Kind::Chance(id), arcs);
            }
            None if self.kind(node) == Kind::Implementation => {
                self.define(node, Kind::Implementation, [arcs[order[0]]])
            }
            _ => {}
        }
    }
}

/// The arcs of a game, backwards.
pub struct Predecessors {
    starts: Vec<u32>,
    sources: Vec<NodeId>,
}

impl Predecessors {
    pub fn new(game: &Game) -> Self {
        let mut starts = vec![0; game.len() + 1];
        game.nodes().flat_map(|node| game.targets(node)).for_each(|target| starts[target.index()] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut sources = vec![Game::ROOT; total as usize];
        for node in game.nodes() {
            for target in game.targets(node) {
                starts[target.index()] -= 1;
                sources[starts[target.index()] as usize] = node;
            }
        }
        Self { starts, sources }
    }

    /// A node is listed once for each of its arcs.
    #[inline]
    pub fn of(&self, node: NodeId) -> &[NodeId] {
        &self.sources[self.starts[node.index()] as usize..self.starts[node.index() + 1] as usize]
    }
}
