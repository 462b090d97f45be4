//! The arena with how long each delay is, for the schedulers that act only at the ends of blocks.
//!
//! All valuations of a block have the same steps, so only the time differs. Against a deadline it is best to act as
//! early or as late in a block as possible. An expected cost is concave or convex on a block, and so is best at one of
//! its ends (Jurdziński, Kwiatkowska, Norman and Trivedi, "Concavely-priced probabilistic timed automata", 2009).
//!
//! A node here is a node of the arena with the value of each clock. Time jumps from one end to the next, so its cost
//! does not depend on the unit. It is counted in halves: an odd time lies just after, or just before, a whole one.

use pipta_numeric::{Arc, Game, Kind, NodeId, Role};
use pipta_polyhedra::{Budget, LimitReached};
use pipta_zones::ClockConstraint;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::abstraction::Abstraction;
use super::arena::{Arena, Move};
use super::refinement::Delay;
use super::timing::Timing;
use crate::graph::Interner;

/// When in a block the scheduler takes a step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ends {
    /// On entering it, which is just after a bound that the block before includes.
    First,
    /// On leaving it, which is just before a bound that the block does not include.
    Last,
    /// At either, where coming arbitrarily near a bound is as good as meeting it.
    Both,
}

pub(super) struct Corners {
    pub game: Game,
    /// By node: the arena's node. A node that only lets time pass has that of its block.
    pub origins: Vec<NodeId>,
    /// By node: how many half units pass in it.
    pub durations: Vec<u64>,
}

/// Whether the time is odd, and then the value of each clock.
type Point = SmallVec<[i64; 8]>;

struct Builder {
    corners: Corners,
    points: Interner<i64>,
    ids: FxHashMap<(NodeId, u32), NodeId>,
    waiting: Vec<(NodeId, u32)>,
}

impl Builder {
    fn add(&mut self, origin: NodeId, duration: i64) -> NodeId {
        self.corners.origins.push(origin);
        self.corners.durations.push(duration as u64);
        self.corners.game.add_node()
    }

    /// A node within a step, which nothing else leads to.
    fn within_step(&mut self, origin: NodeId, point: u32) -> NodeId {
        let node = self.add(origin, 0);
        self.waiting.push((node, point));
        node
    }

    fn block(&mut self, origin: NodeId, point: &[i64]) -> NodeId {
        let point = self.points.intern(point);
        self.ids.get(&(origin, point)).copied().unwrap_or_else(|| {
            let node = self.within_step(origin, point);
            self.ids.insert((origin, point), node);
            node
        })
    }
}

impl Corners {
    /// Runs go no further than the nodes that are not open.
    pub fn new(
        (Abstraction { product, quotient, .. }, timing): (&Abstraction, &Timing),
        arena: &Arena,
        roles: &[Role],
        ends: Ends,
        budget: &Budget,
    ) -> Result<Self, LimitReached> {
        let bounds = quotient.blocks.iter().filter_map(|block| match block.delay {
            Delay::Until(bound, _) => Some((block.state, bound.left, 2 * bound.value() + 2)),
            _ => None,
        });
        // A clock beyond every bound ahead of it times nothing.
        let caps = timing.greatest_ahead(product, bounds, budget)?;
        let corners = Self { game: arena.game.emptied(), origins: Vec::new(), durations: Vec::new() };
        let mut builder = Builder { corners, points: Interner::new(), ids: FxHashMap::default(), waiting: Vec::new() };
        builder.block(Game::ROOT, &Point::from_elem(0, timing.clocks[0].len()));
        let enter = |builder: &mut Builder, origin: NodeId, mut point: Point| {
            match arena.block(origin).filter(|_| roles[origin.index()] == Role::Open) {
                Some(block) => {
                    let caps = &caps[quotient.blocks[block.index()].state.index()];
                    point.iter_mut().zip(caps).skip(1).for_each(|(value, cap)| *value = (*value).min(*cap));
                }
                None => point.clear(),
            }
            builder.block(origin, &point)
        };
        let mut arcs = Vec::new();
        while let Some((node, point_id)) = builder.waiting.pop() {
            let origin = builder.corners.origins[node.index()];
            if roles[origin.index()] != Role::Open {
                continue;
            }
            budget.check()?;
            builder.corners.game.check_size(budget.bytes().saturating_sub(builder.points.bytes()))?;
            if builder.ids.len() > budget.states() {
                return Err(LimitReached::States);
            }
            let point = Point::from_slice(builder.points.get(point_id));
            let delay = arena.block(origin).map(|block| quotient.blocks[block.index()].delay);
            let wait = match delay {
                Some(Delay::Until(bound, _)) => {
                    let value = point[bound.left as usize];
                    let whole = (point[0] + value) % 2 == 0;
                    let nudge = match ends {
                        Ends::First if whole && !bound.is_strict() => 1,
                        Ends::Last if whole && bound.is_strict() => -1,
                        _ => 0,
                    };
                    (2 * bound.value() + nudge - value).max(0)
                }
                _ => 0,
            };
            let after_wait = |builder: &mut Builder, target: NodeId| {
                // The last end of a block lies just before the next one, which matters if that is the target.
                let is_whole = |bound: ClockConstraint| (point[0] + point[bound.left as usize]) % 2 == 0;
                let arrives = ends == Ends::Last && roles[target.index()] == Role::Reached;
                let wait =
                    wait + i64::from(arrives && matches!(delay, Some(Delay::Until(bound, _)) if is_whole(bound)));
                let mut later: Point = point.iter().map(|value| value + wait).collect();
                later[0] %= 2;
                let target = enter(builder, target, later);
                if wait == 0 {
                    return Arc::from(target);
                }
                let passing = builder.add(origin, wait);
                builder.corners.game.define(passing, Kind::Scheduler, [target.into()]);
                passing.into()
            };
            // Except from the first end, the scheduler leaves a block only once it is at the last.
            let stays = wait > 0 && ends != Ends::First;
            let may_step = ends != Ends::Last || !(stays || matches!(delay, Some(Delay::Endless)));
            arcs.clear();
            for &arc in arena.game.arcs(origin) {
                let target = match Move::of(arc.label) {
                    Move::Other if delay.is_some() && stays => continue,
                    Move::Other if delay.is_some() => after_wait(&mut builder, arc.target).target,
                    Move::Step(_) if !may_step => continue,
                    Move::Step(_) | Move::Other => builder.within_step(arc.target, point_id),
                    Move::Outcome(effect) => {
                        let value = |&origin: &u32| if origin == 0 { 0 } else { point[origin as usize] };
                        let mut after: Point = timing.origins[effect.index()].iter().map(value).collect();
                        after[0] = point[0];
                        enter(&mut builder, arc.target, after)
                    }
                };
                arcs.push(Arc { target, ..arc });
            }
            if stays {
                arcs.push(after_wait(&mut builder, origin));
            }
            builder.corners.game.define(node, arena.game.kind(origin), arcs.iter().copied());
        }
        Ok(builder.corners)
    }

    /// Gives each node what its origin has.
    pub fn lift<T: Clone>(&self, by_origin: &[T]) -> Vec<T> {
        self.origins.iter().map(|origin| by_origin[origin.index()].clone()).collect()
    }
}
