//! Shares time between the search of the model's zone graph and the other methods, in rounds of doubling length, and
//! pools what they prove.

use pipta_polyhedra::{Budget, LimitReached, SetId};

use crate::causes::{CauseSet, cause_sets};
use crate::graph::Graph;
use crate::interruption::Interruption;
use crate::method::{
    Acceleration, Boxes, Corner, Evidence, Extremes, Method, Pieces, RoundValuation, Slice, Structures, Untimed,
};
use crate::monotone::{cone, with_cones};
use crate::problem::Problem;
use crate::question::{Knowledge, Proved, Question};
use crate::search::Search;

/// Expansions per question in the first round, and per method at least.
const FIRST_QUOTA: usize = 32;

/// Each of the later methods gets this fraction of a round.
const SHARE: usize = 16;

/// The methods that go before the main search in every round.
fn early_methods() -> Vec<Box<dyn Method>> {
    vec![Box::new(Untimed::default())]
}

/// The methods that go after it, once it has run long enough to be worth their set-up.
fn later_methods(problem: &Problem) -> Vec<Box<dyn Method>> {
    vec![
        Box::new(Extremes::default()),
        Box::new(Corner::new(problem)),
        Box::new(Acceleration::default()),
        Box::new(RoundValuation),
        Box::new(Structures::new(problem)),
        Box::new(Pieces),
        Box::new(Boxes::new(problem)),
    ]
}

pub(crate) struct Driver<'a> {
    pub problem: &'a Problem<'a>,
    /// The graph of the main search, which is kept for explanations and for the next edit. Every set is in its space.
    pub graph: Graph,
    pub search: Search,
    early: Vec<Box<dyn Method>>,
    later: Vec<Box<dyn Method>>,
    /// All that the main search and the methods have proved.
    known: Knowledge,
    /// The causes of the inconsistencies that the methods found.
    causes: Vec<CauseSet>,
    pub needs_history: bool,
    /// Expansions by the methods.
    pub explored: usize,
    first_quota: usize,
    quota: usize,
}

impl<'a> Driver<'a> {
    /// Always asks about run-time errors and consistency, on which the `further` questions rest.
    pub fn new(problem: &'a Problem<'a>, graph: Graph, further: &[Question], first_round: Option<usize>) -> Self {
        let questions = [Question::ErrorFreedom, Question::Consistency].into_iter().chain(further.iter().copied());
        let (search, quota) = (Search::new(problem, questions), first_round.unwrap_or(FIRST_QUOTA).max(1));
        Self {
            known: search.known.clone(),
            early: early_methods(),
            later: Vec::new(),
            causes: Vec::new(),
            needs_history: false,
            explored: 0,
            first_quota: quota,
            quota,
            problem,
            graph,
            search,
        }
    }

    /// Whether every answer is now exact. After a limit on states or memory, what was proved up to it is kept.
    pub fn round(&mut self, budget: &Budget) -> Result<bool, Interruption> {
        // If time ran out on the domain, this graph's may be too large.
        budget.check_now()?;
        self.graph.set_budget(&budget.beside(self.methods_bytes()));
        // Without parameters the main search always ends.
        let may_be_endless = self.problem.model.parameters > 0;
        if may_be_endless {
            self.run_methods(|driver| &mut driver.early, budget, self.quota)?;
        }
        let error_free = Proved::holds(self.known.get(Question::ErrorFreedom).holds);
        if error_free.holds == SetId::ALL {
            self.search.known.learn(self.graph.space(), Question::ErrorFreedom, error_free)?;
        }
        let limit = self.search.round(&mut self.graph, self.problem, self.quota)?;
        if self.search.known.undecided(self.graph.space())? == SetId::NONE {
            self.known = self.search.known.clone();
            return Ok(true);
        }
        let mut exact = self.pool()?;
        // Each method compiles the model anew, which should stay small beside the search.
        let worthwhile =
            limit.is_some() || self.quota >= 4 * self.problem.model.edges.len() * self.first_quota / FIRST_QUOTA;
        if !exact && may_be_endless && worthwhile {
            if self.later.is_empty() {
                self.later = later_methods(self.problem);
            }
            let quota = if limit.is_some() { self.quota } else { (self.quota / SHARE).max(FIRST_QUOTA) };
            self.run_methods(|driver| &mut driver.later, budget, quota)?;
            exact = self.pool()?;
        }
        self.quota = self.quota.saturating_mul(2);
        limit.filter(|_| !exact).map_or(Ok(exact), |limit| Err(limit.into()))
    }

    fn methods_bytes(&self) -> usize {
        self.early.iter().chain(&self.later).map(|method| method.bytes()).sum()
    }

    fn run_methods(
        &mut self,
        list: fn(&mut Self) -> &mut Vec<Box<dyn Method>>,
        budget: &Budget,
        quota: usize,
    ) -> Result<(), Interruption> {
        let mut methods = std::mem::take(list(self));
        let result = methods.iter_mut().try_for_each(|method| {
            let budget = budget.beside(self.graph.bytes());
            let mut slice = Slice {
                problem: self.problem,
                known: &self.known,
                space: self.graph.space(),
                budget,
                quota,
                explored: 0,
            };
            let found = method.run(&mut slice);
            self.explored += slice.explored;
            match found {
                Err(Interruption::Limit(LimitReached::States | LimitReached::Memory)) => Ok(()),
                found => Ok(found?.into_iter().try_for_each(|evidence| self.accept(evidence))?),
            }
        });
        *list(self) = methods;
        result
    }

    /// Records what evidence about a variant proves of the model.
    fn accept(&mut self, evidence: Evidence) -> Result<(), LimitReached> {
        let (space, runs) = (self.graph.space(), evidence.runs);
        for (edges, region) in evidence.causes.into_iter().filter(|_| Question::Consistency.carries_over(runs).1) {
            let when = space.set_of(&region)?;
            match self.causes.iter_mut().find(|cause| cause.edges == edges) {
                Some(cause) => cause.when = space.or(cause.when, when)?,
                None => self.causes.push(CauseSet { edges, when }),
            }
        }
        for (question, region) in evidence.holds.iter().filter(|(question, _)| question.carries_over(runs).0) {
            let holds = space.set_of(region)?;
            self.known.learn(space, *question, Proved::holds(holds))?;
        }
        for (question, region) in evidence.fails.iter().filter(|(question, _)| question.carries_over(runs).1) {
            let fails = space.set_of(region)?;
            self.known.learn(space, *question, Proved::fails(fails))?;
        }
        self.needs_history |= evidence.needs_history;
        self.known.fail_goals_where_inconsistent(space)
    }

    /// Adds what the main search knows, and all that follows by monotonicity. Tells whether every answer is exact.
    fn pool(&mut self) -> Result<bool, LimitReached> {
        let space = self.graph.space();
        for (question, proved) in self.search.known.iter() {
            self.known.learn(space, question, proved)?;
            let grown = with_cones(space, self.problem, question, self.known.get(question))?;
            self.known.learn(space, question, grown)?;
        }
        self.known.fail_goals_where_inconsistent(space)?;
        Ok(self.known.undecided(space)? == SetId::NONE)
    }

    /// Keeps what the last round had found when time ran out.
    pub fn salvage(&mut self) -> Result<(), LimitReached> {
        self.search.salvage(&mut self.graph)?;
        self.pool().map(|_| ())
    }

    pub fn claims(&mut self) -> Result<Knowledge, LimitReached> {
        self.known.claims(self.graph.space())
    }

    /// Accounts for every valuation known to be inconsistent.
    pub fn cause_sets(&mut self) -> Result<Vec<CauseSet>, LimitReached> {
        let mut all = cause_sets(&mut self.graph, self.problem, &self.search.const_synth)?;
        all.extend(self.causes.iter().cloned());
        if self.known.get(Question::Consistency) != self.search.known.get(Question::Consistency) {
            for cause in &mut all {
                cause.when = cone(self.graph.space(), &self.problem.classification.parameters, cause.when, false)?;
            }
        }
        Ok(all)
    }
}
