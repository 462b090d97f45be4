//! A quick proof that no run has a pattern, from the discrete states with the values of the clocks ignored.

use indexmap::IndexSet;
use petgraph::graphmap::DiGraphMap;
use pipta_model::{Condition, Pattern};
use pipta_polyhedra::{Budget, Constraint, LimitReached, Linear, Polyhedron};
use pipta_semantics::{Stepper, TransitionSystem, Variant};
use pipta_zones::Atom;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::problem::Problem;
use crate::supports::closure;

/// An estimate of what a state takes, with its arcs.
const BYTES_PER_STATE: usize = 256;

pub(super) struct Sieve {
    stepper: Stepper,
    states: IndexSet<Vec<u64>, FxBuildHasher>,
    /// For each state explored: whether a deadlock is not ruled out, and whether time may pass for ever.
    endings: Vec<[bool; 2]>,
    arcs: Vec<(usize, usize)>,
    /// Whether the domain satisfies a constraint.
    known: FxHashMap<Constraint, bool>,
}

impl Sieve {
    pub fn new(problem: &Problem, domain: Polyhedron, budget: &Budget) -> Result<Self, LimitReached> {
        let system = TransitionSystem::new(problem.model, domain, Variant::LuAbstracted, budget)?;
        let states = IndexSet::from_iter([system.network.layout.initial.clone()]);
        let (endings, arcs, known) = Default::default();
        Ok(Self { stepper: Stepper::new(system.into(), budget)?, states, endings, arcs, known })
    }

    pub fn bytes(&self) -> usize {
        self.states.len() * BYTES_PER_STATE
    }

    /// Can be resumed after a limit.
    pub fn explore(&mut self, problem: &Problem, budget: &Budget) -> Result<(), LimitReached> {
        while let Some(words) = self.states.get_index(self.endings.len()).cloned() {
            budget.check()?;
            if self.states.len() > budget.states() {
                return Err(LimitReached::States);
            } else if self.bytes() > budget.bytes() {
                return Err(LimitReached::Memory);
            }
            let (invariant, delay) = self.stepper.invariant(&words).expect("the step that leads here has evaluated it");
            let mut guards = Vec::new();
            for step in 0..self.stepper.enter(&words)?.unwrap_or(0) {
                let Some(step) = self.stepper.listed(step) else { continue };
                for (number, (target, _)) in step.outcomes.into_iter().flatten().enumerate() {
                    let mut branches = self.stepper.system.network.branches_reversed(&step.edges, number);
                    if branches.all(|branch| problem.supports.possible.has(branch)) {
                        self.arcs.push((self.endings.len(), self.states.insert_full(target).0));
                    }
                }
                guards.push(step.guard);
            }
            let deadlines: Vec<_> = invariant.iter().copied().filter(|atom| atom.upper && atom.clock != 0).collect();
            let is_live = self.is_live(guards, &deadlines, delay)?;
            self.endings.push([!is_live, delay && deadlines.is_empty() && problem.model.clocks > 0]);
        }
        Ok(())
    }

    /// Some step can fire at once, or after any long delay, or whichever of the deadlines runs out.
    fn is_live(&mut self, guards: Vec<Vec<Atom>>, deadlines: &[Atom], delay: bool) -> Result<bool, LimitReached> {
        let mut waits = Vec::new();
        for guard in guards {
            let mut open = Vec::new();
            for atom in guard {
                open.extend((!self.is_implied(atom, deadlines)?).then_some(atom));
            }
            if open.is_empty() {
                return Ok(true);
            }
            waits.extend((delay && open.iter().all(|atom| atom.clock != 0 && !atom.upper)).then_some(open));
        }
        for deadline in deadlines {
            let mut is_met = false;
            for wait in waits.iter().filter(|wait| wait.iter().all(|atom| atom.clock == deadline.clock)) {
                let mut fits = wait.iter().map(|&atom| {
                    let ((least, open), (most, also_open)) = (self.term(atom), self.term(*deadline));
                    self.holds(Constraint { term: -&(&least + &most), strict: open || also_open })
                });
                is_met |= fits.try_fold(true, |all, fits| fits.map(|fits| all && fits))?;
            }
            if !is_met {
                return Ok(false);
            }
        }
        Ok(!waits.is_empty())
    }

    fn is_implied(&mut self, atom: Atom, deadlines: &[Atom]) -> Result<bool, LimitReached> {
        let (term, strict) = self.term(atom);
        if atom.clock == 0 || !atom.upper {
            return self.holds(Constraint { term: -&term, strict });
        }
        for &deadline in deadlines.iter().filter(|deadline| deadline.clock == atom.clock) {
            let (most, open) = self.term(deadline);
            if self.holds(Constraint { term: &most - &term, strict: strict && !open })? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn term(&self, atom: Atom) -> (Linear, bool) {
        self.stepper.geometry.zones.term(&self.stepper.geometry.space, atom.bound)
    }

    fn holds(&mut self, constraint: Constraint) -> Result<bool, LimitReached> {
        if let Some(&known) = self.known.get(&constraint) {
            return Ok(known);
        }
        let space = &self.stepper.geometry.space;
        Ok(*self.known.entry(constraint.clone()).or_insert(space.domain().implies(&constraint, space.budget())?))
    }

    /// Once all states are explored.
    pub fn rules_out(&self, problem: &Problem, pattern: &Pattern) -> bool {
        let possible = |condition: &Condition| -> Option<Vec<bool>> {
            let may_hold = |(words, [may_stick, _]): (&Vec<u64>, &[bool; 2])| {
                let rest = condition.given(&problem.layout.view(words)).ok()?;
                Some(
                    rest.decide(&mut |atom| (*atom == Condition::Deadlock && !may_stick).then_some(false))
                        != Some(false),
                )
            };
            self.states.iter().zip(&self.endings).map(may_hold).collect()
        };
        let initial = || Some((0..self.states.len()).map(|state| state == 0).collect());
        let Some(starts) = pattern.trigger.as_ref().map_or_else(initial, possible) else { return false };
        let Some(stay) = &pattern.stay else { return !starts.contains(&true) };
        let Some(stay) = possible(stay) else { return false };
        let arcs = || self.arcs.iter().copied().filter(|&(source, target)| stay[source] && stay[target]);
        let staying = closure(stay.len(), arcs(), (0..stay.len()).filter(|&state| starts[state] && stay[state]));
        let cycles = || DiGraphMap::<_, (), FxBuildHasher>::from_edges(arcs().filter(|arc| staying[arc.0]));
        staying.iter().zip(&self.endings).all(|(stays, endings)| !stays || !endings.contains(&true))
            && petgraph::algo::toposort(&cycles(), None).is_ok()
    }
}
