//! The reachable part of a time-abstracting bisimulation of the product, by partition refinement on zones (Bouajjani,
//! Fernandez and Halbwachs, "Minimal model generation", 1990; Tripakis and Yovine, 2001).
//!
//! Each state's valuations are cut into convex *blocks*. A block is *stable* if all of its valuations enable the same
//! steps, with each outcome in the same block, and if time takes them all through the same bound into the same block.
//! So a scheduler of the quotient is one of the model, which a scheduler of the forward zone graph need not be.

use std::collections::VecDeque;
use std::ops::Range;

use pipta_polyhedra::{Budget, LimitReached};
use pipta_zones::{ClockConstraint, Zone};
use smallvec::SmallVec;

use super::product::{Product, StateId, TransitionId};
use super::timing::{Clocks, Timing};

pipta_model::define_ids! {
    /// The block of the initial valuation comes first.
    BlockId,
    /// A node of the tree of cuts of some state.
    PartId,
}

const NO_PART: PartId = PartId(u32::MAX);

/// What time does in a block.
#[derive(Clone, Copy)]
pub(super) enum Delay<T = BlockId> {
    /// None passes.
    Urgent,
    Endless,
    /// This bound on one clock is the first to be met. Beyond it lies the next block, if the invariant allows.
    Until(ClockConstraint, Option<T>),
}

pub(super) struct Block {
    pub state: StateId,
    pub delay: Delay,
    moves: Range<u32>,
}

#[derive(Default)]
pub(super) struct Quotient {
    pub blocks: Vec<Block>,
    /// By block: the model's number plus 1 of each clock that it bounds from above. Empty in a model without clocks.
    pub bounded: Vec<Clocks>,
    /// By block: some time can pass in it. Empty in a model without clocks.
    pub lasts: Vec<bool>,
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

    pub fn timed(product: &Product, timing: &Timing, budget: &Budget) -> Result<Self, LimitReached> {
        let part = |(state, hull): (StateId, Option<Zone>)| match hull {
            Some(zone) => Part::Leaf(Leaf::new(state, zone, Vec::new()).into()),
            None => Part::Unreachable,
        };
        let parts = product.state_ids().zip(timing.hulls(product, budget)?).map(part).collect();
        let mut refinement = Refinement { product, timing, parts, woken: Vec::new(), fresh: VecDeque::new(), bytes: 0 };
        let initial = refinement.run(budget)?;
        refinement.quotient(initial, budget)
    }

    /// The steps of a block, each with the targets of its outcomes and then some more.
    pub fn moves(&self, block: BlockId) -> impl Iterator<Item = (TransitionId, &[BlockId])> {
        let Range { start, end } = self.blocks[block.index()].moves;
        self.moves[start as usize..end as usize]
            .iter()
            .map(|&(transition, first)| (transition, &self.targets[first as usize..]))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.blocks[..])
            + size_of_val(&self.bounded[..])
            + size_of_val(&self.moves[..])
            + size_of_val(&self.targets[..])
    }
}

/// The root of a state's tree has the state's number.
enum Part {
    Unreachable,
    Leaf(Box<Leaf>),
    /// The part where the constraint holds, followed by the part where it does not.
    Cut(ClockConstraint, PartId),
}

struct Leaf {
    state: StateId,
    zone: Zone,
    /// For each outcome of each step of the state, and last for time: a part that the whole zone leads into.
    targets: Vec<PartId>,
    delay: Delay<PartId>,
    status: Status,
    /// The leaves that are stable only as long as this one is whole.
    watchers: Vec<PartId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    /// Not known to be reachable.
    Idle,
    Queued,
    Stable,
}

impl Leaf {
    fn new(state: StateId, zone: Zone, targets: Vec<PartId>) -> Self {
        Self { state, zone, targets, delay: Delay::Urgent, status: Status::Idle, watchers: Vec::new() }
    }

    /// Whether all of some constraints hold, or else the first that cuts the zone.
    fn satisfies(&self, constraints: impl Iterator<Item = ClockConstraint>) -> Result<bool, ClockConstraint> {
        let mut cut = None;
        for constraint in constraints {
            match self.zone.decides(constraint) {
                Some(false) => return Ok(false),
                Some(true) => {}
                None => cut = cut.or(Some(constraint)),
            }
        }
        cut.map_or(Ok(true), Err)
    }

    /// The bound that time meets first, or else a cut between two that it may.
    fn first_bound(&self) -> Result<Option<ClockConstraint>, ClockConstraint> {
        let no_later = |a: ClockConstraint, b: ClockConstraint| {
            ClockConstraint::new(b.left, a.left, b.value() - a.value(), b.is_strict() && !a.is_strict())
        };
        let mut firsts = SmallVec::<[ClockConstraint; 4]>::new();
        for bound in self.zone.upper_bounds() {
            if !firsts.iter().any(|&first| self.zone.decides(no_later(first, bound)) == Some(true)) {
                firsts.retain(|first| self.zone.decides(no_later(bound, *first)) != Some(true));
                firsts.push(bound);
            }
        }
        match firsts[..] {
            [a, b, ..] => Err(no_later(a, b)),
            _ => Ok(firsts.pop()),
        }
    }
}

/// What a constraint on the first valuations beyond a bound says of the valuations that lead there.
fn before(constraint: ClockConstraint, bound: ClockConstraint) -> ClockConstraint {
    let (value, strict) = (constraint.value(), constraint.is_strict());
    match (constraint.left, constraint.right) {
        (0, right) => ClockConstraint::new(bound.left, right, value + bound.value(), strict && bound.is_strict()),
        (left, 0) => ClockConstraint::new(left, bound.left, value - bound.value(), strict || !bound.is_strict()),
        _ => constraint,
    }
}

struct Refinement<'a> {
    product: &'a Product,
    timing: &'a Timing,
    parts: Vec<Part>,
    /// Leaves that were stable until a successor was cut. They go first, since they decide which pieces are reachable.
    woken: Vec<PartId>,
    fresh: VecDeque<PartId>,
    bytes: usize,
}

impl Refinement<'_> {
    /// Gives the leaf of the initial valuation.
    fn run(&mut self, budget: &Budget) -> Result<PartId, LimitReached> {
        let (origin, mut initial) = (Zone::origin(self.timing.clocks[0].len()), PartId(0));
        let mut successors = Vec::new();
        loop {
            initial = self.descend(initial, &origin, |constraint| constraint).expect("no constraint cuts a point");
            self.demand(initial);
            let Some(id) = self.woken.pop().or_else(|| self.fresh.pop_front()) else { return Ok(initial) };
            budget.check()?;
            if self.bytes > budget.bytes() {
                return Err(LimitReached::Memory);
            }
            if (self.parts.len() - self.product.states.len()) / 2 > budget.states() {
                return Err(LimitReached::States);
            }
            // A leaf may lead into itself, so it stays in the tree while a copy of its targets is worked on.
            let mut targets = std::mem::take(&mut self.leaf_mut(id).targets);
            successors.clear();
            match self.examine(self.leaf(id), &mut targets, &mut successors) {
                Ok(delay) => {
                    let leaf = self.leaf_mut(id);
                    (leaf.targets, leaf.delay, leaf.status) = (targets, delay, Status::Stable);
                    for &successor in &successors {
                        self.demand(successor);
                        let watchers = &mut self.leaf_mut(successor).watchers;
                        if watchers.last() != Some(&id) {
                            watchers.push(id);
                            self.bytes += 8;
                        }
                    }
                }
                Err(constraint) => self.cut(id, constraint, targets),
            }
        }
    }

    fn leaf(&self, id: PartId) -> &Leaf {
        if let Part::Leaf(leaf) = &self.parts[id.index()] { leaf } else { unreachable!("the part is a leaf") }
    }

    fn leaf_mut(&mut self, id: PartId) -> &mut Leaf {
        if let Part::Leaf(leaf) = &mut self.parts[id.index()] { leaf } else { unreachable!("the part is a leaf") }
    }

    fn demand(&mut self, id: PartId) {
        if self.leaf(id).status == Status::Idle {
            self.leaf_mut(id).status = Status::Queued;
            self.fresh.push_back(id);
        }
    }

    /// The leaf that a zone leads into. Otherwise the last part that it leads into, and the constraint that cuts it.
    #[inline]
    fn descend(
        &self,
        mut part: PartId,
        zone: &Zone,
        preimage: impl Fn(ClockConstraint) -> ClockConstraint,
    ) -> Result<PartId, (PartId, ClockConstraint)> {
        while let Part::Cut(constraint, first) = self.parts[part.index()] {
            let constraint = preimage(constraint);
            part = PartId(first.0 + u32::from(!zone.decides(constraint).ok_or((part, constraint))?));
        }
        Ok(part)
    }

    /// Lists the successors of a stable leaf, or else gives a constraint along which it must be cut.
    fn examine(
        &self,
        leaf: &Leaf,
        targets: &mut Vec<PartId>,
        successors: &mut Vec<PartId>,
    ) -> Result<Delay<PartId>, ClockConstraint> {
        let (product, timing, state) = (self.product, self.timing, leaf.state);
        if targets.is_empty() {
            let effects = product.transitions_of(state).flat_map(|transition| product.effects_of(transition));
            let roots = effects.map(|effect| product.target(effect)).chain([Some(state)]);
            targets.extend(roots.map(|root| root.map_or(NO_PART, |state| PartId(state.0))));
        }
        let mut follow = |target: &mut PartId, preimage: &dyn Fn(ClockConstraint) -> ClockConstraint| {
            let found = self.descend(*target, &leaf.zone, preimage);
            *target = found.unwrap_or_else(|(part, _)| part);
            found.inspect(|&part| successors.push(part)).map_err(|(_, constraint)| constraint)
        };
        let (later, mut rest) = targets.split_last_mut().expect("time has a target");
        for transition in product.transitions_of(state) {
            let own;
            (own, rest) = rest.split_at_mut(product.effects_of(transition).count());
            if leaf.satisfies(timing.guards[transition.index()].iter().copied())? {
                for (effect, target) in
                    product.effects_of(transition).zip(own).filter(|(_, target)| **target != NO_PART)
                {
                    follow(target, &|constraint| constraint.through(&timing.origins[effect.index()]))?;
                }
            }
        }
        if !timing.delays[state.index()] {
            return Ok(Delay::Urgent);
        }
        let Some(bound) = leaf.first_bound()? else { return Ok(Delay::Endless) };
        if !leaf.satisfies(timing.invariants[state.index()].iter().map(|&constraint| before(constraint, bound)))? {
            return Ok(Delay::Until(bound, None));
        }
        // A cut gives its pieces other first bounds, so the search for the next block starts afresh.
        *later = PartId(state.0);
        Ok(Delay::Until(bound, Some(follow(later, &|constraint| before(constraint, bound))?)))
    }

    fn cut(&mut self, id: PartId, constraint: ClockConstraint, targets: Vec<PartId>) {
        let cut = Part::Cut(constraint, PartId::new(self.parts.len()));
        let Part::Leaf(leaf) = std::mem::replace(&mut self.parts[id.index()], cut) else {
            unreachable!("the part is a leaf")
        };
        let Leaf { state, zone, watchers, .. } = *leaf;
        self.bytes += size_of::<Leaf>() + 2 * size_of::<Part>() + zone.bytes() + size_of_val(&targets[..]);
        for (side, mut zone, targets) in
            [(constraint, zone.clone(), targets.clone()), (constraint.negated(), zone, targets)]
        {
            zone.constrain(side);
            self.parts.push(Part::Leaf(Leaf::new(state, zone, targets).into()));
        }
        for watcher in watchers {
            if let Part::Leaf(leaf) = &mut self.parts[watcher.index()]
                && leaf.status == Status::Stable
            {
                leaf.status = Status::Queued;
                self.woken.push(watcher);
            }
        }
    }

    fn quotient(&self, initial: PartId, budget: &Budget) -> Result<Quotient, LimitReached> {
        let (product, timing) = (self.product, self.timing);
        let (mut quotient, mut ids, mut leaves) = (Quotient::default(), vec![None; self.parts.len()], Vec::new());
        let mut block_of = |part: PartId, leaves: &mut Vec<PartId>| {
            *ids[part.index()].get_or_insert_with(|| {
                leaves.push(part);
                BlockId::new(leaves.len() - 1)
            })
        };
        block_of(initial, &mut leaves);
        while let Some(leaf) = leaves.get(quotient.blocks.len()).map(|&part| self.leaf(part)) {
            budget.check()?;
            let (first, mut targets) = (quotient.moves.len() as u32, leaf.targets.iter());
            for transition in product.transitions_of(leaf.state) {
                let enabled = leaf.satisfies(timing.guards[transition.index()].iter().copied()) == Ok(true);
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
                Delay::Until(bound, next) => Delay::Until(bound, next.map(|next| block_of(next, &mut leaves))),
            };
            let clocks = &timing.clocks[leaf.state.index()];
            let bounds = || leaf.zone.upper_bounds().filter(|_| timing.delays[leaf.state.index()]);
            quotient.bounded.push(leaf.zone.upper_bounds().map(|bound| clocks[bound.left as usize]).collect());
            quotient.lasts.push(timing.delays[leaf.state.index()] && bounds().all(|bound| bound.value() > 0));
            quotient.blocks.push(Block { state: leaf.state, delay, moves: first..quotient.moves.len() as u32 });
        }
        Ok(quotient)
    }
}
