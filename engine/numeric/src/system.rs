//! The Bellman equations of a reduced game, in components.

use pipta_model::{Aim, Prefix};
use pipta_polyhedra::Rational;

use crate::bounds::{Bounds, Side};
use crate::components::Components;
use crate::game::{Game, NodeId};
use crate::query::{Objective, Query};
use crate::reduction::{Reduction, Terminal};

pub(crate) struct System {
    pub game: Game,
    pub terminals: Vec<Terminal>,
    pub prefix: Prefix,
    pub mover: Aim,
    /// By node; empty for a probability.
    pub costs: Vec<Rational>,
    rounded_costs: Vec<Bounds>,
    /// Of the nodes that have arcs, and that a root leads to.
    pub components: Components,
    /// By node.
    pub component_of: Vec<u32>,
}

impl System {
    pub fn new(
        Reduction { game, terminals }: Reduction,
        query: &Query,
        roots: impl IntoIterator<Item = NodeId>,
    ) -> Self {
        let open = |node: NodeId| !game.arcs(node).is_empty();
        let mut component_of = vec![0; game.len()];
        let components = Components::new(&game, roots.into_iter().filter(|&root| open(root)), open, &mut component_of);
        component_of.fill(u32::MAX);
        for index in 0..components.len() {
            components.get(index).iter().for_each(|node| component_of[node.index()] = index as u32);
        }
        let costs = if let Objective::Cost(costs) = &query.objective { costs.clone() } else { Vec::new() };
        let mut known = rustc_hash::FxHashMap::default();
        let rounded_costs = costs.iter().map(|cost| *known.entry(cost).or_insert_with(|| Bounds::of(cost))).collect();
        Self {
            game,
            terminals,
            prefix: query.prefix,
            mover: query.mover(),
            costs,
            rounded_costs,
            components,
            component_of,
        }
    }

    /// The bounds that hold before any iteration.
    pub fn first_bounds(&self) -> Vec<Bounds> {
        let high = if self.costs.is_empty() { 1.0 } else { f64::INFINITY };
        let bounds = |(node, terminal): (NodeId, &Terminal)| match terminal {
            _ if !self.game.arcs(node).is_empty() => Bounds { low: 0.0, high },
            Terminal::Zero => Bounds::ZERO,
            Terminal::One => Bounds::ONE,
            Terminal::Infinite => Bounds { low: f64::INFINITY, high: f64::INFINITY },
        };
        self.game.nodes().zip(&self.terminals).map(bounds).collect()
    }

    /// The nodes outside a component that its arcs lead to, some more than once.
    pub fn exits(&self, component: usize) -> impl Iterator<Item = NodeId> {
        let targets = self.components.get(component).iter().flat_map(|&node| self.game.targets(node));
        targets.filter(move |target| self.component_of[target.index()] != component as u32)
    }

    pub fn cost(&self, node: NodeId) -> Bounds {
        self.rounded_costs.get(node.index()).copied().unwrap_or(Bounds::ZERO)
    }

    /// A bound on a node's value, from bounds of that side on its successors'.
    #[inline]
    pub fn bellman(&self, node: NodeId, side: Side, value: impl Fn(NodeId) -> f64 + Clone) -> f64 {
        let (values, aim) = (self.game.targets(node).map(value), self.game.kind(node).aim(self.prefix));
        let ahead = match (self.game.intervals(node), aim) {
            (Some(intervals), _) if intervals.len() > 1 => intervals.expectation(values, aim, side),
            (_, Aim::Min) => values.fold(f64::INFINITY, |least, value| if value < least { value } else { least }),
            (_, Aim::Max) => values.fold(0.0, |greatest, value| if value > greatest { value } else { greatest }),
        };
        let cost = self.cost(node);
        if cost.high == 0.0 { ahead } else { side.round(ahead + cost.get(side)) }
    }

    #[inline]
    pub fn evaluate(&self, node: NodeId, bounds: &[Bounds]) -> Bounds {
        Bounds {
            low: self.bellman(node, Side::Low, |target| bounds[target.index()].low),
            high: self.bellman(node, Side::High, |target| bounds[target.index()].high),
        }
    }
}
