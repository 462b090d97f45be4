//! The valuations at which some run has a pattern: it gets to a trigger, and from there stays within a condition for good.
//!
//! A maximal run waits for ever, or ends in a deadlock, or takes infinitely many steps. So it stays within a condition if
//! it can get, within the condition, to an *ending* of the first two kinds or to one of the `cores`.

use pipta_model::{Condition, Expr, Failure, Pattern, Relation};
use pipta_polyhedra::{Constraint, LimitReached, Linear, Region, SetId};
use pipta_semantics::linear;

use super::rule::{Allowed, Game, Rule};
use super::solver::Solver;
use crate::problem::Problem;
use crate::supports::closure;

/// Where a run with a pattern is proved to exist, and where not to.
pub(crate) struct Proof {
    pub won: Region,
    pub lost: Region,
    /// A condition cannot be evaluated in some state, which then is the trigger that `won` and `legs` are about.
    pub failure: Option<Vec<Option<Box<Failure>>>>,
    pub(super) legs: Legs,
}

/// By state: the sets that guide a run with a pattern. Those for a part that the pattern lacks are empty lists.
#[derive(Default)]
pub(super) struct Legs {
    pub triggers: Vec<SetId>,
    pub outside: Vec<SetId>,
    pub endings: Vec<SetId>,
    pub staying: Vec<SetId>,
}

impl Solver {
    pub fn pattern(&mut self, problem: &Problem, pattern: &Pattern, allowed: &Allowed) -> Result<Proof, LimitReached> {
        let mut failures = vec![None; self.product().states.len()];
        let mut points = |condition: &Option<Condition>| {
            condition.as_ref().map(|condition| self.points(problem, condition, &mut failures)).transpose()
        };
        let (trigger, stay) = (points(&pattern.trigger)?, points(&pattern.stay)?);
        let mut sound = self.wanted;
        if failures.iter().any(Option::is_some) {
            let states = self.product().states.iter().zip(&failures);
            let triggers: Vec<_> =
                states.map(|(it, failure)| failure.as_ref().map_or(SetId::NONE, |_| it.invariant)).collect();
            let [won, lost] = self.reach(problem, allowed, &triggers)?;
            if won != SetId::NONE {
                let (won, lost, legs) = (self.sets.region(won)?, self.sets.region(SetId::NONE)?, Legs::default());
                return Ok(Proof { won, lost, failure: Some(failures), legs: Legs { triggers, ..legs } });
            }
            sound = lost;
        }
        let (mut legs, everything) = (Legs::default(), vec![SetId::ALL; failures.len()]);
        let (mut upper, mut settled) = (everything.clone(), SetId::ALL);
        if let Some(stay) = stay {
            (legs, upper, settled) = self.staying(problem, allowed, trigger.as_deref(), stay)?;
        }
        let settled = self.sets.space.and(settled, sound)?;
        let lower = if legs.staying.is_empty() { &everything } else { &legs.staying };
        let [won, lost] = match trigger {
            Some(trigger) => {
                let (upper, triggers) = (self.both(&trigger, &upper)?, self.both(&trigger, lower)?);
                let found = self.reach(problem, allowed, &triggers)?;
                let lost = if upper == triggers { found[1] } else { self.reach(problem, allowed, &upper)?[1] };
                legs.triggers = triggers;
                [found[0], lost]
            }
            None => {
                let (won, possible) = (self.sets.at_origin(lower[0])?, self.sets.at_origin(upper[0])?);
                [won, self.sets.space.minus(SetId::ALL, possible)?]
            }
        };
        let (won, lost) = (self.sets.space.and(won, sound)?, self.sets.space.and(lost, settled)?);
        Ok(Proof { won: self.sets.region(won)?, lost: self.sets.region(lost)?, failure: None, legs })
    }

    fn both(&mut self, a: &[SetId], b: &[SetId]) -> Result<Vec<SetId>, LimitReached> {
        a.iter().zip(b).map(|(&a, &b)| self.sets.space.and(a, b)).collect()
    }

    /// Where the initial state is proved to lead to some points, and where not to.
    fn reach(&mut self, problem: &Problem, allowed: &Allowed, targets: &[SetId]) -> Result<[SetId; 2], LimitReached> {
        let seeds = targets.iter().copied().enumerate().collect();
        self.grow(problem, Rule::Possible(allowed), &[], seeds, false)?.verdict()
    }

    /// Beside the points that are proved to have a maximal run within `stay`, gives all that may have one, and the
    /// valuations at which that is proved.
    fn staying(
        &mut self,
        problem: &Problem,
        allowed: &Allowed,
        trigger: Option<&[SetId]>,
        mut stay: Vec<SetId>,
    ) -> Result<(Legs, Vec<SetId>, SetId), LimitReached> {
        let (product, all) = (self.product(), Vec::from_iter(0..stay.len()));
        let arcs = product.outcomes_within(&all).filter(|arc| arc.2.possible && stay[arc.0] != SetId::NONE);
        let starts = all.iter().copied().filter(|&state| trigger.map_or(state == 0, |sets| sets[state] != SetId::NONE));
        let relevant = closure(stay.len(), arcs.map(|(source, target, _)| (source, target)), starts);
        let (wanted, sweeps, mut legs) = (self.wanted, self.sweeps, Legs::default());
        let mut game = self.game(problem, Rule::Possible(allowed), &[]);
        for (state, stay) in stay.iter_mut().enumerate() {
            let own = &game.product.states[state];
            *stay = if relevant[state] { *stay } else { SetId::NONE };
            let outside =
                if *stay == SetId::NONE { SetId::ALL } else { game.sets.space.minus(own.invariant, *stay)? };
            let ending = match () {
                () if *stay == SetId::NONE => SetId::NONE,
                // Without clocks no time passes.
                () if own.idles && problem.model.clocks > 0 => own.invariant,
                () => game.deadlock(state)?,
            };
            let leaving = if ending == SetId::NONE { ending } else { game.waiting_for(state, outside)? };
            legs.endings.push(game.sets.space.minus(ending, leaving)?);
            legs.outside.push(outside);
            *stay = game.sets.space.and(*stay, wanted)?;
        }
        let cores = self.game(problem, Rule::Possible(allowed), &legs.outside).cores(&stay, sweeps)?;
        let mut spread = |cores: &[SetId]| {
            let seeds = legs.endings.iter().copied().enumerate().chain(cores.iter().copied().enumerate()).collect();
            let mut fixpoint = self.grow(problem, Rule::Possible(allowed), &legs.outside, seeds, false)?;
            fixpoint.settled(wanted).map(|settled| (fixpoint.won, settled))
        };
        let (upper, settled) = spread(&cores.upper)?;
        legs.staying = if cores.lower == cores.upper { upper.clone() } else { spread(&cores.lower)?.0 };
        Ok((legs, upper, settled))
    }

    /// By state. Where the condition cannot be evaluated it has no points, and the failure is noted.
    fn points(
        &mut self,
        problem: &Problem,
        condition: &Condition,
        failures: &mut [Option<Box<Failure>>],
    ) -> Result<Vec<SetId>, LimitReached> {
        let (dimensions, allowed, mut all) = (self.dimensions.clone(), Allowed::default(), Vec::new());
        let mut game = self.game(problem, Rule::Possible(&allowed), &[]);
        for (index, state) in game.product.states.iter().enumerate() {
            game.sets.space.budget().check()?;
            let rest = condition.given(&problem.layout.view(&state.words)).map_err(|it| failures[index] = Some(it));
            let set = rest.map_or(Ok(SetId::NONE), |rest| game.set_of(index, &rest, &dimensions))?;
            all.push(game.sets.space.and(set, state.invariant)?);
        }
        Ok(all)
    }
}

impl Game<'_> {
    /// The points of a state from which no step can fire, now or later.
    fn deadlock(&mut self, state: usize) -> Result<SetId, LimitReached> {
        let mut stuck = self.product.states[state].invariant;
        for (_, step) in self.product.steps_of(state) {
            if stuck != SetId::NONE {
                let live = self.waiting_for(state, step.guard)?;
                stuck = self.sets.space.minus(stuck, live)?;
            }
        }
        Ok(stuck)
    }

    /// Of a condition that the state has been given to.
    fn set_of(&mut self, state: usize, rest: &Condition, dimensions: &[Option<usize>]) -> Result<SetId, LimitReached> {
        let mut of = |part| self.set_of(state, part, dimensions);
        match rest {
            Condition::Test(_) => Ok(if rest.truth() == Some(true) { SetId::ALL } else { SetId::NONE }),
            Condition::Deadlock => self.deadlock(state),
            Condition::Not(inner) => of(inner).and_then(|inner| self.sets.space.minus(SetId::ALL, inner)),
            Condition::All(parts) => {
                let sets: Vec<_> = parts.iter().map(of).collect::<Result<_, _>>()?;
                sets.into_iter().try_fold(SetId::ALL, |all, set| self.sets.space.and(all, set))
            }
            Condition::If(parts) => {
                let (choice, then, otherwise) = (of(&parts[0])?, of(&parts[1])?, of(&parts[2])?);
                let (then, otherwise) = (self.sets.space.and(then, choice)?, self.sets.space.minus(otherwise, choice)?);
                self.sets.space.or(then, otherwise)
            }
            Condition::Compare { clock, relation, bound, .. } => {
                let Expr::Constant(offset) = &bound.offset else { unreachable!("the state has been given") };
                let bound = self.sets.term(&linear(bound, offset.into(), self.sets.clocks().start));
                let clock =
                    clock.map(|clock| self.sets.clock(dimensions[clock.index()].expect("the clock is watched")));
                let excess: Linear = clock.map_or(-&bound, |clock| &clock - &bound);
                let strict = matches!(relation, Relation::Less | Relation::Greater);
                self.sets.set(&match relation {
                    Relation::Less | Relation::AtMost => vec![Constraint { term: excess, strict }],
                    Relation::Greater | Relation::AtLeast => vec![Constraint { term: -&excess, strict }],
                    Relation::Equal | Relation::NotEqual => Constraint::equality(&excess).into(),
                })
            }
        }
    }
}
