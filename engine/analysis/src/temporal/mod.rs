//! Goals and requirements that read clocks or `deadlock`, or speak of whole runs. Each asks where some implementation has
//! a run with a [`Pattern`].
//!
//! LU simulation and subsumption keep none of that, so the main search takes no part. The `sieve` comes first. What it
//! leaves is solved backwards, over sets of points, where the model is proved consistent.

mod sieve;

use pipta_model::{Condition, GoalId, Guard, Model, Pattern, QuestionId, Requirement, RequirementId};
use pipta_polyhedra::{Budget, LimitReached, Rational, SetId};
use pipta_semantics::Variant;

use crate::backward::{Allowed, Rule, Solver};
use crate::driver::Driver;
use crate::explain;
use crate::interruption::{Interruption, optional};
use crate::limits::Limits;
use crate::question::{Knowledge, Proved, Question};
use crate::report::{Findings, Run, RuntimeError};
use sieve::Sieve;

/// The work of the first round, in checks of the budget. It doubles with each.
const FIRST_CHECKS: usize = 1 << 15;
/// A limit on states allows so much work for each.
const CHECKS_PER_STATE: usize = 1 << 12;
const FIRST_SWEEPS: usize = 6;
/// If what is undecided has more pieces, it is cheaper to work on all valuations.
const MAX_PIECES: usize = 2;
/// The work that a run may take, at least.
const TRACE_CHECKS: usize = 1 << 20;

struct Asked {
    id: QuestionId,
    pattern: Pattern,
    /// Where the pattern has a run, which is only recorded where the model is consistent, and where it has none.
    proved: Proved,
    run: Option<Run>,
}

pub(crate) struct Temporal {
    asked: Vec<Asked>,
    sieve: Option<Sieve>,
    is_sieved: bool,
    solver: Option<Solver>,
    checks: usize,
    sweeps: usize,
}

/// What a solver's proof counts for: the valuations at which its runs are an implementation's, and those at which it has
/// all such runs.
type Validity = Proved;

impl Temporal {
    pub fn new(model: &Model, limits: &Limits) -> Self {
        let goals = GoalId::each(&model.goals).filter(|(_, goal)| goal.discrete().is_none());
        let requirements = RequirementId::each(&model.requirements).filter_map(|(id, requirement)| match requirement {
            Requirement::Runs(property) => Some((QuestionId::Requirement(id), property)),
            Requirement::Threshold(_) => None,
        });
        let all = goals.map(|(id, goal)| (QuestionId::Goal(id), &goal.property)).chain(requirements);
        let asked = all.filter(|(id, _)| limits.asks(*id));
        let asked =
            asked.map(|(id, it)| Asked { id, pattern: it.pattern(), proved: Proved::NOTHING, run: None }).collect();
        Self { asked, sieve: None, is_sieved: false, solver: None, checks: FIRST_CHECKS, sweeps: FIRST_SWEEPS }
    }

    pub fn is_asked(&self) -> bool {
        !self.asked.is_empty()
    }

    /// Whether a round still takes only a moment.
    pub fn is_young(&self) -> bool {
        self.checks < FIRST_CHECKS << 8
    }

    /// Tells whether every answer is exact where the model is proved consistent.
    pub fn round(&mut self, driver: &mut Driver, claims: &Knowledge, budget: &Budget) -> Result<bool, Interruption> {
        driver.graph.set_budget(budget);
        let consistent = claims.get(Question::Consistency).holds;
        if self.open(driver, consistent)? == SetId::NONE {
            return Ok(true);
        }
        let is_last = self.checks / CHECKS_PER_STATE > budget.states();
        let budget = budget.beside(driver.graph.bytes());
        let slice = |checks: usize| budget.for_checks(checks.try_into().unwrap_or(u32::MAX));
        let sieved = self.sift(driver, &slice(self.checks / 4));
        let bytes = self.sieve.as_ref().map_or(0, Sieve::bytes);
        let solved = optional(sieved).map_err(Into::into).and_then(|_| {
            let budget = slice(self.checks).beside(bytes);
            self.solve(driver, consistent, &budget)
        });
        self.checks = self.checks.saturating_mul(2);
        match solved {
            Ok(()) => self.sweeps = self.sweeps.saturating_mul(2),
            Err(Interruption::Limit(LimitReached::States)) => {}
            Err(interruption) => return Err(interruption),
        }
        let is_exact = self.open(driver, consistent)? == SetId::NONE;
        if is_last && !is_exact { Err(LimitReached::States.into()) } else { Ok(is_exact) }
    }

    fn open(&self, driver: &mut Driver, consistent: SetId) -> Result<SetId, LimitReached> {
        self.asked.iter().try_fold(SetId::NONE, |all, asked| {
            asked.open(driver, consistent).and_then(|open| driver.graph.space().or(all, open))
        })
    }

    fn sift(&mut self, driver: &mut Driver, budget: &Budget) -> Result<(), Interruption> {
        let sieve = match &mut self.sieve {
            _ if self.is_sieved => return Ok(()),
            Some(sieve) => sieve,
            none => {
                none.insert(Sieve::new(driver.problem, driver.graph.space().domain().clone(), driver.graph.budget())?)
            }
        };
        let explored = sieve.explore(driver.problem, budget);
        for asked in self.asked.iter_mut().filter(|it| explored.is_ok() && sieve.rules_out(driver.problem, &it.pattern))
        {
            asked.proved.fails = SetId::ALL;
        }
        if explored != Err(LimitReached::States) {
            (self.sieve, self.is_sieved) = (None, true);
        }
        Ok(explored?)
    }

    /// Each question gets the whole of `budget`, so that one without an end holds up no other.
    fn solve(&mut self, driver: &mut Driver, consistent: SetId, budget: &Budget) -> Result<(), Interruption> {
        let (problem, mut result) = (driver.problem, Ok(()));
        let conditions = self.asked.iter().flat_map(|asked| asked.pattern.conditions());
        let watched: Vec<_> = conditions.flat_map(Condition::atoms).filter_map(Condition::guard).collect();
        for asked in &mut self.asked {
            let open = asked.open(driver, consistent)?;
            if open == SetId::NONE {
                continue;
            }
            let space = driver.graph.space();
            let solver = match &mut self.solver {
                Some(solver) => solver,
                none => {
                    let (variant, follows) =
                        (Variant::Watching(Guard::All(watched.clone())), &problem.supports.possible);
                    none.insert(Solver::new(problem, space.domain().clone(), variant, follows, budget)?)
                }
            };
            solver.set_budget(budget.clone());
            let wanted = space.region(if space.pieces(open).len() > MAX_PIECES { SetId::ALL } else { open });
            solver.prepare(problem, &wanted, self.sweeps)?;
            match (Attempt { asked, solver, driver, consistent, budget, checks: self.checks }).run() {
                Err(Interruption::Limit(LimitReached::States)) => result = Err(LimitReached::States.into()),
                other => other?,
            }
        }
        result
    }

    /// Brings the findings up to date.
    pub fn write(&self, findings: &mut Findings, driver: &mut Driver, claims: &Knowledge) -> Result<(), LimitReached> {
        let consistency = claims.get(Question::Consistency);
        for Asked { id, proved, run, .. } in &self.asked {
            let space = driver.graph.space();
            let [found, absent] = [proved.holds, proved.fails].map(|set| space.and(set, consistency.holds));
            let (holds, fails) = if let QuestionId::Goal(_) = id { (found?, absent?) } else { (absent?, found?) };
            let fails = space.or(fails, consistency.fails)?;
            let proved = Proved { holds: space.whole_hull(holds)?, fails: space.whole_hull(fails)? };
            let (mut answer, run) = (explain::answer(&mut driver.graph, proved)?, run.clone());
            match *id {
                QuestionId::Goal(goal) => {
                    answer.witness = run.as_ref().map(|run| run.valuation.clone()).or(answer.witness);
                    (findings.goals[goal].answer, findings.goals[goal].run) = (answer, run);
                }
                QuestionId::Requirement(id) => {
                    (findings.requirements[id].answer, findings.requirements[id].counterexample) = (answer, run)
                }
                QuestionId::Measure(_) => unreachable!("a measure has no pattern"),
            }
        }
        Ok(())
    }
}

impl Asked {
    fn open(&self, driver: &mut Driver, consistent: SetId) -> Result<SetId, LimitReached> {
        let space = driver.graph.space();
        let open = self.proved.undecided(space).and_then(|open| space.and(open, consistent))?;
        space.whole_part(open)
    }
}

/// One round's work on one question.
struct Attempt<'a, 'b> {
    asked: &'a mut Asked,
    solver: &'a mut Solver,
    driver: &'a mut Driver<'b>,
    consistent: SetId,
    budget: &'a Budget,
    checks: usize,
}

impl Attempt<'_, '_> {
    fn run(&mut self) -> Result<(), Interruption> {
        let problem = self.driver.problem;
        if self.prove(&Allowed::default(), Validity { holds: problem.without_picks(), fails: SetId::ALL })?
            || !problem.picks_matter()
        {
            return Ok(());
        }
        let open = self.asked.open(self.driver, self.consistent)?;
        let Driver { graph, search, .. } = &mut *self.driver;
        let unfolding = self.solver.unfold(problem, (graph, &mut search.const_synth), open, self.checks / 256)?;
        let complete = self.driver.graph.space().minus(open, unfolding.incomplete);
        let is_done = complete
            .map_err(Into::into)
            .and_then(|fails| self.prove(&unfolding.allowed, Validity { holds: open, fails }));
        self.solver.fold(unfolding);
        // Beside a loop the zone graph may have no end. An implementation sees less than the clocks, and more than nothing.
        if is_done? || problem.varies {
            return Ok(());
        }
        let sighted = self.solver.faults_against_sight(problem, &self.solver.faults(problem))?;
        let blind = self.solver.faults_against_blindness(problem, &sighted)?;
        let (allowed, safe) =
            (self.solver.allowed(problem, Rule::Blind, &blind)?, self.driver.graph.space().set_of(&blind.lost)?);
        if !self.prove(&allowed, Validity::holds(safe))? {
            let allowed = self.solver.allowed(problem, Rule::Sighted, &sighted)?;
            self.prove(&allowed, Validity::fails(SetId::ALL))?;
        }
        Ok(())
    }

    /// Tells whether nothing is left open.
    fn prove(&mut self, allowed: &Allowed, validity: Validity) -> Result<bool, Interruption> {
        let (problem, Asked { pattern, proved, run, .. }) = (self.driver.problem, &mut *self.asked);
        let (proof, space) = (self.solver.pattern(problem, pattern, allowed)?, self.driver.graph.space());
        let won = [validity.holds, self.consistent]
            .into_iter()
            .try_fold(space.set_of(&proof.won)?, |a, b| space.and(a, b))?;
        let lost = space.set_of(&proof.lost).and_then(|lost| space.and(lost, validity.fails))?;
        let is_first = run.is_none() && (proof.failure.is_some() || !space.subset(won, proved.holds)?);
        if proof.failure.is_none() {
            *proved = Proved { holds: space.or(proved.holds, won)?, fails: space.or(proved.fails, lost)? };
        }
        if is_first && space.whole_part(won)? != SetId::NONE {
            let valuation: Vec<Rational> = space.witness(won);
            self.solver
                .set_budget(self.budget.for_checks(self.checks.max(TRACE_CHECKS).try_into().unwrap_or(u32::MAX)));
            let traced = self.solver.trace(problem, (pattern, &proof), allowed, &valuation);
            self.solver.set_budget(self.budget.clone());
            match (optional(traced.map_err(Into::into))?.flatten(), proof.failure) {
                (Some((run, state)), Some(mut failures)) => {
                    let failure = failures.swap_remove(state).expect("the run ends where a condition fails");
                    return Err(Interruption::Error(
                        RuntimeError { kind: failure.kind, site: failure.site, run }.into(),
                    ));
                }
                (traced, _) => *run = traced.map(|traced| traced.0),
            }
        }
        Ok(self.asked.open(self.driver, self.consistent)? == SetId::NONE)
    }
}
