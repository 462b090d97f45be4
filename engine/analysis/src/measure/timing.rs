//! The clocks of the product: its guards and invariants over whole numbers, and a zone around each state's valuations.
//!
//! A state has only the clocks that may be compared before they are reset, numbered from 1.

use std::collections::VecDeque;

use num_integer::Integer;
use num_traits::{One, Zero};
use pipta_model::{Rational, whole};
use pipta_polyhedra::{Budget, LimitReached};
use pipta_zones::{Atom, ClockConstraint, Zone};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::product::{EffectId, Product, StateId};
use crate::graph::Graph;
use crate::interruption::Interruption;

/// After growing so often, a state's zone keeps only the order of its clocks. It might else grow by a unit at a time.
const PATIENCE: u32 = 64;

pub(super) type Clocks = SmallVec<[u32; 8]>;
type Constraints = SmallVec<[ClockConstraint; 2]>;

pub(super) struct Timing {
    /// The length of time that 1 stands for: the greatest that makes every constant whole.
    pub unit: Rational,
    /// By state: the model's number plus 1 of each of its clocks, after a 0.
    pub clocks: Vec<Clocks>,
    /// By state.
    pub invariants: Vec<Constraints>,
    /// By state: time may pass.
    pub delays: Vec<bool>,
    /// By transition.
    pub guards: Vec<Constraints>,
    /// By effect: for each clock of the target, its number in the source, or 0 if it is reset.
    pub origins: Vec<Clocks>,
    /// By state: the effects that lead to it.
    entering: Vec<Vec<EffectId>>,
}

impl Timing {
    /// `None` if a constant is too large once all are whole.
    pub fn new(graph: &mut Graph, product: &Product, clocks: usize) -> Result<Option<Self>, Interruption> {
        let (mut invariants, mut delays, mut guards) = (Vec::new(), Vec::new(), Vec::new());
        for state in &product.states {
            graph.budget().check()?;
            let (atoms, delay) = graph.invariant(state.node)?;
            invariants.push(atoms);
            delays.push(delay);
        }
        for transition in &product.transitions {
            guards.push(graph.full_guard(transition.node, transition.label)?);
        }
        let Some((unit, bounds)) = scaled(graph, invariants.iter().chain(&guards).flatten(), clocks) else {
            return Ok(None);
        };

        let (mut entering, mut resets) = (vec![Vec::new(); product.states.len()], Vec::<Clocks>::new());
        for effect in EffectId::range(0..product.effects.len() as u32) {
            graph.budget().check()?;
            product.target(effect).into_iter().for_each(|target| entering[target.index()].push(effect));
            let choice = product.choice(graph, effect);
            resets.push(
                choice.iter().flat_map(|&branch| graph.network().resets(branch)).map(|clock| clock.0 + 1).collect(),
            );
        }
        let mut active = vec![Clocks::from_slice(&[0]); product.states.len()];
        let guarded = product.transitions.iter().map(|transition| transition.source).zip(&guards);
        let compared = product.state_ids().zip(&invariants).chain(guarded);
        let mut stack: Vec<_> =
            compared.flat_map(|(state, atoms)| atoms.iter().map(move |atom| (state, atom.clock))).collect();
        while let Some((state, clock)) = stack.pop() {
            graph.budget().check()?;
            if let Err(position) = active[state.index()].binary_search(&clock) {
                active[state.index()].insert(position, clock);
                let keeping = entering[state.index()].iter().filter(|effect| !resets[effect.index()].contains(&clock));
                stack.extend(keeping.map(|&effect| (product.source(effect), clock)));
            }
        }

        let position =
            |state: StateId, clock: u32| active[state.index()].partition_point(|&other| other < clock) as u32;
        let localised = |state: StateId, atoms: &[Atom]| {
            let constraint = |atom: &Atom| {
                let ((value, strict), clock) = (bounds[&atom.bound], position(state, atom.clock));
                if atom.upper {
                    ClockConstraint::new(clock, 0, value, strict)
                } else {
                    ClockConstraint::new(0, clock, value, strict)
                }
            };
            atoms.iter().filter(|atom| atom.clock != 0).map(constraint).collect()
        };
        let origins = (0..).map(EffectId).zip(&resets).map(|(effect, resets)| {
            let origin =
                |&clock: &u32| if resets.contains(&clock) { 0 } else { position(product.source(effect), clock) };
            product
                .target(effect)
                .map_or_else(Clocks::new, |target| active[target.index()].iter().map(origin).collect())
        });
        Ok(Some(Self {
            invariants: product.state_ids().zip(&invariants).map(|(state, atoms)| localised(state, atoms)).collect(),
            guards: product.transitions.iter().zip(&guards).map(|(it, atoms)| localised(it.source, atoms)).collect(),
            origins: origins.collect(),
            clocks: active,
            unit,
            delays,
            entering,
        }))
    }

    /// For each clock of each state: the greatest of the `values` for it that lie ahead before it is reset, or 0.
    pub fn greatest_ahead(
        &self,
        product: &Product,
        values: impl Iterator<Item = (StateId, u32, i64)>,
        budget: &Budget,
    ) -> Result<Vec<SmallVec<[i64; 4]>>, LimitReached> {
        let mut greatest: Vec<_> = self.clocks.iter().map(|clocks| SmallVec::from_elem(0, clocks.len())).collect();
        // The greatest go first, so that each entry is raised once.
        let mut stack: Vec<_> = values.collect();
        stack.sort_unstable_by_key(|it| it.2);
        while let Some((state, clock, value)) = stack.pop() {
            budget.check()?;
            let known: &mut i64 = &mut greatest[state.index()][clock as usize];
            if clock != 0 && *known < value {
                *known = value;
                let before =
                    |&effect: &EffectId| (product.source(effect), self.origins[effect.index()][clock as usize], value);
                stack.extend(self.entering[state.index()].iter().map(before));
            }
        }
        Ok(greatest)
    }

    /// By state: a zone that includes every reachable valuation, and that no delay or step leads out of.
    pub fn hulls(&self, product: &Product, budget: &Budget) -> Result<Vec<Option<Zone>>, LimitReached> {
        let guarded = product.transitions.iter().map(|transition| transition.source).zip(&self.guards);
        let constants = product.state_ids().zip(&self.invariants).chain(guarded).flat_map(|(state, constraints)| {
            constraints.iter().map(move |it| (state, it.left.max(it.right), it.value().abs()))
        });
        let greatest = self.greatest_ahead(product, constants, budget)?;
        let (mut hulls, mut growths) = (vec![None::<Zone>; product.states.len()], vec![0; product.states.len()]);
        let (mut queue, mut queued) = (VecDeque::new(), vec![false; product.states.len()]);
        let mut arrivals = vec![(StateId(0), Zone::origin(self.clocks[0].len()))];
        loop {
            for (state, mut zone) in arrivals.drain(..) {
                budget.check()?;
                let index = state.index();
                if hulls[index].as_ref().is_some_and(|hull| hull.includes(&zone)) {
                    continue;
                }
                hulls[index].iter().for_each(|hull| zone.join(hull));
                growths[index] += 1;
                zone.extrapolate(|clock| if growths[index] > PATIENCE { 0 } else { greatest[index][clock] });
                if self.delays[index] {
                    zone.let_time_pass();
                }
                let inhabited = self.invariants[index].iter().all(|&constraint| zone.constrain(constraint));
                debug_assert!(inhabited, "invariants are folded into the guards");
                hulls[index] = Some(zone);
                if !std::mem::replace(&mut queued[index], true) {
                    queue.push_back(state);
                }
            }
            let Some(state) = queue.pop_front() else { return Ok(hulls) };
            queued[state.index()] = false;
            for transition in product.transitions_of(state) {
                let Some(mut zone) = hulls[state.index()].clone() else { break };
                if self.guards[transition.index()].iter().all(|&constraint| zone.constrain(constraint)) {
                    let arrival =
                        |effect: EffectId| Some((product.target(effect)?, zone.renamed(&self.origins[effect.index()])));
                    arrivals.extend(product.effects_of(transition).filter_map(arrival));
                }
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.clocks.len() * 128 + size_of_val(&self.guards[..]) + size_of_val(&self.origins[..])
    }
}

/// Each bound in the unit of time, and whether it is strict.
type Scaled = FxHashMap<pipta_zones::Bound, (i64, bool)>;

/// The unit of time, and the bounds in it.
fn scaled<'a>(graph: &Graph, atoms: impl Iterator<Item = &'a Atom>, clocks: usize) -> Option<(Rational, Scaled)> {
    let mut terms = FxHashMap::default();
    for atom in atoms.filter(|atom| atom.clock != 0) {
        terms.entry(atom.bound).or_insert_with(|| {
            let (term, strict) = graph.stepper.geometry.zones.term(graph.space_ref(), atom.bound);
            (term.offset().to_big(), strict)
        });
    }
    let divisor =
        |a: Rational, (b, _): &(Rational, bool)| Rational::new(a.numer().gcd(b.numer()), a.denom().lcm(b.denom()));
    let unit = Some(terms.values().fold(Rational::zero(), divisor))
        .filter(|unit| !unit.is_zero())
        .unwrap_or_else(Rational::one);
    let largest = Zone::largest_constant(clocks + 1);
    let scale = |(bound, (value, strict)): (_, (Rational, bool))| {
        Some((bound, (whole(&(value / &unit)).filter(|value| (-largest..=largest).contains(value))?, strict)))
    };
    let bounds = terms.into_iter().map(scale).collect::<Option<_>>()?;
    Some((unit, bounds))
}
