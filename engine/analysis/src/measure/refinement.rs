//! Partition refinement on zones (Bouajjani, Fernandez and Halbwachs, "Minimal model generation", 1990; Tripakis and
//! Yovine, 2001).
//!
//! Each state's valuations are cut into a tree of convex parts. A leaf is *stable* if all of its valuations enable the same
//! steps, with each outcome in the same leaf, and if time takes them all through the same bound into the same leaf.

use std::collections::VecDeque;

use pipta_polyhedra::{Budget, LimitReached};
use pipta_zones::{ClockConstraint, Slope, Zone};
use smallvec::SmallVec;

use super::product::{Product, StateId};
use super::timing::{Constraints, Timing};

pipta_model::define_ids! {
    /// A node of the tree of cuts of some state.
    PartId,
}

pub(super) const NO_PART: PartId = PartId(u32::MAX);

/// What time does in a stable leaf.
#[derive(Clone, Copy)]
pub(super) enum Delay<T, S = ()> {
    /// None passes.
    Urgent,
    Endless,
    /// This bound on one clock is the first to be met. Beyond it lies the next leaf, if the invariant allows.
    Until(ClockConstraint<S>, Option<T>),
}

/// The root of a state's tree has the state's number.
pub(super) enum Part<S> {
    Unreachable,
    Leaf(Box<Leaf<S>>),
    /// The part where the constraint holds, followed by the part where it does not.
    Cut(ClockConstraint<S>, PartId),
}

pub(super) struct Leaf<S> {
    pub state: StateId,
    pub zone: Zone<S>,
    /// For each outcome of each step of the state, and last for time: a part that the whole zone leads into.
    pub targets: Vec<PartId>,
    pub delay: Delay<PartId, S>,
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

impl<S: Slope> Leaf<S> {
    fn new(state: StateId, zone: Zone<S>, targets: Vec<PartId>) -> Self {
        Self { state, zone, targets, delay: Delay::Urgent, status: Status::Idle, watchers: Vec::new() }
    }

    /// Whether all of some constraints hold, or else the first that cuts the zone.
    pub fn satisfies(&self, constraints: impl Iterator<Item = ClockConstraint<S>>) -> Result<bool, ClockConstraint<S>> {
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
    fn first_bound(&self) -> Result<Option<ClockConstraint<S>>, ClockConstraint<S>> {
        let mut firsts = SmallVec::<[ClockConstraint<S>; 4]>::new();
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

/// Where time meets one bound from above no later than another.
pub(super) fn no_later<S: Slope>(a: ClockConstraint<S>, b: ClockConstraint<S>) -> ClockConstraint<S> {
    ClockConstraint::sum(b.left, a.left, [b, a.negated()], b.is_strict() && !a.is_strict())
}

/// What a constraint on the first valuations beyond a bound says of the valuations that lead there.
pub(super) fn before<S: Slope>(constraint: ClockConstraint<S>, bound: ClockConstraint<S>) -> ClockConstraint<S> {
    let strict = constraint.is_strict();
    match (constraint.left, constraint.right) {
        (0, 0) => constraint,
        (0, right) => ClockConstraint::sum(bound.left, right, [constraint, bound], strict && bound.is_strict()),
        (left, 0) => {
            ClockConstraint::sum(left, bound.left, [constraint, bound.negated()], strict || !bound.is_strict())
        }
        _ => constraint,
    }
}

pub(super) struct Refinement<'a, S> {
    pub product: &'a Product,
    pub timing: &'a Timing,
    pub constraints: &'a Constraints<S>,
    pub parts: Vec<Part<S>>,
    /// The leaf of the initial valuation.
    pub initial: PartId,
    /// Leaves that were stable until a successor was cut. They go first, since they decide which pieces are reachable.
    woken: Vec<PartId>,
    fresh: VecDeque<PartId>,
    bytes: usize,
}

impl<'a, S: Slope> Refinement<'a, S> {
    /// Cuts until each reachable leaf is stable. Each state starts as one zone, which no delay or step leads out of.
    pub fn of(
        (product, timing, constraints): (&'a Product, &'a Timing, &'a Constraints<S>),
        zones: Vec<Option<Zone<S>>>,
        budget: &Budget,
    ) -> Result<Self, LimitReached> {
        let root = |(state, zone): (StateId, Option<Zone<S>>)| {
            zone.map_or(Part::Unreachable, |zone| Part::Leaf(Leaf::new(state, zone, Vec::new()).into()))
        };
        let (parts, woken, fresh) = (StateId::each(zones).map(root).collect(), Vec::new(), VecDeque::new());
        let mut refinement = Self { product, timing, constraints, parts, initial: PartId(0), woken, fresh, bytes: 0 };
        refinement.run(budget).map(|()| refinement)
    }

    fn run(&mut self, budget: &Budget) -> Result<(), LimitReached> {
        let (origin, mut successors) = (Zone::origin(self.timing.clocks[0].len()), Vec::new());
        loop {
            self.initial =
                self.descend(self.initial, &origin, |constraint| constraint).ok().expect("no constraint cuts a point");
            self.demand(self.initial);
            let Some(id) = self.woken.pop().or_else(|| self.fresh.pop_front()) else { return Ok(()) };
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

    pub fn leaf(&self, id: PartId) -> &Leaf<S> {
        if let Part::Leaf(leaf) = &self.parts[id.index()] { leaf } else { unreachable!("the part is a leaf") }
    }

    fn leaf_mut(&mut self, id: PartId) -> &mut Leaf<S> {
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
        zone: &Zone<S>,
        preimage: impl Fn(ClockConstraint<S>) -> ClockConstraint<S>,
    ) -> Result<PartId, (PartId, ClockConstraint<S>)> {
        while let Part::Cut(constraint, first) = self.parts[part.index()] {
            let constraint = preimage(constraint);
            part = PartId(first.0 + u32::from(!zone.decides(constraint).ok_or((part, constraint))?));
        }
        Ok(part)
    }

    /// Lists the successors of a stable leaf, or else gives a constraint along which it must be cut.
    fn examine(
        &self,
        leaf: &Leaf<S>,
        targets: &mut Vec<PartId>,
        successors: &mut Vec<PartId>,
    ) -> Result<Delay<PartId, S>, ClockConstraint<S>> {
        let (product, timing, state) = (self.product, self.timing, leaf.state);
        if targets.is_empty() {
            let effects = product.transitions_of(state).flat_map(|transition| product.effects_of(transition));
            let roots = effects.map(|effect| product.target(effect)).chain([Some(state)]);
            targets.extend(roots.map(|root| root.map_or(NO_PART, |state| PartId(state.0))));
        }
        let mut follow = |target: &mut PartId, preimage: &dyn Fn(ClockConstraint<S>) -> ClockConstraint<S>| {
            let found = self.descend(*target, &leaf.zone, preimage);
            *target = found.unwrap_or_else(|(part, _)| part);
            found.inspect(|&part| successors.push(part)).map_err(|(_, constraint)| constraint)
        };
        let (later, mut rest) = targets.split_last_mut().expect("time has a target");
        for transition in product.transitions_of(state) {
            let own;
            (own, rest) = rest.split_at_mut(product.effects_of(transition).count());
            if leaf.satisfies(self.constraints.guards[transition.index()].iter().copied())? {
                for (effect, target) in
                    product.effects_of(transition).zip(own).filter(|(_, target)| **target != NO_PART)
                {
                    follow(target, &|constraint| constraint.through(&timing.origins[effect.index()]))?;
                }
            }
        }
        for probe in self.constraints.probes_of(state) {
            leaf.satisfies(probe.iter().copied())?;
        }
        if !timing.delays[state.index()] {
            return Ok(Delay::Urgent);
        }
        let Some(bound) = leaf.first_bound()? else { return Ok(Delay::Endless) };
        if !leaf
            .satisfies(self.constraints.invariants[state.index()].iter().map(|&constraint| before(constraint, bound)))?
        {
            return Ok(Delay::Until(bound, None));
        }
        // A cut gives its pieces other first bounds, so the search for the next block starts afresh.
        *later = PartId(state.0);
        Ok(Delay::Until(bound, Some(follow(later, &|constraint| before(constraint, bound))?)))
    }

    fn cut(&mut self, id: PartId, constraint: ClockConstraint<S>, targets: Vec<PartId>) {
        let cut = Part::Cut(constraint, PartId::new(self.parts.len()));
        let Part::Leaf(leaf) = std::mem::replace(&mut self.parts[id.index()], cut) else {
            unreachable!("the part is a leaf")
        };
        let Leaf { state, zone, watchers, .. } = *leaf;
        self.bytes += size_of::<Leaf<S>>() + 2 * size_of::<Part<S>>() + zone.bytes() + size_of_val(&targets[..]);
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
}
