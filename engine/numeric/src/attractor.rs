//! The graph algorithms for probability 0 and 1.

use pipta_model::{Aim, Prefix};
use pipta_polyhedra::{Budget, LimitReached};

use crate::game::{Game, Kind, NodeId, Predecessors};

/// Who tries to get somewhere. The others try to prevent it.
#[derive(Clone, Copy)]
pub struct Coalition {
    scheduler: bool,
    implementation: bool,
}

impl Coalition {
    pub const BOTH: Self = Self { scheduler: true, implementation: true };

    pub(crate) fn with_aim(prefix: Prefix, aim: Aim) -> Self {
        Self { scheduler: prefix.scheduler == aim, implementation: prefix.implementation == aim }
    }

    fn others(self) -> Self {
        Self { scheduler: !self.scheduler, implementation: !self.implementation }
    }

    fn owns(self, kind: Kind) -> bool {
        if kind == Kind::Scheduler { self.scheduler } else { self.implementation }
    }
}

/// A set of nodes that grows backwards.
struct Growth<'a> {
    game: &'a Game,
    predecessors: &'a Predecessors,
    coalition: Coalition,
    inside: Vec<bool>,
    /// By node: how many of its arcs lead inside.
    hits: Vec<u32>,
    /// The nodes inside, in the order in which they joined.
    order: Vec<NodeId>,
}

impl<'a> Growth<'a> {
    fn new(game: &'a Game, predecessors: &'a Predecessors, coalition: Coalition) -> Self {
        Self {
            game,
            predecessors,
            coalition,
            inside: vec![false; game.len()],
            hits: vec![0; game.len()],
            order: Vec::new(),
        }
    }

    /// Adds the seeds, and each `allowed` node from which the coalition can get inside with positive probability.
    fn grow(&mut self, seeds: impl IntoIterator<Item = NodeId>, allowed: impl Fn(NodeId) -> bool) {
        let Self { game, predecessors, coalition, inside, hits, order } = self;
        let mut next = order.len();
        order.extend(seeds.into_iter().filter(|seed| !std::mem::replace(&mut inside[seed.index()], true)));
        while let Some(&node) = order.get(next) {
            next += 1;
            for &source in predecessors.of(node) {
                if inside[source.index()] || !allowed(source) {
                    continue;
                }
                hits[source.index()] += 1;
                let joins = match game.kind(source) {
                    kind if coalition.owns(kind) => true,
                    Kind::Chance(_) => !game.can_keep_to(source, |arc| !inside[arc.target.index()]),
                    _ => hits[source.index()] as usize == game.arcs(source).len(),
                };
                if joins {
                    inside[source.index()] = true;
                    order.push(source);
                }
            }
        }
    }
}

/// By node: whether a coalition can get from there to a seed with positive probability.
pub fn attractor(
    game: &Game,
    predecessors: &Predecessors,
    coalition: Coalition,
    seeds: impl IntoIterator<Item = NodeId>,
) -> Vec<bool> {
    let mut growth = Growth::new(game, predecessors, coalition);
    growth.grow(seeds, |_| true);
    growth.inside
}

/// By node: its place in the attractor of the nodes without arcs. The coalition gets nearer by favouring lesser ranks.
pub(crate) fn ranks(game: &Game, coalition: Coalition) -> Vec<u32> {
    let predecessors = Predecessors::new(game);
    let mut growth = Growth::new(game, &predecessors, coalition);
    growth.grow(game.nodes().filter(|&node| game.arcs(node).is_empty()), |_| true);
    let mut ranks = vec![u32::MAX; game.len()];
    growth.order.iter().zip(0..).for_each(|(node, rank)| ranks[node.index()] = rank);
    ranks
}

/// By node: whether a coalition can get from there to a goal with probability 1.
pub fn almost_surely(
    game: &Game,
    predecessors: &Predecessors,
    coalition: Coalition,
    goal: impl Fn(NodeId) -> bool,
    budget: &Budget,
) -> Result<Vec<bool>, LimitReached> {
    let mut lost = Growth::new(game, predecessors, coalition.others());
    loop {
        budget.check_now()?;
        let mut hopeful = Growth::new(game, predecessors, coalition);
        hopeful.grow(game.nodes().filter(|&node| goal(node)), |node| !lost.inside[node.index()]);
        if hopeful.order.len() + lost.order.len() == game.len() {
            return Ok(hopeful.inside);
        }
        lost.grow(game.nodes().filter(|node| !hopeful.inside[node.index()]), |node| !goal(node));
    }
}
