//! Working backwards, on the whole model or on each group of automata that shares nothing but time with the rest.
//!
//! A group on its own has more runs than it has in the model, where the others may stop time. At a valuation where each
//! of the others can be made to let time pass for ever, it has the same ones.

use std::collections::BTreeSet;

use pipta_model::{EdgeId, GoalId};
use pipta_polyhedra::{Budget, LimitReached, Region, SetId};
use pipta_semantics::{Abstraction, Footprints, Runs, Variant};

use super::slice::{Evidence, Method, Slice};
use crate::backward::{Allowed, Rule, Solution, Solver};
use crate::causes::account;
use crate::interruption::{Interruption, optional};
use crate::periodic::{Aim, along, find_run};
use crate::problem::Problem;
use crate::question::Question;

/// How often a component is swept at most, in each attempt.
const SWEEPS: [usize; 3] = [5, 12, 32];

/// If what is undecided has more pieces, it is cheaper to work on all valuations.
const MAX_PIECES: usize = 2;

pub(crate) struct Backward {
    groups: Vec<Group>,
    attempts: usize,
}

struct Group {
    kept: Abstraction,
    faults: Vec<EdgeId>,
    goals: Vec<GoalId>,
    solver: Option<Solver>,
}

/// What the faults of a group come to, against a pick that sees the clocks and against a blind one.
type Losses = Option<[Solution; 2]>;

impl Backward {
    pub fn whole(problem: &Problem) -> Self {
        Self::new(problem, &Footprints::new(problem.model), &vec![0; problem.model.automata.len()])
    }

    /// Does nothing if there is only one group.
    pub fn by_groups(problem: &Problem) -> Self {
        let footprints = Footprints::new(problem.model);
        let method = Self::new(problem, &footprints, &footprints.components());
        Self { attempts: if method.groups.len() > 1 { 0 } else { SWEEPS.len() }, ..method }
    }

    fn new(problem: &Problem, footprints: &Footprints, labels: &[usize]) -> Self {
        let model = problem.model;
        let group = |label: usize| Group {
            kept: Abstraction {
                automata: labels.iter().map(|&own| own == label).collect(),
                ..Abstraction::everything(model)
            },
            faults: problem
                .faults
                .iter()
                .copied()
                .filter(|&edge| labels[model.automaton_of(edge).index()] == label)
                .collect(),
            goals: problem
                .goals()
                .filter(|&goal| labels[footprints.of_goal(goal).next().map_or(0, |it| it.index())] == label)
                .collect(),
            solver: None,
        };
        let labels: BTreeSet<_> = labels.iter().copied().collect();
        Self { groups: labels.into_iter().map(group).collect(), attempts: 0 }
    }
}

impl Method for Backward {
    fn run(&mut self, slice: &mut Slice) -> Result<Vec<Evidence>, Interruption> {
        let Some(&sweeps) = SWEEPS.get(self.attempts) else { return Ok(Vec::new()) };
        let undecided = slice.known.undecided(slice.space)?;
        let wanted =
            slice.space.region(if slice.space.pieces(undecided).len() > MAX_PIECES { SetId::ALL } else { undecided });
        let budget = slice.budget.for_checks(slice.checks / self.groups.len().min(4) as u32);
        self.groups
            .iter_mut()
            .filter_map(|group| group.solver.as_mut())
            .for_each(|solver| solver.set_budget(budget.clone()));
        let found = [Runs::More, Runs::Same, Runs::Fewer].map(Evidence::new);
        let mut attempt =
            Attempt { slice, groups: &mut self.groups, budget, wanted, sweeps, diverging: Vec::new(), found };
        match attempt.run() {
            Err(Interruption::Limit(LimitReached::States | LimitReached::Memory)) => {}
            result => result.map(|()| self.attempts += 1)?,
        }
        Ok(attempt.found.into())
    }

    fn bytes(&self) -> usize {
        self.groups.iter().filter_map(|group| group.solver.as_ref()).map(Solver::bytes).sum()
    }
}

struct Attempt<'a, 'b> {
    slice: &'a mut Slice<'b>,
    groups: &'a mut [Group],
    budget: Budget,
    wanted: Region,
    sweeps: usize,
    /// The groups that were asked where they can let time pass for ever, with the answer.
    diverging: Vec<(usize, SetId)>,
    /// For more runs, the same and fewer.
    found: [Evidence; 3],
}

impl Attempt<'_, '_> {
    fn run(&mut self) -> Result<(), Interruption> {
        if self.slice.open(Question::ErrorFreedom)? != SetId::NONE {
            self.errors()?;
        }
        let mut goals = Vec::new();
        for goal in self.slice.known.goals() {
            goals.extend((self.slice.open(Question::Goal(goal))? != SetId::NONE).then_some(goal));
        }
        let picks_matter = self.slice.problem.picks_matter() && !goals.is_empty();
        let (mut losses, mut safe) = (Vec::new(), SetId::ALL);
        if picks_matter || self.slice.open(Question::Consistency)? != SetId::NONE {
            for group in 0..self.groups.len() {
                losses.push(self.faults(group, &mut safe)?);
            }
            self.record(Runs::More, Question::Consistency, true, safe);
        }
        for goal in goals {
            let group =
                self.groups.iter().position(|group| group.goals.contains(&goal)).expect("each goal has a group");
            let (won, lost) = self.goal(group, goal, &Allowed::default())?;
            self.record(Runs::More, Question::Reachable(goal), false, lost);
            self.record(Runs::Fewer, Question::Reachable(goal), true, won);
            if picks_matter && won != SetId::NONE {
                self.goal_with_picks(group, goal, &losses[group], safe)?;
            }
        }
        Ok(())
    }

    fn record(&mut self, runs: Runs, question: Question, holds: bool, set: SetId) {
        let evidence = self.found.iter_mut().find(|evidence| evidence.runs == runs).expect("there is one of each kind");
        if holds { &mut evidence.holds } else { &mut evidence.fails }.push((question, self.slice.space.region(set)));
    }

    fn solver(&mut self, group: usize) -> Result<&mut Solver, LimitReached> {
        let (problem, Group { kept, solver, .. }) = (self.slice.problem, &mut self.groups[group]);
        let solver = match solver {
            Some(solver) => solver,
            none => {
                let errors_open = self.slice.open(Question::ErrorFreedom)? != SetId::NONE;
                let follows = if errors_open { &problem.supports.listed } else { &problem.supports.possible };
                none.insert(Solver::new(
                    problem,
                    self.slice.domain(),
                    Variant::Abstracted(kept.clone()),
                    follows,
                    &self.budget,
                )?)
            }
        };
        solver.prepare(problem, &self.wanted, self.sweeps)?;
        Ok(solver)
    }

    /// The part of a group's winnings at which no other group has to stop time.
    fn in_the_model(&mut self, group: usize, won: &Region) -> Result<SetId, LimitReached> {
        let (problem, mut won) = (self.slice.problem, self.slice.space.set_of(won)?);
        for other in (0..self.groups.len()).filter(|&other| other != group) {
            let diverging = match self.diverging.iter().find(|known| known.0 == other) {
                _ if won == SetId::NONE => break,
                Some(known) => known.1,
                None => {
                    let region = self.solver(other)?.divergence(problem)?;
                    self.diverging.push((other, self.slice.space.set_of(&region)?));
                    self.diverging[self.diverging.len() - 1].1
                }
            };
            won = self.slice.space.and(won, diverging)?;
        }
        Ok(won)
    }

    fn errors(&mut self) -> Result<(), Interruption> {
        let (problem, mut error_free) = (self.slice.problem, SetId::ALL);
        for group in 0..self.groups.len() {
            let goals = self.groups[group].goals.clone();
            let errors = self.solver(group)?.errors(problem, &goals)?;
            let (lost, won) = (self.slice.space.set_of(&errors.lost)?, self.in_the_model(group, &errors.won)?);
            error_free = self.slice.space.and(error_free, lost)?;
            // An error is reported only with its run.
            if self.slice.space.whole_part(won)? != SetId::NONE {
                let valuation = self.slice.space.witness(won).iter().map(|value| value.to_big()).collect();
                match find_run(problem, &valuation, Aim::Error, &mut along(&problem.supports.listed), &self.budget) {
                    Err(Interruption::Error(error)) => return Err(Interruption::Error(error)),
                    result => _ = optional(result)?,
                }
            }
        }
        self.record(Runs::More, Question::ErrorFreedom, true, error_free);
        Ok(())
    }

    /// Records where a group makes the model inconsistent, and narrows `safe` to where it is proved not to.
    fn faults(&mut self, group: usize, safe: &mut SetId) -> Result<Losses, LimitReached> {
        let problem = self.slice.problem;
        if self.groups[group].faults.is_empty() {
            return Ok(None);
        }
        let solver = self.solver(group)?;
        let faults = solver.faults(problem);
        let sighted = solver.faults_against_sight(problem, &faults)?;
        let bad = self.in_the_model(group, &sighted.won)?;
        let bad_because = |this: &mut Self, edges: &[EdgeId]| {
            let won = this.solver(group)?.faults_against_sight(problem, edges)?.won;
            this.in_the_model(group, &won)
        };
        if bad != SetId::NONE {
            for cause in account(self, |this| this.slice.space, bad, &faults, bad_because)? {
                self.found[2].refute(cause.edges, self.slice.space.region(cause.when));
            }
        }
        let solver = self.solver(group)?;
        let blind = if solver.has_picks() { Some(solver.faults_against_blindness(problem, &sighted)?) } else { None };
        let lost = self.slice.space.set_of(&blind.as_ref().unwrap_or(&sighted).lost)?;
        *safe = self.slice.space.and(*safe, lost)?;
        Ok(blind.map(|blind| [sighted, blind]))
    }

    /// Where a goal is reached in the model along what is allowed, and where it is not.
    fn goal(&mut self, group: usize, goal: GoalId, allowed: &Allowed) -> Result<(SetId, SetId), LimitReached> {
        let problem = self.slice.problem;
        let solution = self.solver(group)?.goal(problem, goal, allowed)?;
        Ok((self.in_the_model(group, &solution.won)?, self.slice.space.set_of(&solution.lost)?))
    }

    /// A goal holds if a blind pick can get there, and fails unless one that sees the clocks can.
    fn goal_with_picks(
        &mut self,
        group: usize,
        goal: GoalId,
        losses: &Losses,
        safe: SetId,
    ) -> Result<(), LimitReached> {
        let problem = self.slice.problem;
        let allowed = losses.as_ref().map(|[_, blind]| self.solver(group)?.allowed(problem, Rule::Blind, blind));
        let won = self.goal(group, goal, &allowed.transpose()?.unwrap_or_default())?.0;
        let holds = self.slice.space.and(won, safe)?;
        self.record(Runs::Same, Question::Goal(goal), true, holds);
        // Beside other groups a fault may be harmless, once one of them has stopped time.
        if let Some([sighted, _]) = losses.as_ref().filter(|_| self.groups.len() == 1) {
            let allowed = self.solver(group)?.allowed(problem, Rule::Sighted, sighted)?;
            let lost = self.goal(group, goal, &allowed)?.1;
            self.record(Runs::Same, Question::Goal(goal), false, lost);
        }
        Ok(())
    }
}
