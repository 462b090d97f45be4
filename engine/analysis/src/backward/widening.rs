//! The forward pass: one convex polyhedron per discrete state, widened until every step stays within them. After
//! Halbwachs, Proy and Roumanoff, "Verification of real-time systems using linear relation analysis" (1997).

use std::collections::BTreeSet;

use indexmap::IndexMap;
use pipta_model::{ClockId, EdgeId};
use pipta_polyhedra::{Constraint, Direction, LimitReached, Linear, Polyhedron, SetId};
use pipta_semantics::Stepper;
use pipta_zones::{Atom, Clocks, Polyhedral};
use rustc_hash::FxBuildHasher;

use super::product::{Outcome, Product, State, Step};
use crate::supports::{BranchSet, Supports};

/// How often a state's polyhedron may take on new constraints. After that it only loses some, so the pass ends.
const JOINS: usize = 3;

/// An estimate of what a state and each of its steps take.
const BYTES_PER_ITEM: usize = 2048;

struct Found {
    active: Clocks,
    invariant: Vec<Constraint>,
    delay: bool,
    /// `None` if listing them is a run-time error.
    steps: Option<Vec<FoundStep>>,
    reached: Option<Polyhedron>,
    /// Constraints that hold throughout `reached`, redundant ones too, since they may outlast the others.
    facts: Vec<Constraint>,
    joins: usize,
}

#[derive(Clone)]
struct FoundStep {
    edges: Vec<EdgeId>,
    guard: Vec<Constraint>,
    outcomes: Vec<(Vec<u64>, Clocks)>,
}

pub(super) struct Widening {
    stepper: Stepper,
    /// By the model's number: the dimension of each clock that is compared.
    dimensions: Vec<Option<usize>>,
    follows: BranchSet,
    states: IndexMap<Vec<u64>, Found, FxBuildHasher>,
    waiting: BTreeSet<usize>,
    bounds: Vec<BTreeSet<Linear>>,
    items: usize,
}

impl Widening {
    pub fn new(stepper: Stepper, dimensions: Vec<Option<usize>>, follows: BranchSet, sets: &Polyhedral) -> Self {
        let bounds = vec![BTreeSet::new(); sets.clocks().end];
        Self { stepper, dimensions, follows, states: IndexMap::default(), waiting: BTreeSet::new(), bounds, items: 0 }
    }

    pub fn bytes(&self) -> usize {
        self.items * BYTES_PER_ITEM
    }

    pub fn number(&self, words: &[u64]) -> Option<usize> {
        self.states.get_index_of(words)
    }

    /// Can be resumed after a limit.
    pub fn run(&mut self, sets: &mut Polyhedral, supports: &Supports) -> Result<Product, LimitReached> {
        self.stepper.geometry.space.set_budget(sets.space.budget().clone());
        let initial = self.stepper.system.network.layout.initial.clone();
        self.arrive(sets, &sets.space.domain().clone(), &initial, &sets.clocks().collect())?;
        while let Some(state) = self.waiting.pop_first() {
            self.leave(sets, state).inspect_err(|_| _ = self.waiting.insert(state))?;
        }
        self.product(sets, supports)
    }

    fn leave(&mut self, sets: &Polyhedral, state: usize) -> Result<(), LimitReached> {
        let reached = self.states[state].reached.clone().expect("a state waits once it is reached");
        for step in self.states[state].steps.clone().into_iter().flatten() {
            let Some(firing) = reached.restricted(&step.guard, sets.space.budget())? else { continue };
            for (number, (words, resets)) in step.outcomes.iter().enumerate() {
                if self.is_followed(&step.edges, number) {
                    self.arrive(sets, &firing, words, resets)?;
                }
            }
        }
        Ok(())
    }

    fn is_followed(&self, edges: &[EdgeId], outcome: usize) -> bool {
        self.stepper.system.network.branches_reversed(edges, outcome).all(|branch| self.follows.has(branch))
    }

    fn arrive(
        &mut self,
        sets: &Polyhedral,
        firing: &Polyhedron,
        words: &[u64],
        resets: &Clocks,
    ) -> Result<(), LimitReached> {
        let budget = sets.space.budget();
        budget.check()?;
        let index = match self.states.get_index_of(words) {
            Some(index) => index,
            None => self.discover(sets, words)?,
        };
        let target = &mut self.states[index];
        let is_active = |clock: usize| target.active.contains(&clock);
        let freed =
            firing.freed(sets.clocks().filter(|&clock| resets.contains(&clock) || !is_active(clock)), budget)?;
        let zeros = resets.iter().filter(|&&clock| is_active(clock)).map(|&clock| Constraint::weak(sets.clock(clock)));
        let entry = freed.restricted(&zeros.collect::<Vec<_>>(), budget)?.expect("the clocks are free");
        let stay = entry.swept(is_active, if target.delay { Direction::Up } else { Direction::Fixed }, budget)?;
        if let Some(stay) = stay.restricted(&target.invariant, budget)?
            && target.join(sets, stay)?
        {
            self.waiting.insert(index);
        }
        Ok(())
    }

    fn discover(&mut self, sets: &Polyhedral, words: &[u64]) -> Result<usize, LimitReached> {
        if self.states.len() >= sets.space.budget().states() {
            return Err(LimitReached::States);
        }
        if self.bytes() + sets.bytes() > sets.space.budget().bytes() {
            return Err(LimitReached::Memory);
        }
        let (invariant, delay) = self.stepper.invariant(words).expect("the step that leads here has evaluated it");
        let count = self.stepper.enter(words)?.ok();
        let active =
            self.stepper.active().clocks[1..].iter().filter_map(|&clock| self.dimensions[clock as usize - 1]).collect();
        let mut steps = Vec::new();
        for step in 0..count.unwrap_or(0) {
            sets.space.budget().check()?;
            let Some(listed) = self.stepper.listed(step) else { continue };
            let clocks = |resets: Vec<ClockId>| {
                let resets: BTreeSet<_> = resets.iter().filter_map(|clock| self.dimensions[clock.index()]).collect();
                resets.into_iter().collect()
            };
            let outcomes: Vec<_> =
                listed.outcomes.into_iter().flatten().map(|(words, resets)| (words, clocks(resets))).collect();
            self.items += 1 + outcomes.len() / 16;
            steps.push(FoundStep { outcomes, guard: self.constraints(sets, &listed.guard), edges: listed.edges });
        }
        self.items += 1;
        let (invariant, steps) = (self.constraints(sets, &invariant), count.map(|_| steps));
        let found = Found { active, invariant, delay, steps, reached: None, facts: Vec::new(), joins: 0 };
        Ok(self.states.insert_full(words.to_vec(), found).0)
    }

    fn constraints(&mut self, sets: &Polyhedral, atoms: &[Atom]) -> Vec<Constraint> {
        let constraint = |atom: &Atom| {
            let (bound, strict) = self.stepper.geometry.zones.term(&self.stepper.geometry.space, atom.bound);
            let bound = sets.term(&bound);
            let Some(clock) = (atom.clock as usize).checked_sub(1).and_then(|clock| self.dimensions[clock]) else {
                return Constraint { term: -&bound, strict };
            };
            let (side, value) =
                if atom.upper { (sets.clock(clock), bound.clone()) } else { (-&sets.clock(clock), -&bound) };
            self.bounds[clock].insert(value);
            Constraint { term: &side - &bound, strict }
        };
        atoms.iter().map(constraint).collect()
    }

    fn product(&self, sets: &mut Polyhedral, supports: &Supports) -> Result<Product, LimitReached> {
        let (mut states, mut steps) = (Vec::new(), Vec::new());
        for (source, (words, found)) in self.states.iter().enumerate() {
            let invariant =
                found.reached.as_ref().map_or(Ok(SetId::NONE), |reached| sets.set(reached.constraints()))?;
            let first = steps.len();
            for step in found.steps.iter().flatten() {
                let guard = sets.set(&step.guard)?;
                let guard = sets.space.and(invariant, guard)?;
                let outcome = |(number, (words, resets)): (usize, &(Vec<u64>, Clocks))| {
                    let choice = self.stepper.system.network.choice(&step.edges, number);
                    Outcome {
                        target: self.states.get_index_of(words).filter(|_| self.is_followed(&step.edges, number)),
                        restarts: resets.iter().copied().filter(|clock| found.active.contains(clock)).collect(),
                        resets: resets.clone(),
                        possible: choice.iter().all(|&branch| supports.possible.has(branch)),
                        forced: choice.iter().all(|&branch| supports.forced.has(branch)),
                        choice,
                    }
                };
                if guard != SetId::NONE {
                    let outcomes = step.outcomes.iter().enumerate().map(outcome).collect();
                    steps.push(Step { source, edges: step.edges.clone(), guard, outcomes });
                }
            }
            let stops_time =
                |bound: &Constraint| sets.clocks().any(|clock| bound.term.coefficients()[clock].is_positive());
            states.push(State {
                words: words.clone(),
                invariant,
                active: found.active.clone(),
                delay: found.delay,
                idles: found.delay && !found.invariant.iter().any(stops_time),
                fails: found.steps.is_none(),
                steps: first..steps.len(),
                predecessors: Vec::new(),
            });
        }
        Ok(Product::new(states, steps, self.bounds.clone()))
    }
}

impl Found {
    /// Makes room for more points, and tells whether that was needed.
    fn join(&mut self, sets: &Polyhedral, new: Polyhedron) -> Result<bool, LimitReached> {
        let budget = sets.space.budget();
        let holding = |within: &Polyhedron, facts: &[Constraint]| {
            let mut holding = BTreeSet::new();
            for fact in facts {
                if within.implies(fact, budget)? {
                    holding.insert(fact.clone());
                } else if fact.strict && within.implies(&Constraint::weak(fact.term.clone()), budget)? {
                    holding.insert(Constraint::weak(fact.term.clone()));
                }
            }
            Ok::<_, LimitReached>(holding)
        };
        let Some(old) = &self.reached else {
            let pairs =
                self.active.iter().flat_map(|&a| self.active.iter().filter(move |&&b| a != b).map(move |&b| (a, b)));
            let orders: Vec<_> = pairs.map(|(a, b)| Constraint::weak(&sets.clock(a) - &sets.clock(b))).collect();
            self.facts = holding(&new, &[&orders, new.constraints()].concat())?.into_iter().collect();
            self.reached = Some(new);
            return Ok(true);
        };
        let mut facts = holding(&new, &self.facts)?;
        if facts.iter().eq(&self.facts) {
            return Ok(false);
        }
        if self.joins < JOINS {
            facts.extend(holding(old, new.constraints())?);
        }
        let facts: Vec<_> = facts.into_iter().collect();
        let reached = sets.space.domain().restricted(&[&self.invariant[..], &facts].concat(), budget)?;
        let grew = reached != self.reached;
        (self.facts, self.reached, self.joins) = (facts, reached, self.joins + 1);
        Ok(grew)
    }
}
