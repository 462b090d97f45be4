//! Loops in which time passes.
//!
//! An outcome makes *progress* if it resets a clock that is past half of a positive bound. A run that makes progress
//! infinitely often lets time grow without end. So take a set of points that bounds a clock, and from each of which
//! one can reach the target, or make progress and stay in the set, never resetting that clock. No run stays for ever,
//! so every point of the set leads to the target. The length of a round plays no part: it may be a parameter, vary,
//! or come from several automata.

use pipta_polyhedra::{Constraint, LimitReached, Linear, Rational, SetId};
use pipta_zones::Clocks;

use super::fixpoint::Fixpoint;
use super::product::Outcome;
use super::rule::Game;

/// A guess loses exactly its bad points this many times, then also all points before them, and then whole valuations.
const EXACT_CUTS: usize = 2;
const TIMED_CUTS: usize = 5;
const CUTS: usize = 8;

/// How often the states of a loop are swept to find their way to the next progress.
const SWEEPS: usize = 6;

/// States that are strongly connected by outcomes which do not reset a clock.
struct Loop<'a> {
    states: &'a [usize],
    clock: Option<usize>,
    /// The clocks that those outcomes do reset.
    resets: Clocks,
}

impl Loop<'_> {
    /// The position of an outcome's target, if the outcome stays in the loop.
    fn position(&self, outcome: &Outcome) -> Option<usize> {
        let target = outcome.target.filter(|_| self.clock.is_none_or(|clock| !outcome.resets.contains(&clock)))?;
        self.states.binary_search(&target).ok()
    }
}

impl Fixpoint<'_> {
    /// Adds the points of a component that lead to the target by waiting in a loop until some clock has come far enough.
    pub fn wait_in_loops(&mut self, component: &[usize]) -> Result<(), LimitReached> {
        let product = self.game.product;
        for clock in self.game.sets.clocks() {
            for states in product.components_of(component, |outcome| !outcome.resets.contains(&clock)) {
                let inner =
                    || product.outcomes_within(&states).map(|arc| arc.2).filter(|it| !it.resets.contains(&clock));
                if !states.iter().any(|&state| self.stale[state] && product.states[state].active.contains(&clock))
                    || inner().all(|outcome| outcome.restarts.is_empty())
                {
                    continue;
                }
                let is_reset = |other: &usize| inner().any(|outcome| outcome.resets.contains(other));
                let circuit = Loop {
                    states: &states,
                    clock: Some(clock),
                    resets: self.game.sets.clocks().filter(is_reset).collect(),
                };
                let mut ahead = SetId::NONE;
                for &state in &states {
                    let before = self.earlier(self.growth[state].set, &circuit)?;
                    ahead = self.game.sets.space.or(ahead, before)?;
                }
                let mut tried = Vec::new();
                for bound in &product.bounds[clock] {
                    let below = self.game.sets.set(&[Constraint::weak(&self.game.sets.clock(clock) - bound)])?;
                    let guess = self.game.sets.space.and(ahead, below)?;
                    if !tried.contains(&guess) {
                        tried.push(guess);
                        self.persist(&circuit, guess)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Adds the points from which progress can be made for ever.
    pub fn diverge(&mut self, component: &[usize]) -> Result<(), LimitReached> {
        self.persist(&Loop { states: component, clock: None, resets: self.game.sets.clocks().collect() }, SetId::ALL)
    }

    /// The points before those of a set, in any phase of a loop.
    fn earlier(&mut self, set: SetId, circuit: &Loop) -> Result<SetId, LimitReached> {
        let any_phase = self.game.sets.without(set, circuit.resets.clone())?;
        self.game.sets.past(any_phase)
    }

    /// Cuts a guess down to a set from which one can always go on, and adds that.
    fn persist(&mut self, circuit: &Loop, guess: SetId) -> Result<(), LimitReached> {
        let product = self.game.product;
        let within =
            circuit.states.iter().map(|&state| self.game.sets.space.and(guess, product.states[state].invariant));
        let mut guess: Vec<_> = within.collect::<Result<_, _>>()?;
        for cut in 0..CUTS {
            let going_on = self.going_on(circuit, &guess)?;
            if going_on == guess {
                return circuit.states.iter().zip(guess).try_for_each(|(&state, set)| self.add(state, set, None));
            }
            for (set, going_on) in guess.iter_mut().zip(going_on) {
                if cut < EXACT_CUTS || *set == going_on {
                    *set = going_on;
                    continue;
                }
                let stuck = self.game.sets.space.minus(*set, going_on)?;
                let lost =
                    if cut < TIMED_CUTS { self.earlier(stuck, circuit)? } else { self.game.sets.valuations(stuck)? };
                *set = self.game.sets.space.minus(*set, lost)?;
            }
        }
        Ok(())
    }

    /// The part of a guess from which one can reach the target, or make progress within the guess.
    fn going_on(&mut self, circuit: &Loop, guess: &[SetId]) -> Result<Vec<SetId>, LimitReached> {
        let mut found = vec![SetId::NONE; guess.len()];
        for _ in 0..SWEEPS {
            let before = found.clone();
            for (position, &state) in circuit.states.iter().enumerate().rev() {
                let mut points = self.game.sets.space.or(found[position], self.won[state])?;
                for (index, step) in self.game.product.steps_of(state) {
                    if self.game.sets.space.subset(guess[position], points)? {
                        break;
                    }
                    let mut entries = self.game.entries(step, &self.won)?;
                    for (entry, outcome) in entries.iter_mut().zip(&step.outcomes) {
                        let Some(target) = circuit.position(outcome) else { continue };
                        let (nearer, again) = (
                            self.game.entry(step, outcome, found[target])?,
                            self.game.entry(step, outcome, guess[target])?,
                        );
                        let progress = self.game.progress(&outcome.restarts)?;
                        let space = &mut self.game.sets.space;
                        let again = space.and(again, progress)?;
                        *entry = [nearer, *entry].into_iter().try_fold(again, |all, set| space.or(all, set))?;
                    }
                    let firing = self.game.firing(index, &entries)?;
                    let waiting = self.game.waiting_for(state, firing)?;
                    points = self.game.sets.space.or(points, waiting)?;
                }
                let points = self.game.sets.space.and(guess[position], points)?;
                found[position] = if points == guess[position] {
                    points
                } else {
                    self.game.sets.space.or(found[position], points)?
                };
            }
            if found == before || found == guess {
                break;
            }
        }
        Ok(found)
    }
}

impl Game<'_> {
    /// Where resetting some clocks is progress.
    pub fn progress(&mut self, clocks: &Clocks) -> Result<SetId, LimitReached> {
        let (bounds, sets, mut progress) = (&self.product.bounds, &mut self.sets, SetId::NONE);
        for &clock in clocks {
            let least = bounds[clock].iter().find(|bound| bound.is_constant() && bound.offset().is_positive());
            for bound in least.into_iter().chain(bounds[clock].iter().filter(|bound| !bound.is_constant())) {
                let short: Linear = bound - &sets.clock(clock).scaled(&Rational::from(2));
                let far = sets.set(&[Constraint { term: -bound, strict: true }, Constraint::weak(short)])?;
                progress = sets.space.or(progress, far)?;
            }
        }
        Ok(progress)
    }
}
