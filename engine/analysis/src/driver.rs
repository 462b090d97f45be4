//! Shares time between the search of the model's zone graph and the other methods, in rounds of doubling length, and
//! pools what they prove.

use std::sync::Arc;

use itertools::Itertools;
use pipta_model::Model;
use pipta_polyhedra::{Budget, LimitReached, Rational, Region, SetId, Space};
use pipta_semantics::{Footprints, with_probabilities_at};

use crate::causes::{CauseSet, cause_sets};
use crate::cells::Terms;
use crate::endless;
use crate::graph::Graph;
use crate::interruption::Interruption;
use crate::limits::Limits;
use crate::method::{Evidence, METHODS, Method, Slice, Turn};
use crate::monotone::{cone, with_cones};
use crate::problem::Problem;
use crate::question::{Knowledge, Proved, Question};
use crate::report::Growth;
use crate::search::Search;

/// Expansions per question in the first round, and per method at least.
const FIRST_QUOTA: usize = 32;

/// Each of the late methods gets this fraction of a round.
const SHARE: usize = 16;

/// From this many parameters on, a single valuation gets so many expansions in one round: the one in which the main search
/// gets as much work, if two more parameters double the cost of an expansion.
const CROWD: usize = 8;
const CROWDED_QUOTA: usize = 4096;

/// Beside a loop the main search is unlikely to end, so a method gets a head start: many checks of the budget for each
/// expansion of a round, up to a bound. After that it gets about the time of a late method.
const CHECKS_AHEAD: usize = 2048;
const HEAD_START: usize = 1 << 20;
const CHECKS: usize = 8;

/// The quota from which a counter that only grows is taken as a reason to stop.
const HOPELESS_QUOTA: usize = 4096;

/// With more cells than this, the methods for loops are not tried on parametric probabilities.
const MAX_CELLS: usize = 64;

/// Each of [`METHODS`], from its first turn on.
type Methods = [Option<Box<dyn Method>>; METHODS.len()];

/// Valuations with the same supports, and a model with constant probabilities that has those.
struct Cell {
    set: SetId,
    model: Arc<Model>,
    methods: Methods,
}

pub(crate) struct Driver<'a> {
    pub problem: &'a Problem<'a>,
    /// The graph of the main search, which is kept for explanations and for the next edit. Every set is in its space.
    pub graph: Graph,
    pub search: Search,
    methods: Methods,
    /// From the first turn of the methods for loops, if some probability is not constant.
    cells: Option<Vec<Cell>>,
    without_picks: SetId,
    pub alone: Option<&'static str>,
    /// All that the main search and the methods have proved.
    pub known: Knowledge,
    /// The causes of the inconsistencies that the methods found.
    causes: Vec<CauseSet>,
    pub needs_history: bool,
    /// The methods for loops are at work.
    pub looping: bool,
    /// Expansions by the methods.
    pub explored: usize,
    first_quota: usize,
    quota: usize,
}

impl<'a> Driver<'a> {
    /// Always asks about run-time errors and consistency, on which the `further` questions rest.
    pub fn new(problem: &'a Problem<'a>, graph: Graph, further: &[Question], limits: &Limits) -> Self {
        let questions = [Question::ErrorFreedom, Question::Consistency].into_iter().chain(further.iter().copied());
        let (search, quota) = (Search::new(problem, questions), limits.first_round.unwrap_or(FIRST_QUOTA).max(1));
        Self {
            known: search.known.clone(),
            methods: Default::default(),
            cells: None,
            without_picks: problem.without_picks(),
            alone: limits.alone,
            causes: Vec::new(),
            needs_history: false,
            looping: limits.alone.is_some(),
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
        let methods = self.cells.iter().flatten().flat_map(|cell| &cell.methods).chain(&self.methods).flatten();
        self.graph.set_budget(&budget.beside(methods.map(|method| method.bytes()).sum()));
        let (model, quota) = (self.problem.model, self.quota);
        if model.parameters > 0 {
            self.take_turns(Turn::Early, budget, quota)?;
        }
        let crowded = model.parameters.checked_sub(CROWD).map(|more| CROWDED_QUOTA >> (more / 2).min(12));
        let is_due = |due: usize| quota >= due && (quota / 2 < due || quota == self.first_quota);
        if crowded.is_some_and(|due| is_due(due) || self.alone.is_some()) {
            self.take_turns(Turn::Crowded, budget, CROWDED_QUOTA)?;
        }
        let error_free = Proved::holds(self.known.get(Question::ErrorFreedom).holds);
        if error_free.holds == SetId::ALL {
            self.search.known.learn(self.graph.space(), Question::ErrorFreedom, error_free)?;
        }
        let limit = self.search.round(&mut self.graph, self.problem, if self.alone.is_some() { 0 } else { quota })?;
        let limit = limit.or(self.alone.map(|_| LimitReached::States));
        if self.search.known.undecided(self.graph.space())? == SetId::NONE {
            self.known = self.search.known.clone();
            return Ok(true);
        }
        self.pool()?;
        // Each method compiles the model anew, which should stay small beside the search.
        let worthwhile = limit.is_some() || quota >= 4 * model.edges.len() * self.first_quota / FIRST_QUOTA;
        let share = if limit.is_some() { quota } else { (quota / SHARE).max(FIRST_QUOTA) };
        self.looping = self.looping || endless::goes_round(&self.graph) || worthwhile && self.has_groups();
        match (self.looping, self.problem.varies, if model.whole.is_empty() { share } else { quota }) {
            (false, ..) => {}
            (true, false, quota) => self.take_turns(Turn::Looping, budget, quota)?,
            (true, true, quota) => self.take_turns_by_cell(budget, quota)?,
        }
        if self.looping && !model.whole.is_empty() {
            self.take_turns(Turn::Whole, budget, quota)?;
        }
        // Without parameters the main search always ends.
        if worthwhile && model.parameters > 0 {
            self.take_turns(Turn::Late, budget, share)?;
        }
        let exact = self.pool()?;
        self.quota = quota.saturating_mul(2);
        let limit = if !exact && self.is_hopeless()? { Some(LimitReached::States) } else { limit };
        limit.filter(|_| !exact).map_or(Ok(exact), |limit| Err(limit.into()))
    }

    fn has_groups(&self) -> bool {
        let labels = Footprints::new(self.problem.model).components();
        labels.iter().any(|&label| label != labels[0])
    }

    /// Whether only run-time errors are left to rule out, and a counter that nothing stops is far from its end.
    fn is_hopeless(&mut self) -> Result<bool, LimitReached> {
        let goals = self.known.goals().into_iter().map(Question::Goal);
        for question in goals.chain([Question::Consistency]) {
            if self.quota <= HOPELESS_QUOTA || self.known.open(self.graph.space(), question)? != SetId::NONE {
                return Ok(false);
            }
        }
        let growth = endless::find_loop(&self.graph, self.problem.model).and_then(|found| found.growth);
        Ok(matches!(growth, Some(Growth::Variable { unchecked: true, .. })))
    }

    fn take_turns(&mut self, turn: Turn, budget: &Budget, quota: usize) -> Result<(), Interruption> {
        let mut methods = std::mem::take(&mut self.methods);
        let result = self.run_methods((self.problem, SetId::ALL, &mut methods), turn, budget, quota);
        self.methods = methods;
        result
    }

    fn take_turns_by_cell(&mut self, budget: &Budget, quota: usize) -> Result<(), Interruption> {
        let mut cells = self.cells.take().map_or_else(|| self.find_cells(budget), Ok)?;
        let result = cells.iter_mut().try_for_each(|Cell { set, model, methods }| {
            self.run_methods((&Problem::new(model), *set, methods), Turn::Looping, budget, quota)
        });
        self.cells = Some(cells);
        result
    }

    /// None if a probability reads variables.
    fn find_cells(&mut self, budget: &Budget) -> Result<Vec<Cell>, LimitReached> {
        let (model, space) = (self.problem.model, self.graph.space());
        let mut parts = vec![space.domain().clone()];
        let varying = model.edges.iter().filter(|edge| edge.varies());
        for terms in varying.map(|edge| Terms::in_every_state(edge, model.parameters)).unique() {
            let Some(terms) = terms.filter(|_| parts.len() <= MAX_CELLS) else { return Ok(Vec::new()) };
            parts = terms.cut(parts, budget)?;
        }
        let mut cells = Vec::new();
        for part in parts.into_iter().take(MAX_CELLS) {
            let point: Vec<_> = part.sample().iter().map(Rational::to_big).collect();
            let (model, set) = (Arc::new(with_probabilities_at(model, &point)), space.set_of(&part.into())?);
            let without_picks = space.and(set, Problem::new(&model).without_picks())?;
            self.without_picks = space.or(self.without_picks, without_picks)?;
            cells.push(Cell { set, model, methods: Default::default() });
        }
        Ok(cells)
    }

    /// `problem` stands for the model `within` a set.
    fn run_methods(
        &mut self,
        (problem, within, methods): (&Problem, SetId, &mut Methods),
        turn: Turn,
        budget: &Budget,
        quota: usize,
    ) -> Result<(), Interruption> {
        let checks = self.quota.max(FIRST_QUOTA).saturating_mul(CHECKS_AHEAD).min(HEAD_START)
            + self.quota.saturating_mul(CHECKS);
        for (index, &(name, _, new)) in METHODS.iter().enumerate().filter(|(_, method)| method.1 == turn) {
            let known = &self.known.confined(self.graph.space(), within)?;
            if self.alone.is_some_and(|alone| alone != name) || known.undecided(self.graph.space())? == SetId::NONE {
                continue;
            }
            let _span = tracing::debug_span!("method", name, quota).entered();
            let (budget, checks) = (budget.beside(self.graph.bytes()), checks.try_into().unwrap_or(u32::MAX));
            let mut slice = Slice { problem, known, space: self.graph.space(), budget, quota, explored: 0, checks };
            let found = methods[index].get_or_insert_with(|| new(problem)).run(&mut slice);
            self.explored += slice.explored;
            match found {
                Err(Interruption::Limit(LimitReached::States | LimitReached::Memory)) => {}
                found => found?.into_iter().try_for_each(|evidence| self.accept(evidence, within))?,
            }
        }
        Ok(())
    }

    /// Records what evidence about a variant proves of the model, `within` a set.
    fn accept(&mut self, evidence: Evidence, within: SetId) -> Result<(), LimitReached> {
        let (space, runs) = (self.graph.space(), evidence.runs);
        let set_of = |space: &mut Space, region: &Region| space.set_of(region).and_then(|set| space.and(set, within));
        for (edges, region) in evidence.causes.into_iter().filter(|_| Question::Consistency.carries_over(runs).1) {
            let when = set_of(space, &region)?;
            match self.causes.iter_mut().find(|cause| cause.edges == edges) {
                Some(cause) => cause.when = space.or(cause.when, when)?,
                None => self.causes.push(CauseSet { edges, when }),
            }
        }
        for (question, region) in evidence.holds.iter().filter(|(question, _)| question.carries_over(runs).0) {
            let holds = set_of(space, region)?;
            self.known.learn(space, *question, Proved::holds(holds))?;
        }
        for (question, region) in evidence.fails.iter().filter(|(question, _)| question.carries_over(runs).1) {
            let fails = set_of(space, region)?;
            self.known.learn(space, *question, Proved::fails(fails))?;
        }
        self.needs_history |= evidence.needs_history;
        self.known.deduce(space, self.without_picks)
    }

    /// Adds what the main search knows, and all that follows by monotonicity. Tells whether every answer is exact.
    fn pool(&mut self) -> Result<bool, LimitReached> {
        let space = self.graph.space();
        for (question, proved) in self.search.known.iter() {
            self.known.learn(space, question, proved)?;
            let grown = with_cones(space, self.problem, question, self.known.get(question))?;
            self.known.learn(space, question, grown)?;
        }
        self.known.deduce(space, self.without_picks)?;
        Ok(self.known.undecided(space)? == SetId::NONE)
    }

    /// Keeps what the last round had found when time ran out. Tells whether that makes every answer exact.
    pub fn salvage(&mut self) -> Result<bool, LimitReached> {
        self.search.salvage(&mut self.graph)?;
        self.pool()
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
                cause.when = cone(self.graph.space(), &self.problem.kinds, cause.when, false)?;
            }
        }
        Ok(all)
    }
}
