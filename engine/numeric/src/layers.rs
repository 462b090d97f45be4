//! A bound on the duration, without multiplying the nodes (Hahn and Hartmanns, "A comparison of time- and
//! reward-bounded probabilistic model checking techniques", 2016).
//!
//! The values are found for ever larger bounds. A node that takes time has the value that its arcs had so much earlier.
//! Only the bounds at which some value rises are visited, and only the nodes that the rise reaches.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use pipta_model::Aim;
use pipta_polyhedra::{Budget, LimitReached};

use crate::attractor::{Coalition, attractor};
use crate::bounds::Bounds;
use crate::components::is_cyclic;
use crate::game::{Game, NodeId, Predecessors};
use crate::iteration::Iteration;
use crate::query::Query;
use crate::reduction::{Reduction, Terminal};
use crate::system::System;

/// How much wider than its exits a cycle that takes no time may be left.
const TOLERANCE: f64 = 1e-13;

/// A set of components, taken out in topological order.
#[derive(Default)]
struct Stale {
    words: Vec<u64>,
    /// The words that are not 0.
    heap: BinaryHeap<Reverse<u32>>,
}

impl Stale {
    #[inline]
    fn insert(&mut self, component: u32) {
        let word = &mut self.words[component as usize / 64];
        if *word == 0 {
            self.heap.push(Reverse(component / 64));
        }
        *word |= 1 << (component % 64);
    }

    #[inline]
    fn pop(&mut self) -> Option<usize> {
        let index = self.heap.peek()?.0 as usize;
        let word = &mut self.words[index];
        let bit = word.trailing_zeros() as usize;
        *word &= *word - 1;
        if *word == 0 {
            self.heap.pop();
        }
        Some(index * 64 + bit)
    }
}

pub(crate) struct Layers {
    /// A node that takes time has no arcs here. They have moved to a *shadow*, after the nodes of the original.
    system: System,
    predecessors: Predecessors,
    iteration: Iteration,
    /// By shadow: its node, and the duration.
    shadows: Vec<(NodeId, u64)>,
    /// The rises that are due, by bound.
    rises: BTreeMap<u64, Vec<(NodeId, Bounds)>>,
    stale: Stale,
    /// The bound that the values are for, and the last one.
    now: u64,
    bound: u64,
}

impl Layers {
    pub fn new(
        game: &Game,
        query: &Query,
        durations: &[u64],
        bound: u64,
        budget: &Budget,
    ) -> Result<Self, LimitReached> {
        let mut reduction = Reduction::new(game.clone(), query);
        let mut shadows = Vec::new();
        for (node, &duration) in game.nodes().zip(durations) {
            if duration > 0 && !reduction.game.arcs(node).is_empty() {
                reduction.game.add(game.kind(node), game.arcs(node).iter().copied());
                reduction.game.clear(node);
                shadows.push((node, duration));
            }
        }
        reduction.terminals.resize(reduction.game.len(), Terminal::Zero);
        if query.mover() == Aim::Max {
            let reached = game.nodes().filter(|&node| reduction.is(node, Terminal::One));
            let (seeds, movers) =
                (reached.chain(shadows.iter().map(|it| it.0)), Coalition::with_aim(query.prefix, Aim::Max));
            let hopeful = attractor(&reduction.game, &Predecessors::new(&reduction.game), movers, seeds);
            reduction.settle(Terminal::Zero, |node| !hopeful[node.index()]);
        }
        reduction.collapse(query, |_| true, budget)?;
        let roots = NodeId::range(game.len() as u32..reduction.game.len() as u32).chain([Game::ROOT]);
        let system = System::new(reduction, query, roots);
        let mut iteration = Iteration::new(&system);
        let mut stale = Stale { words: vec![0; system.components.len().div_ceil(64)], ..Stale::default() };
        for component in 0..system.components.len() {
            system.components.get(component).iter().for_each(|node| iteration.bounds[node.index()] = Bounds::ZERO);
            stale.insert(component as u32);
        }
        let predecessors = Predecessors::new(&system.game);
        Ok(Self { system, predecessors, iteration, shadows, rises: BTreeMap::new(), stale, now: 0, bound })
    }

    fn is_finished(&self) -> bool {
        self.stale.heap.is_empty() && self.rises.is_empty()
    }

    /// Bounds on the root's value at the last bound.
    pub fn bounds(&self) -> Bounds {
        let root = self.iteration.bounds[Game::ROOT.index()];
        Bounds { high: if self.is_finished() { root.high } else { 1.0 }, ..root }
    }

    /// Evaluates about so many nodes, and tells whether the last bound is done.
    pub fn run(&mut self, work: usize, budget: &Budget) -> Result<bool, LimitReached> {
        let end = self.iteration.work.saturating_add(work);
        while self.iteration.work < end {
            if let Some(component) = self.stale.pop() {
                self.refresh(component, budget).inspect_err(|_| self.stale.insert(component as u32))?;
            } else if let Some((now, rises)) = self.rises.pop_first() {
                self.now = now;
                for (node, bounds) in rises {
                    self.iteration.bounds[node.index()] = bounds;
                    self.announce(node);
                }
            } else {
                break;
            }
        }
        let waiting: usize = self.rises.values().map(|rises| size_of_val(&rises[..]) + 64).sum();
        self.system.game.check_size(budget.bytes().saturating_sub(waiting))?;
        Ok(self.is_finished())
    }

    /// Passes on that a node's value has risen.
    #[inline]
    fn announce(&mut self, node: NodeId) {
        let own = self.system.component_of[node.index()];
        for source in self.predecessors.of(node) {
            let component = self.system.component_of[source.index()];
            if component != own && component != u32::MAX {
                self.stale.insert(component);
            }
        }
        if let Some(shadow) = node.index().checked_sub(self.system.game.len() - self.shadows.len()) {
            let (original, duration) = self.shadows[shadow];
            if let Some(due) = self.now.checked_add(duration).filter(|due| *due <= self.bound) {
                self.rises.entry(due).or_default().push((original, self.iteration.bounds[node.index()]));
            }
        }
    }

    #[inline]
    fn rise(&mut self, node: NodeId, old: Bounds, new: Bounds) {
        let new = Bounds { low: old.low.max(new.low), high: old.high.max(new.high) };
        self.iteration.bounds[node.index()] = new;
        if new != old {
            self.announce(node);
        }
    }

    fn refresh(&mut self, component: usize, budget: &Budget) -> Result<(), LimitReached> {
        let (nodes, bounds) = (self.system.components.get(component), &mut self.iteration.bounds);
        if !is_cyclic(&self.system.game, nodes) {
            let (node, old, new) = (nodes[0], bounds[nodes[0].index()], self.system.evaluate(nodes[0], bounds));
            self.rise(node, old, new);
            return self.iteration.spend(1, budget);
        }
        let high = self.system.exits(component).map(|exit| bounds[exit.index()].high).fold(0.0, f64::max);
        let old: Vec<_> = nodes.iter().map(|&node| (node, bounds[node.index()])).collect();
        nodes.iter().for_each(|node| bounds[node.index()].high = high);
        let mut sweeps = 1024_usize;
        while !self.iteration.narrow(&self.system, component, (sweeps, TOLERANCE), budget)? {
            sweeps = sweeps.saturating_mul(4);
        }
        old.into_iter().for_each(|(node, old)| self.rise(node, old, self.iteration.bounds[node.index()]));
        Ok(())
    }
}
