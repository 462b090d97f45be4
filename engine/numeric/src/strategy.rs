//! The choices that attain a value, and the runs that they make likely. This explains a value, and proves nothing.

use std::collections::{BinaryHeap, VecDeque};
use std::sync;

use pipta_model::Aim;
use pipta_polyhedra::{Budget, LimitReached};

use crate::components::{Components, is_cyclic};
use crate::game::{Arc, Game, Label, NodeId, Predecessors};
use crate::query::{Query, Role};

/// Values that differ by less than this share count as equal.
const TIE: f64 = 1e-6;

/// How often the flow through a cycle is followed.
const MAX_SWEEPS: usize = 200;

/// A run: the labels on its arcs, and its probability.
pub struct Path {
    pub labels: Vec<Label>,
    pub probability: f64,
}

/// A Markov chain on the arcs of a game.
pub struct Strategy {
    pub game: sync::Arc<Game>,
    /// By node.
    pub values: Vec<f64>,
    roles: Vec<Role>,
    /// By node: how many of the best arcs it takes to end the run as the mover wishes.
    distances: Vec<u32>,
    /// By arc.
    probabilities: Vec<f64>,
    prefix: pipta_model::Prefix,
}

impl Strategy {
    pub(crate) fn new(game: sync::Arc<Game>, query: &Query, values: Vec<f64>) -> Self {
        let role = |(node, &role): (NodeId, &Role)| {
            if role == Role::Open && game.arcs(node).is_empty() { Role::Missed } else { role }
        };
        let mut strategy = Self {
            roles: game.nodes().zip(&query.roles).map(role).collect(),
            distances: vec![u32::MAX; game.len()],
            probabilities: vec![0.0; game.arc_count()],
            prefix: query.prefix,
            game,
            values,
        };
        let (game, missing) = (strategy.game.clone(), !query.is_cost() && query.prefix.scheduler == Aim::Min);
        let predecessors = Predecessors::new(&game);
        for wished in if missing { [Role::Missed, Role::Reached] } else { [Role::Reached, Role::Missed] } {
            strategy.measure_distances(
                &predecessors,
                wished,
                if missing == (wished == Role::Missed) { 0 } else { 1 << 31 },
            );
        }
        for node in game.nodes().filter(|node| strategy.roles[node.index()] == Role::Open) {
            let order = strategy.order(node);
            let probabilities = &mut strategy.probabilities[game.span(node)];
            match game.intervals(node) {
                Some(intervals) => intervals.roughly_favouring(order, probabilities),
                None => probabilities[order[0]] = 1.0,
            }
        }
        strategy
    }

    /// A test of whether a successor of a node is as good as any other.
    fn is_best(&self, node: NodeId) -> impl Fn(NodeId) -> bool {
        let (values, aim) =
            (self.game.targets(node).map(|target| self.values[target.index()]), self.game.kind(node).aim(self.prefix));
        let best = values.reduce(if aim == Aim::Min { f64::min } else { f64::max }).unwrap_or(0.0);
        move |target| match aim {
            Aim::Min => self.values[target.index()] <= best * (1.0 + TIE),
            Aim::Max => self.values[target.index()] >= best * (1.0 - TIE),
        }
    }

    fn measure_distances(&mut self, predecessors: &Predecessors, wished: Role, start: u32) {
        let mut queue: VecDeque<_> = self.game.nodes().filter(|node| self.roles[node.index()] == wished).collect();
        queue.iter().for_each(|node| self.distances[node.index()] = start);
        while let Some(node) = queue.pop_front() {
            for &source in predecessors.of(node) {
                if self.distances[source.index()] == u32::MAX
                    && self.roles[source.index()] == Role::Open
                    && (self.game.intervals(source).is_some_and(|it| !it.droppable)
                        || self.is_best(source)(node)
                        || self.must_take(source, node))
                {
                    self.distances[source.index()] = self.distances[node.index()] + 1;
                    queue.push_back(source);
                }
            }
        }
    }

    fn must_take(&self, node: NodeId, target: NodeId) -> bool {
        let (aim, value) = (self.game.kind(node).aim(self.prefix), |node: NodeId| self.values[node.index()]);
        let better = |arc: Arc| {
            if aim == Aim::Min { value(arc.target) < value(target) } else { value(arc.target) > value(target) }
        };
        !self.game.can_keep_to(node, better)
    }

    /// A node's arcs, the best first.
    pub fn order(&self, node: NodeId) -> Vec<usize> {
        let (arcs, is_best) = (self.game.arcs(node), self.is_best(node));
        let sign = if self.game.kind(node).aim(self.prefix) == Aim::Min { 1.0 } else { -1.0 };
        let key = |&index: &usize| {
            let target = arcs[index].target;
            (
                if is_best(target) { f64::NEG_INFINITY } else { sign * self.values[target.index()] },
                self.distances[target.index()],
            )
        };
        let mut order: Vec<_> = (0..arcs.len()).collect();
        order.sort_by(|a, b| key(a).0.total_cmp(&key(b).0).then(key(a).1.cmp(&key(b).1)));
        order
    }

    /// A node's arcs, each with its probability.
    pub fn arcs(&self, node: NodeId) -> impl Iterator<Item = (Arc, f64)> {
        self.game.arcs(node).iter().copied().zip(self.probabilities[self.game.span(node)].iter().copied())
    }

    /// By node: how often a run is expected to pass it. A cycle that is seldom left is undercounted.
    pub fn frequencies(&self, budget: &Budget) -> Result<Vec<f64>, LimitReached> {
        let game = &*self.game;
        let components = Components::new(
            game,
            [Game::ROOT],
            |node| self.roles[node.index()] == Role::Open,
            &mut vec![0; game.len()],
        );
        let (mut frequencies, mut arriving) = (vec![0.0; game.len()], vec![0.0; game.len()]);
        arriving[Game::ROOT.index()] = 1.0;
        for nodes in (0..components.len()).rev().map(|index| components.get(index)) {
            let mut entered = 0.0_f64;
            for _ in 0..if is_cyclic(game, nodes) { MAX_SWEEPS } else { 1 } {
                budget.check()?;
                let inside: f64 = nodes.iter().map(|node| arriving[node.index()]).sum();
                entered = entered.max(inside);
                if inside <= entered * 1e-4 {
                    break;
                }
                for &node in nodes.iter().rev() {
                    let flow = std::mem::take(&mut arriving[node.index()]);
                    frequencies[node.index()] += flow;
                    self.arcs(node).for_each(|(arc, share)| arriving[arc.target.index()] += flow * share);
                }
            }
        }
        Ok(frequencies)
    }

    /// Up to `count` runs that end in a role, the likeliest first. For a probability, a run also misses where it has
    /// come round a cycle with no chance left.
    pub fn likeliest(&self, ending: Role, count: usize, budget: &Budget) -> Result<Vec<Path>, LimitReached> {
        // Each visit has its node, the visit before it and the label between them.
        let mut visits = vec![(Game::ROOT, usize::MAX, Label::NONE)];
        // Positive floats order as their bits do.
        let (mut heap, mut seen) =
            (BinaryHeap::from([(1.0_f64.to_bits(), std::cmp::Reverse(0))]), vec![0; self.game.len()]);
        let mut paths = Vec::new();
        while let Some((bits, std::cmp::Reverse(visit))) = heap.pop().filter(|_| paths.len() < count) {
            budget.check()?;
            let (node, probability) = (visits[visit].0, f64::from_bits(bits));
            let run = || std::iter::successors(visits.get(visit), |visit| visits.get(visit.1));
            seen[node.index()] += 1;
            let circles = || {
                let hopeless = |node: NodeId| self.values[node.index()] == 0.0;
                seen[node.index()] > 1 && run().skip(1).take_while(|it| hopeless(it.0)).any(|it| it.0 == node)
            };
            if self.roles[node.index()] == ending || (ending == Role::Missed && circles()) {
                let mut labels: Vec<_> = run().map(|visit| visit.2).filter(|label| *label != Label::NONE).collect();
                labels.reverse();
                paths.push(Path { labels, probability });
            } else if self.roles[node.index()] == Role::Open && seen[node.index()] <= count {
                for (arc, share) in self.arcs(node).filter(|(_, share)| *share > 0.0) {
                    heap.push(((probability * share.min(1.0)).to_bits(), std::cmp::Reverse(visits.len())));
                    visits.push((arc.target, visit, arc.label));
                }
            }
        }
        Ok(paths)
    }
}
