//! The quotient as a game: the scheduler chooses in a block, and the implementation in a step.

use std::rc::Rc;
use std::sync::Arc;

use pipta_model::EdgeId;
use pipta_numeric::{Factor, Game, Kind, Label, Lifted, NodeId, Steps, Vertices};
use pipta_polyhedra::{Budget, LimitReached, Rational};
use smallvec::SmallVec;

use super::abstraction::Abstraction;
use super::product::{EffectId, TransitionId};
use super::quotient::BlockId;
use super::refinement::Delay;
use crate::graph::{Graph, LabelId};
use crate::problem::Problem;

/// What an arc's label says.
#[derive(Clone, Copy)]
pub(super) enum Move {
    /// The arc leads to the node that takes a step.
    Step(TransitionId),
    /// The arc is the last of a step, and leads to a block.
    Outcome(EffectId),
    /// Time passes, or the step goes on.
    Other,
}

impl Move {
    #[inline]
    pub fn of(label: Label) -> Self {
        match label.0 {
            _ if label == Label::NONE => Self::Other,
            number if number % 2 == 0 => Self::Step(TransitionId(number / 2)),
            number => Self::Outcome(EffectId(number / 2)),
        }
    }

    #[inline]
    pub fn effect(self) -> Option<EffectId> {
        if let Self::Outcome(effect) = self { Some(effect) } else { None }
    }

    fn to(self, target: NodeId) -> pipta_numeric::Arc {
        let label = match self {
            Self::Step(transition) => Label(2 * transition.0),
            Self::Outcome(effect) => Label(2 * effect.0 + 1),
            Self::Other => Label::NONE,
        };
        pipta_numeric::Arc { target, label }
    }
}

#[derive(Clone)]
pub(super) struct Arena {
    pub game: Arc<Game>,
    /// By node: its block, if it is one.
    pub blocks: Arc<[Option<BlockId>]>,
}

/// The intervals of a step's edge at the vertices of a set of valuations.
pub(super) type Lifting<'a> = dyn Fn(LabelId, EdgeId) -> Rc<Vertices> + 'a;

/// Where the intervals of an arena come from.
#[derive(Clone, Copy)]
pub(super) enum Odds<'a> {
    /// The model's.
    Own,
    /// Each interval is the least that has those at all vertices, so the implementation does at least as well as it can.
    Widened(&'a Lifting<'a>),
    /// The vertex is chosen against the implementation, which is `allied` with the scheduler or not.
    Opposed { lifting: &'a Lifting<'a>, allied: bool },
}

impl Odds<'_> {
    fn intervals(self, graph: &Graph, problem: &Problem, label: LabelId, edge: EdgeId) -> Vec<(Rational, Rational)> {
        let Self::Widened(lifting) = self else {
            let distribution = problem.distribution(graph, label, edge);
            return distribution.intervals().iter().map(|it| ((&it.low).into(), (&it.high).into())).collect();
        };
        let widen = |a: Vec<(Rational, Rational)>, b: Vec<_>| {
            a.into_iter().zip(b).map(|(a, (low, high))| (a.0.min(low), a.1.max(high))).collect()
        };
        lifting(label, edge).iter().cloned().reduce(widen).unwrap_or_default()
    }
}

impl Arena {
    /// Where a run goes that waits for ever, or that ends in a deadlock.
    pub const END: NodeId = NodeId(1);

    /// Has only the blocks that some implementation can reach. A `uniform` scheduler takes each step equally often.
    pub fn new(
        Abstraction { product, quotient, .. }: &Abstraction,
        graph: &Graph,
        problem: &Problem,
        (odds, uniform): (Odds, bool),
        budget: &Budget,
    ) -> Result<Self, LimitReached> {
        let (mut game, mut steps) = (Game::default(), Steps::default());
        let (mut nodes, mut reached) = (vec![None; quotient.blocks.len()], Vec::new());
        let mut node_of = |game: &mut Game, reached: &mut Vec<_>, block: BlockId| {
            *nodes[block.index()].get_or_insert_with(|| {
                let node = game.add_node();
                reached.push((block, node));
                node
            })
        };
        node_of(&mut game, &mut reached, BlockId(0));
        game.add_node();
        let mut lifted = Lifted::new(matches!(odds, Odds::Opposed { allied: true, .. }));
        let mut by_label = rustc_hash::FxHashMap::default();
        let mut by_count: Vec<Option<Factor>> = Vec::new();
        let (mut next, mut arcs) = (0, Vec::new());
        while let Some(&(block, node)) = reached.get(next) {
            next += 1;
            budget.check()?;
            arcs.clear();
            for (transition, targets) in quotient.moves(block) {
                let label = product.transitions[transition.index()].label;
                let effects = product.effects_of(transition);
                let first = effects.clone().next().map_or(0, |effect| effect.0);
                let forbidden =
                    effects.enumerate().filter(|(_, effect)| product.target(*effect).is_none()).map(|it| it.0);
                let outcome = |game: &mut Game, number: usize| {
                    Move::Outcome(EffectId(first + number as u32)).to(node_of(game, &mut reached, targets[number]))
                };
                let step = if let Odds::Opposed { lifting, .. } = odds {
                    let factors = graph.edges(label).iter().map(|&edge| lifting(label, edge)).collect();
                    lifted.add(&mut game, (factors, forbidden.collect()), budget, outcome)?
                } else {
                    let factors: &SmallVec<[_; 2]> = by_label.entry(label).or_insert_with(|| {
                        let factor = |&edge: &_| steps.factor(&mut game, odds.intervals(graph, problem, label, edge));
                        graph.edges(label).iter().map(factor).collect()
                    });
                    steps.add(&mut game, (factors, forbidden.collect()), budget, outcome)?
                };
                debug_assert!(step.is_some(), "a consistent state has a pick for each step");
                arcs.extend(step.map(|step| Move::Step(transition).to(step)));
            }
            if uniform && arcs.len() > 1 {
                by_count.resize(by_count.len().max(arcs.len() + 1), None);
                let factor = *by_count[arcs.len()].get_or_insert_with(|| {
                    let share = Rational::from(pipta_model::Rational::new(1.into(), arcs.len().into()));
                    steps.factor(&mut game, vec![(share.clone(), share); arcs.len()])
                });
                let draw = steps.add(&mut game, (&[factor], Vec::new()), budget, |_, number| arcs[number])?;
                arcs.splice(.., draw.map(Into::into));
            }
            match quotient.blocks[block.index()].delay {
                Delay::Until(_, Some(later)) => arcs.push(node_of(&mut game, &mut reached, later).into()),
                Delay::Urgent | Delay::Until(_, None) if !arcs.is_empty() => {}
                _ => arcs.push(Self::END.into()),
            }
            game.define(node, Kind::Scheduler, arcs.iter().copied());
        }
        let mut blocks = vec![None; game.len()];
        reached.into_iter().for_each(|(block, node)| blocks[node.index()] = Some(block));
        Ok(Self { game: game.into(), blocks: blocks.into() })
    }

    #[inline]
    pub fn block(&self, node: NodeId) -> Option<BlockId> {
        self.blocks[node.index()]
    }

    /// Each node that takes a step.
    pub fn steps(&self) -> impl Iterator<Item = (NodeId, TransitionId)> {
        let arcs = self.game.nodes().flat_map(|node| self.game.arcs(node));
        arcs.filter_map(|arc| {
            if let Move::Step(transition) = Move::of(arc.label) { Some((arc.target, transition)) } else { None }
        })
    }

    /// The same nodes, in a game that a function has changed.
    pub fn changed(&self, change: impl FnOnce(&mut Game)) -> Self {
        let mut game = Game::clone(&self.game);
        change(&mut game);
        Self { game: game.into(), blocks: self.blocks.clone() }
    }
}
