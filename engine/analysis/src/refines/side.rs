//! One of the two models, as steps that fire from zones over the clocks of both.

use std::sync::Arc;

use num_traits::Signed;
use pipta_model::{Distribution, EdgeId, Estimator, Failure, Model, Rational};
use pipta_polyhedra::{Budget, LimitReached, Polyhedron};
use pipta_semantics::{Stepper, TransitionSystem, Variant};
use pipta_zones::{Atom, ClockConstraint, Zone};

use crate::report::Choice;

/// A model without parameters, in terms that the other one shares.
pub struct Party<'a> {
    pub model: &'a Arc<Model>,
    /// By clock: its number among the clocks of both, from 0.
    pub clocks: Vec<usize>,
    /// By edge: the number of its action or label among those of both.
    pub actions: Vec<Option<usize>>,
}

pub(super) struct Step {
    pub edges: Vec<EdgeId>,
    pub action: Option<usize>,
    /// The reachable clock values at which it fires.
    pub zone: Zone,
    pub factors: Vec<Distribution>,
    pub outcomes: Vec<Outcome>,
}

pub(super) struct Outcome {
    pub choice: Choice,
    pub state: Vec<u64>,
    /// For each clock of a zone: its own number, or 0 if it is reset.
    pub origins: Vec<u32>,
    /// The product of the upper ends.
    pub probability: pipta_polyhedra::Rational,
}

pub(super) struct Side<'a> {
    party: &'a Party<'a>,
    pub stepper: Stepper,
    /// Makes every bound whole.
    scale: Rational,
}

impl<'a> Side<'a> {
    pub fn new(party: &'a Party, scale: Rational, budget: &Budget) -> Result<Self, LimitReached> {
        let system = TransitionSystem::new(party.model, Polyhedron::orthant(0), Variant::True, budget)?;
        Ok(Self { party, stepper: Stepper::new(system.into(), budget)?, scale })
    }

    /// Raises each entry to the greatest value that its clock of a zone is compared with. Tells whether each has one.
    pub fn raise(&self, greatest: &mut [Rational]) -> bool {
        let (mut estimator, mut bounded) = (Estimator::new(self.party.model), true);
        for guard in self.party.model.guards() {
            guard.comparisons(&mut |clock, _, bound, _| {
                let known = &mut greatest[clock.map_or(0, |clock| self.party.clocks[clock] + 1)];
                match estimator.estimate(&bound.offset) {
                    Some(estimate) => *known = (estimate.magnitude() * &self.scale).abs().max(known.clone()),
                    None => bounded = false,
                }
            });
        }
        bounded
    }

    fn constrain(&self, zone: &mut Zone, atoms: &[Atom]) -> bool {
        atoms.iter().all(|atom| {
            let (term, strict) = self.stepper.geometry.zones.term(&self.stepper.geometry.space, atom.bound);
            let value = pipta_model::whole(&(term.offset().to_big() * &self.scale)).expect("the bounds are whole");
            let clock = atom.clock.checked_sub(1).map_or(0, |clock| self.party.clocks[clock as usize] as u32 + 1);
            let (left, right) = if atom.upper { (clock, 0) } else { (0, clock) };
            zone.constrain(ClockConstraint::new(left, right, value, strict))
        })
    }

    /// The steps that fire from a discrete state, which is entered with a zone of `size - 1` clocks.
    pub fn steps(
        &mut self,
        state: &[u64],
        entry: &Zone,
        size: usize,
    ) -> Result<Result<Vec<Step>, Box<Failure>>, LimitReached> {
        let (invariant, delay) = self.stepper.invariant(state).expect("the step that leads here has evaluated it");
        let (mut stay, mut steps) = (entry.clone(), Vec::new());
        if delay {
            stay.let_time_pass();
        }
        self.constrain(&mut stay, &invariant);
        let count = match self.stepper.enter(state)? {
            Ok(count) => count,
            Err(failure) => return Ok(Err(failure)),
        };
        for step in 0..count {
            self.stepper.geometry.space.budget().check()?;
            let mut zone = stay.clone();
            let Some(listed) = self.stepper.listed(step).filter(|it| self.constrain(&mut zone, &it.guard)) else {
                continue;
            };
            let outcomes = match listed.outcomes {
                Ok(outcomes) => outcomes,
                Err(failure) => return Ok(Err(failure)),
            };
            let factor = |edge: &EdgeId| match self.stepper.intervals().iter().find(|it| it.0 == *edge) {
                Some((_, intervals)) => Distribution::new(intervals.clone()),
                None => self.party.model.edge(*edge).distribution(),
            };
            let factors: Vec<_> = listed.edges.iter().map(factor).collect();
            let outcome = |(number, (state, resets)): (usize, (Vec<u64>, Vec<pipta_model::ClockId>))| {
                let (choice, mut origins) =
                    (self.stepper.system.network.choice(&listed.edges, number), Vec::from_iter(0..size as u32));
                resets.iter().for_each(|&clock| origins[self.party.clocks[clock] + 1] = 0);
                let highs = choice.iter().zip(&factors).map(|(branch, factor)| &factor.intervals()[branch.index].high);
                Outcome { probability: highs.product::<Rational>().into(), choice, state, origins }
            };
            let outcomes = outcomes.into_iter().enumerate().map(outcome).collect();
            steps.push(Step {
                action: self.party.actions[listed.edges[0]],
                edges: listed.edges,
                zone,
                factors,
                outcomes,
            });
        }
        Ok(Ok(steps))
    }
}
