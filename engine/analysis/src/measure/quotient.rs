//! The reachable part of a time-abstracting bisimulation of the product: a *block* for each stable leaf of a refinement.
//!
//! A scheduler of the quotient is one of the model, which a scheduler of the forward zone graph need not be.

use std::ops::Range;

use pipta_model::Site;
use pipta_polyhedra::{Budget, LimitReached};
use pipta_zones::Slope;
use rustc_hash::FxHashSet;

use super::product::{Product, StateId, TransitionId};
use super::refinement::{Delay, NO_PART, PartId, Refinement};
use super::timing::Clocks;

pipta_model::define_ids! {
    /// The block of the initial valuation comes first.
    BlockId,
}

pub(super) struct Block {
    pub state: StateId,
    pub delay: Delay<BlockId>,
    moves: Range<u32>,
}

#[derive(Default)]
pub(super) struct Quotient {
    pub blocks: Vec<Block>,
    /// By block: the model's number plus 1 of each clock that it bounds from above. Empty in a model without clocks.
    pub bounded: Vec<Clocks>,
    /// By block: some time can pass in it. Empty in a model without clocks.
    pub lasts: Vec<bool>,
    /// The comparisons in the conditions of measures that hold in a block.
    pub truths: FxHashSet<(BlockId, Site)>,
    /// Each step of each block, and where the targets of its outcomes start.
    moves: Vec<(TransitionId, u32)>,
    /// An outcome that the product leaves out has any block.
    targets: Vec<BlockId>,
}

impl Quotient {
    /// For a model without clocks: a block for each state.
    pub fn untimed(product: &Product) -> Self {
        let mut quotient = Self::default();
        for state in product.state_ids() {
            let first = quotient.moves.len() as u32;
            for transition in product.transitions_of(state) {
                quotient.moves.push((transition, quotient.targets.len() as u32));
                let targets =
                    product.effects_of(transition).map(|effect| product.target(effect).map_or(0, |state| state.0));
                quotient.targets.extend(targets.map(BlockId));
            }
            quotient.blocks.push(Block { state, delay: Delay::Urgent, moves: first..quotient.moves.len() as u32 });
        }
        quotient
    }

    /// Also gives the leaf of each block.
    pub fn of<S: Slope>(refinement: &Refinement<S>, budget: &Budget) -> Result<(Self, Vec<PartId>), LimitReached> {
        let Refinement { product, timing, constraints, initial, .. } = *refinement;
        let (mut quotient, mut ids, mut leaves) = (Self::default(), vec![None; refinement.parts.len()], Vec::new());
        let mut block_of = |part: PartId, leaves: &mut Vec<PartId>| {
            *ids[part.index()].get_or_insert_with(|| {
                leaves.push(part);
                BlockId::new(leaves.len() - 1)
            })
        };
        block_of(initial, &mut leaves);
        while let Some(leaf) = leaves.get(quotient.blocks.len()).map(|&part| refinement.leaf(part)) {
            budget.check()?;
            let (first, mut targets) = (quotient.moves.len() as u32, leaf.targets.iter());
            for transition in product.transitions_of(leaf.state) {
                let enabled =
                    leaf.satisfies(constraints.guards[transition.index()].iter().copied()).is_ok_and(|holds| holds);
                if enabled {
                    quotient.moves.push((transition, quotient.targets.len() as u32));
                }
                for (_, &target) in product.effects_of(transition).zip(&mut targets).filter(|_| enabled) {
                    quotient.targets.push(if target == NO_PART { BlockId(0) } else { block_of(target, &mut leaves) });
                }
            }
            let delay = match leaf.delay {
                Delay::Urgent => Delay::Urgent,
                Delay::Endless => Delay::Endless,
                Delay::Until(bound, next) => {
                    Delay::Until(bound.with_slope(()), next.map(|next| block_of(next, &mut leaves)))
                }
            };
            let sites = constraints.sites.get(leaf.state.index()).into_iter().flatten();
            let holding = sites.zip(constraints.probes_of(leaf.state));
            let holding = holding.filter(|(_, probe)| leaf.satisfies(probe.iter().copied()).is_ok_and(|holds| holds));
            quotient.truths.extend(holding.map(|(site, _)| (BlockId::new(quotient.blocks.len()), *site)));
            let clocks = &timing.clocks[leaf.state.index()];
            let bounds = || leaf.zone.upper_bounds().filter(|_| timing.delays[leaf.state.index()]);
            quotient.bounded.push(leaf.zone.upper_bounds().map(|bound| clocks[bound.left as usize]).collect());
            quotient.lasts.push(timing.delays[leaf.state.index()] && bounds().all(|bound| bound.value() > 0));
            quotient.blocks.push(Block { state: leaf.state, delay, moves: first..quotient.moves.len() as u32 });
        }
        Ok((quotient, leaves))
    }

    /// The steps of a block, each with the targets of its outcomes and then some more.
    pub fn moves(&self, block: BlockId) -> impl Iterator<Item = (TransitionId, &[BlockId])> {
        let Range { start, end } = self.blocks[block.index()].moves;
        self.moves[start as usize..end as usize]
            .iter()
            .map(|&(transition, first)| (transition, &self.targets[first as usize..]))
    }

    /// No step can fire in the block, or in a later one.
    pub fn is_deadlocked(&self, block: BlockId) -> bool {
        let later =
            |block: &BlockId| if let Delay::Until(_, next) = self.blocks[block.index()].delay { next } else { None };
        std::iter::successors(Some(block), later).all(|block| self.blocks[block.index()].moves.is_empty())
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.blocks[..])
            + size_of_val(&self.bounded[..])
            + size_of_val(&self.moves[..])
            + size_of_val(&self.targets[..])
    }
}
