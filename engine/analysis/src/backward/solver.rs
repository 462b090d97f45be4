//! The questions that are put to one product.

use pipta_model::{EdgeId, GoalId};
use pipta_polyhedra::{Budget, Constraint, LimitReached, Linear, Polyhedron, Region, SetId};
use pipta_semantics::{Stepper, TransitionSystem, Variant};
use pipta_zones::{Difference, Polyhedral};

use super::fixpoint::Fixpoint;
use super::product::Product;
use super::rule::{Allowed, Game, Rule};
use super::widening::Widening;
use crate::problem::Problem;
use crate::report::Choice;
use crate::supports::BranchSet;

/// A component is accelerated after each of its first sweeps, and then after every so many.
const EAGER_SWEEPS: usize = 4;

pub(crate) struct Solver {
    pub(super) sets: Polyhedral,
    /// By the model's number: the dimension of each clock that is compared.
    pub(super) dimensions: Vec<Option<usize>>,
    pub(super) widening: Widening,
    pub(super) product: Option<Product>,
    /// The valuations that matter, and how often a component is swept at most.
    pub(super) wanted: SetId,
    pub(super) sweeps: usize,
}

/// Where the initial state is proved to lead to a target, and where not to.
pub(crate) struct Solution {
    pub won: Region,
    pub lost: Region,
    /// By state.
    sets: Vec<SetId>,
}

/// For some states, points that are targets or can wait to be.
type Seeds = Vec<(usize, SetId)>;

impl Solver {
    /// Only outcomes in `follows` lead anywhere.
    pub fn new(
        problem: &Problem,
        domain: Polyhedron,
        variant: Variant,
        follows: &BranchSet,
        budget: &Budget,
    ) -> Result<Self, LimitReached> {
        let system = TransitionSystem::new(problem.model, domain.clone(), variant, budget)?;
        let (mut dimensions, mut clocks) = (vec![None; problem.model.clocks], 0);
        for guard in system.model.guards() {
            guard.comparisons(&mut |clock, _, _, _| {
                if let Some(unset @ None) = clock.map(|clock| &mut dimensions[clock.index()]) {
                    *unset = Some(domain.dimensions() + clocks);
                    clocks += 1;
                }
            });
        }
        let sets = Polyhedral::new(&domain, clocks, budget)?;
        let widening = Widening::new(Stepper::new(system.into(), budget)?, dimensions.clone(), follows.clone(), &sets);
        Ok(Self { sets, dimensions, widening, product: None, wanted: SetId::ALL, sweeps: 0 })
    }

    pub fn bytes(&self) -> usize {
        self.sets.bytes() + self.widening.bytes()
    }

    pub fn set_budget(&mut self, budget: Budget) {
        self.sets.space.set_budget(budget);
    }

    /// Comes before any question. After a limit it goes on where it stopped, and so, from memory, do the questions.
    pub fn prepare(&mut self, problem: &Problem, wanted: &Region, sweeps: usize) -> Result<(), LimitReached> {
        if self.product.is_none() {
            self.product = Some(self.widening.run(&mut self.sets, &problem.supports)?);
        }
        (self.wanted, self.sweeps) = (self.sets.cylinder(wanted)?, sweeps);
        Ok(())
    }

    pub(super) fn product(&self) -> &Product {
        self.product.as_ref().expect("the solver is prepared")
    }

    pub(super) fn game<'a>(&'a mut self, problem: &'a Problem, rule: Rule<'a>, outside: &'a [SetId]) -> Game<'a> {
        let product = self.product.as_ref().expect("the solver is prepared");
        Game { product, sets: &mut self.sets, supports: &problem.supports, rule, outside }
    }

    pub fn has_picks(&self) -> bool {
        self.product().steps.iter().any(|step| step.has_picks())
    }

    /// The faulty edges that may fire.
    pub fn faults(&self, problem: &Problem) -> Vec<EdgeId> {
        let fires = |edge: &EdgeId| self.product().steps.iter().any(|step| step.edges.contains(edge));
        problem.faults.iter().copied().filter(fires).collect()
    }

    /// Leading to a run-time error, in a step or in one of some goals.
    pub fn errors(&mut self, problem: &Problem, goals: &[GoalId]) -> Result<Solution, LimitReached> {
        let steps = self.product().steps.iter().filter(|step| step.outcomes.is_empty());
        let mut seeds: Seeds = steps.map(|step| (step.source, step.guard)).collect();
        for (index, state) in self.product().states.iter().enumerate() {
            if state.fails || goals.iter().any(|&goal| problem.holds_in(goal, &state.words).is_err()) {
                seeds.push((index, state.invariant));
            }
        }
        self.solve(problem, Rule::Listed, seeds, false)
    }

    /// Leading to one of some faulty edges, against a pick that sees the clocks.
    pub fn faults_against_sight(&mut self, problem: &Problem, edges: &[EdgeId]) -> Result<Solution, LimitReached> {
        let steps = self.product().steps.iter().filter(|step| !step.outcomes.is_empty());
        let seeds = steps
            .filter(|step| step.edges.iter().any(|edge| edges.contains(edge)))
            .map(|step| (step.source, step.guard));
        self.solve(problem, Rule::Sighted, seeds.collect(), false)
    }

    /// The same against a blind pick, which loses at least as much.
    pub fn faults_against_blindness(
        &mut self,
        problem: &Problem,
        sighted: &Solution,
    ) -> Result<Solution, LimitReached> {
        self.solve(problem, Rule::Blind, sighted.sets.iter().copied().enumerate().collect(), false)
    }

    /// What a pick may make positive, given where it loses by its rule.
    pub fn allowed(&mut self, problem: &Problem, rule: Rule, faults: &Solution) -> Result<Allowed, LimitReached> {
        self.game(problem, rule, &[]).allowed(&faults.sets)
    }

    pub fn goal(&mut self, problem: &Problem, goal: GoalId, allowed: &Allowed) -> Result<Solution, LimitReached> {
        let states = self.product().states.iter().enumerate();
        let seeds = states.filter(|(_, state)| problem.holds_in(goal, &state.words).is_ok_and(|holds| holds));
        self.solve(
            problem,
            Rule::Possible(allowed),
            seeds.map(|(index, state)| (index, state.invariant)).collect(),
            false,
        )
    }

    /// The valuations at which time can be made to pass for ever, whatever is picked.
    pub fn divergence(&mut self, problem: &Problem) -> Result<Region, LimitReached> {
        let idle = self.product().states.iter().enumerate().filter(|(_, state)| state.idles);
        Ok(self.solve(problem, Rule::Sighted, idle.map(|(index, state)| (index, state.invariant)).collect(), true)?.won)
    }

    fn solve(&mut self, problem: &Problem, rule: Rule, seeds: Seeds, diverge: bool) -> Result<Solution, LimitReached> {
        let mut fixpoint = self.grow(problem, rule, &[], seeds, diverge)?;
        let ([won, lost], sets) = (fixpoint.verdict()?, fixpoint.won);
        Ok(Solution { won: self.sets.region(won)?, lost: self.sets.region(lost)?, sets })
    }

    /// The points that lead to the seeds, keeping out of `outside`.
    pub(super) fn grow<'a>(
        &'a mut self,
        problem: &'a Problem,
        rule: Rule<'a>,
        outside: &'a [SetId],
        seeds: Seeds,
        diverge: bool,
    ) -> Result<Fixpoint<'a>, LimitReached> {
        let (wanted, sweeps) = (self.wanted, self.sweeps);
        let mut fixpoint = Fixpoint::new(self.game(problem, rule, outside), wanted);
        seeds.into_iter().try_for_each(|(state, set)| fixpoint.add(state, set, None))?;
        for component in &fixpoint.game.product.components {
            if fixpoint.game.sets.bytes() > fixpoint.game.sets.space.budget().bytes() {
                return Err(LimitReached::Memory);
            }
            if diverge {
                fixpoint.diverge(component)?;
            }
            // States are numbered as they are found, so the first sweep goes against the steps.
            for sweep in 0..sweeps {
                let states = component.iter().copied();
                if if sweep % 3 == 2 { fixpoint.sweep(states)? } else { fixpoint.sweep(states.rev())? } {
                    break;
                }
                if sweep + 1 < sweeps && (1..EAGER_SWEEPS).contains(&sweep) || (sweep + 2) % EAGER_SWEEPS == 0 {
                    fixpoint.wait_in_loops(component)?;
                    if sweep >= 2 {
                        fixpoint.drift_in_cycles(component)?;
                    }
                }
            }
        }
        Ok(fixpoint)
    }

    fn step(&self, words: &[u64], choice: &Choice) -> Option<(usize, usize)> {
        let mut steps = self.product().steps_of(self.widening.number(words)?);
        steps.find_map(|(index, step)| {
            Some((index, step.outcomes.iter().position(|outcome| outcome.choice == *choice)?))
        })
    }

    /// Without parameters: whether an outcome of a state's step is allowed.
    pub fn allows(&self, allowed: &Allowed, words: &[u64], choice: &Choice) -> bool {
        self.step(words, choice)
            .filter(|&(index, number)| self.product().steps[index].outcomes[number].possible)
            .is_some_and(|(index, number)| allowed.get(&index).is_none_or(|sets| sets[number] != SetId::NONE))
    }

    /// Without parameters: if a zone has a point at which every pick for a step loses, and an outcome is one that
    /// does, all outcomes that lose there. `clocks` has the model's number, plus 1, of each clock of the zone.
    pub fn cornering(
        &mut self,
        problem: &Problem,
        faults: &Solution,
        (words, zone, clocks): (&[u64], &[Difference], &[u32]),
        choice: &Choice,
    ) -> Result<Option<Vec<Choice>>, LimitReached> {
        let Some((index, number)) = self.step(words, choice) else { return Ok(None) };
        let clock =
            |position: usize| match (clocks[position] as usize).checked_sub(1).and_then(|clock| self.dimensions[clock])
            {
                Some(dimension) => self.sets.clock(dimension),
                None => self.sets.term(&Linear::constant(0, 0.into())),
            };
        let constraint = |bound: &Difference| Constraint {
            term: &(&clock(bound.left) - &clock(bound.right)) - &self.sets.term(&bound.term),
            strict: bound.strict,
        };
        let zone: Vec<_> = zone.iter().map(constraint).collect();
        let zone = self.sets.set(&zone)?;
        let mut game = self.game(problem, Rule::Sighted, &[]);
        let step = &game.product.steps[index];
        let entries = game.entries(step, &faults.sets)?;
        let firing = game.firing(index, &entries)?;
        let here = game.sets.space.and(firing, zone)?;
        let mut losing = Vec::new();
        for (outcome, &entry) in step.outcomes.iter().zip(&entries) {
            losing.extend(game.sets.space.meets(here, entry)?.then(|| outcome.choice.clone()));
        }
        Ok(losing.contains(&step.outcomes[number].choice).then_some(losing))
    }
}
