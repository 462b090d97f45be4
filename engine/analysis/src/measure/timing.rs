//! The clocks of the product: its guards and invariants over whole numbers, and a zone around each state's valuations.
//!
//! A state has only the clocks that may be compared before they are reset, numbered from 1.

use std::collections::VecDeque;

use num_integer::Integer;
use num_traits::{One, Zero};
use pipta_model::{Condition, DiscreteState, Expr, Measure, Rational, Site, whole};
use pipta_polyhedra::{Budget, LimitReached};
use pipta_semantics::{Geometry, linear};
use pipta_zones::{Atom, Bound, ClockConstraint, Slope, Zone};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::product::{EffectId, Product, StateId};
use crate::graph::Graph;
use crate::interruption::Interruption;

/// After growing so often, a state's zone keeps only the order of its clocks. It might else grow by a unit at a time.
const PATIENCE: u32 = 64;

pub(super) type Clocks = SmallVec<[u32; 8]>;
type Conjunction<S> = SmallVec<[ClockConstraint<S>; 2]>;

/// The guards and invariants of a product, each a `T`.
#[derive(Default)]
pub(super) struct Guards<T> {
    /// By state.
    pub invariants: Vec<T>,
    /// By transition.
    pub guards: Vec<T>,
    /// By state, as far as any has some: further conditions that must be true throughout a block, or false.
    pub probes: Vec<Vec<T>>,
    /// By state, likewise: the comparisons in the conditions of measures that its first probes stand for.
    pub sites: Vec<Vec<Site>>,
}

/// Clocks have the model's number plus 1.
pub(super) type Atoms = Guards<Vec<Atom>>;

/// Clocks have their numbers in the state.
pub(super) type Constraints<S> = Guards<Conjunction<S>>;

impl<T> Guards<T> {
    fn by_state<'a>(&'a self, product: &'a Product) -> impl Iterator<Item = (StateId, &'a T)> {
        let guarded = product.transitions.iter().map(|transition| transition.source).zip(&self.guards);
        let probed = StateId::each(&self.probes).flat_map(|(state, all)| all.iter().map(move |probe| (state, probe)));
        StateId::each(&self.invariants).chain(guarded).chain(probed)
    }

    pub fn probes_of(&self, state: StateId) -> &[T] {
        self.probes.get(state.index()).map_or(&[], Vec::as_slice)
    }
}

impl Atoms {
    /// Begins the probes of the next state with the comparisons that some measures make in it.
    pub fn watch(&mut self, measures: &[Measure], state: &impl DiscreteState, geometry: &mut Geometry) {
        let rests: Vec<_> =
            measures.iter().flat_map(Measure::conditions).filter_map(|it| it.given(state).ok()).collect();
        let probes = rests.iter().flat_map(Condition::atoms).filter_map(|atom| {
            let Condition::Compare { clock, relation, bound, site } = atom else { return None };
            let Expr::Constant(offset) = &bound.offset else { unreachable!("the state has been given") };
            let term = linear(bound, offset.into(), geometry.space.dimensions());
            Some((*site, geometry.atoms(clock.map_or(0, |clock| clock.0 + 1), *relation, &term).collect()))
        });
        let (sites, probes) = probes.unzip();
        self.sites.push(sites);
        self.probes.push(probes);
    }

    /// In a graph without parameters, where the atoms without a clock are known to hold.
    pub fn of(graph: &mut Graph, product: &Product) -> Result<Self, Interruption> {
        let (mut atoms, system) = (Self::default(), graph.stepper.system.clone());
        let is_timed = system.model.measured_comparisons() != pipta_model::Guard::TRUE;
        for state in &product.states {
            graph.budget().check()?;
            atoms.invariants.push(graph.invariant(state.node)?.0);
            if is_timed {
                let words = graph.state(state.node).to_vec();
                atoms.watch(&system.model.measures, &system.network.layout.view(&words), &mut graph.stepper.geometry);
            }
        }
        for transition in &product.transitions {
            atoms.guards.push(graph.full_guard(transition.node, transition.label)?);
        }
        atoms.invariants.iter_mut().chain(&mut atoms.guards).for_each(|all| all.retain(|atom| atom.clock != 0));
        Ok(atoms)
    }
}

pub(super) struct Timing {
    /// The length of time that 1 stands for: the greatest that makes every constant whole.
    pub unit: Rational,
    /// By state: the model's number plus 1 of each of its clocks, after a 0.
    pub clocks: Vec<Clocks>,
    /// By state: time may pass.
    pub delays: Vec<bool>,
    /// By effect: for each clock of the target, its number in the source, or 0 if it is reset.
    pub origins: Vec<Clocks>,
    /// By state: the effects that lead to it.
    entering: Vec<Vec<EffectId>>,
}

impl Timing {
    /// `read` gives a bound's value, its slope, and whether it is strict. `None` if a constant is too large once all are
    /// whole.
    pub fn new<S: Slope>(
        graph: &Graph,
        product: &Product,
        atoms: &Atoms,
        read: impl Fn(Bound) -> (Rational, S, bool),
    ) -> Result<Option<(Self, Constraints<S>)>, LimitReached> {
        let (model, mut bounds) = (&graph.stepper.system.model, FxHashMap::default());
        for atom in atoms.by_state(product).flat_map(|it| it.1) {
            bounds.entry(atom.bound).or_insert_with(|| read(atom.bound));
        }
        let Some((unit, values)) = scaled(bounds.values().map(|bound| &bound.0), model.clocks + 1) else {
            return Ok(None);
        };
        let bounds: FxHashMap<_, _> =
            bounds.iter().zip(values).map(|((bound, it), value)| (bound, (value, it.1, it.2))).collect();
        let is_normal = |location| model.location(location).urgency == pipta_model::Urgency::Normal;
        let delays = product.states.iter().map(|state| graph.locations(state.node).all(is_normal)).collect();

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
        let mut stack: Vec<_> = atoms
            .by_state(product)
            .flat_map(|(state, atoms)| atoms.iter().map(move |atom| (state, atom.clock)))
            .collect();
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
                let ((value, slope, strict), clock) = (bounds[&atom.bound], position(state, atom.clock));
                let (left, right) = if atom.upper { (clock, 0) } else { (0, clock) };
                ClockConstraint::<S>::new(left, right, value, strict).with_slope(slope)
            };
            atoms.iter().map(constraint).collect()
        };
        let guards = product.transitions.iter().zip(&atoms.guards).map(|(it, atoms)| localised(it.source, atoms));
        let probes = |(state, all): (_, &Vec<Vec<_>>)| all.iter().map(|atoms| localised(state, atoms)).collect();
        let constraints = Guards {
            invariants: StateId::each(&atoms.invariants).map(|(state, atoms)| localised(state, atoms)).collect(),
            guards: guards.collect(),
            probes: StateId::each(&atoms.probes).map(probes).collect(),
            sites: atoms.sites.clone(),
        };
        let origins = (0..).map(EffectId).zip(&resets).map(|(effect, resets)| {
            let origin =
                |&clock: &u32| if resets.contains(&clock) { 0 } else { position(product.source(effect), clock) };
            product
                .target(effect)
                .map_or_else(Clocks::new, |target| active[target.index()].iter().map(origin).collect())
        });
        Ok(Some((Self { origins: origins.collect(), clocks: active, unit, delays, entering }, constraints)))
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
    pub fn hulls(
        &self,
        product: &Product,
        constraints: &Constraints<()>,
        budget: &Budget,
    ) -> Result<Vec<Option<Zone>>, LimitReached> {
        let constants = constraints.by_state(product).flat_map(|(state, constraints)| {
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
                let inhabited = constraints.invariants[index].iter().all(|&constraint| zone.constrain(constraint));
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
                if constraints.guards[transition.index()].iter().all(|&constraint| zone.constrain(constraint)) {
                    let arrival =
                        |effect: EffectId| Some((product.target(effect)?, zone.renamed(&self.origins[effect.index()])));
                    arrivals.extend(product.effects_of(transition).filter_map(arrival));
                }
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.clocks.len() * 128 + size_of_val(&self.origins[..])
    }
}

/// The greatest unit of time in which some values are whole, and the values in it. `None` if they are too large for zones
/// of so many clocks.
pub(super) fn scaled<'a>(
    values: impl Iterator<Item = &'a Rational> + Clone,
    clocks: usize,
) -> Option<(Rational, Vec<i64>)> {
    let divisor = |a: Rational, b: &Rational| Rational::new(a.numer().gcd(b.numer()), a.denom().lcm(b.denom()));
    let unit = values.clone().fold(Rational::zero(), divisor);
    let (unit, largest) = (if unit.is_zero() { Rational::one() } else { unit }, Zone::largest_constant(clocks + 1));
    let scale = |value: &Rational| whole(&(value / &unit)).filter(|value| (-largest..=largest).contains(value));
    let values = values.map(scale).collect::<Option<_>>()?;
    Some((unit, values))
}
