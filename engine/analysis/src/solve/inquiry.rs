//! The search of a model's zone graph together with the probes, in rounds of growing length.

use pipta_polyhedra::{LimitReached, Polyhedron, SetId};

use super::monotone::cone;
use super::probes::{Probes, Turn};
use super::{Blame, Knowledge, Problem, Quarry, Reach, Search, blames};
use crate::ParameterKind;
use crate::graph::{Abort, Graph, Halt, completed};
use crate::limits::Allowance;
use crate::network::Precision;

/// Expansions per question in the first round, and per probe at least.
const FIRST_QUOTA: usize = 32;

/// Each probe gets this fraction of a round.
const PROBE_SHARE: usize = 16;

pub(crate) struct Inquiry<'a> {
    pub problem: &'a Problem<'a>,
    kinds: &'a [ParameterKind],
    pub graph: Graph,
    pub search: Search,
    /// All that the search and the probes have proved.
    known: Knowledge,
    probes: Option<Probes>,
    probe_blames: Vec<Blame>,
    /// A search for run-time errors with the clocks ignored, until it ends.
    untimed: Option<(Graph, Reach)>,
    quota: usize,
}

impl<'a> Inquiry<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        kinds: &'a [ParameterKind],
        graph: Graph,
        goals: usize,
        allowance: &Allowance,
    ) -> Result<Self, LimitReached> {
        let endless = problem.errors_possible && !kinds.is_empty();
        Ok(Self {
            untimed: endless.then(|| problem.untimed_survey(allowance)).transpose()?,
            search: Search::new(problem, goals),
            known: Knowledge::new(goals),
            probes: None,
            probe_blames: Vec::new(),
            quota: allowance.first_round.unwrap_or(FIRST_QUOTA).max(1),
            problem,
            kinds,
            graph,
        })
    }

    /// Whether every answer is now exact. After a limit on states or memory, what was proved up to it is kept.
    pub fn round(&mut self, allowance: &Allowance) -> Result<bool, Abort> {
        // If time ran out on the domain, this graph's may be too large.
        allowance.budget.check_now()?;
        self.rule_out_errors()?;
        self.graph.set_allowance(&allowance.beside(self.probes.as_ref().map_or(0, Probes::bytes)));
        let limit = match self.search.round(&mut self.graph, self.problem, self.quota) {
            Ok(()) => None,
            Err(Halt::LimitReached(stop @ (LimitReached::States | LimitReached::Memory))) => Some(stop),
            Err(halt) => return Err(self.graph.abort(halt, None)),
        };
        if self.search.known.undecided(&mut self.graph)? == SetId::NONE {
            self.known = self.search.known.clone();
            return Ok(true);
        }
        let mut exact = self.gather()?;
        // Each probe compiles the model anew, which should stay small beside the search.
        let first = allowance.first_round.unwrap_or(FIRST_QUOTA);
        let worthwhile = limit.is_some() || self.quota >= 4 * self.problem.model.edges.len() * first / FIRST_QUOTA;
        if !exact && !self.kinds.is_empty() && worthwhile {
            let probes = self.probes.get_or_insert_with(|| Probes::new(self.problem));
            let mut turn = Turn {
                allowance: allowance.beside(self.graph.bytes()),
                quota: if limit.is_some() { self.quota } else { (self.quota / PROBE_SHARE).max(FIRST_QUOTA) },
                main: &mut self.graph,
                problem: self.problem,
                kinds: self.kinds,
                known: &mut self.known,
                blames: &mut self.probe_blames,
            };
            probes.round(&mut turn)?;
            exact = self.gather()?;
        }
        self.quota = self.quota.saturating_mul(2);
        limit.filter(|_| !exact).map_or(Ok(exact), |stop| Err(stop.into()))
    }

    /// Keeps what the last round had found when time ran out.
    pub fn salvage(&mut self) -> Result<(), LimitReached> {
        self.search.salvage(&mut self.graph)?;
        self.gather().map(|_| ())
    }

    /// The timed search for errors may never end, but this one does.
    fn rule_out_errors(&mut self) -> Result<(), LimitReached> {
        let Some((graph, survey)) = &mut self.untimed else { return Ok(()) };
        graph.set_quota(self.quota.saturating_mul(16));
        match completed(survey.run(graph, self.problem)) {
            Ok(false) => return Ok(()),
            Ok(true) => self.search.known.error_free = SetId::ALL,
            Err(Halt::LimitReached(stop @ (LimitReached::Time | LimitReached::Cancelled))) => return Err(stop),
            Err(_) => {}
        }
        self.untimed = None;
        Ok(())
    }

    /// Pools what is known, and grows it by cones. Tells whether it is exact.
    fn gather(&mut self) -> Result<bool, LimitReached> {
        let Self { graph, kinds, known, search, problem, .. } = self;
        let mut grown = search.known.clone();
        grown.add(graph, known, |_, set| Ok(set))?;
        for (set, restrictive) in
            [(&mut grown.consistency.holds, true), (&mut grown.consistency.fails, false), (&mut grown.error_free, true)]
        {
            *set = cone(graph.space(), kinds, *set, restrictive)?;
        }
        // With no faulty edge a goal is plain reachability, which is monotone too.
        for goal in grown.goals.iter_mut().filter(|_| problem.faults.is_empty()) {
            goal.holds = cone(graph.space(), kinds, goal.holds, false)?;
            goal.fails = cone(graph.space(), kinds, goal.fails, true)?;
        }
        known.add(graph, &grown, |_, set| Ok(set))?;
        if known.error_free == SetId::ALL {
            search.known.error_free = SetId::ALL;
        }
        Ok(known.undecided(graph)? == SetId::NONE)
    }

    /// What may be claimed: only an inconsistency stands whether or not a run-time error turns up.
    pub fn claims(&mut self) -> Result<Knowledge, LimitReached> {
        let (mut claims, space) = (self.known.clone(), self.graph.space());
        let vouched = space.or(claims.error_free, claims.consistency.fails)?;
        for proved in std::iter::once(&mut claims.consistency).chain(&mut claims.goals) {
            proved.holds = space.and(proved.holds, claims.error_free)?;
            proved.fails = space.and(proved.fails, vouched)?;
        }
        Ok(claims)
    }

    /// Accounts for every valuation known to be inconsistent.
    pub fn blames(&mut self) -> Result<Vec<Blame>, LimitReached> {
        let mut all = blames(&mut self.graph, self.problem, &self.search.solver)?;
        all.extend(self.probe_blames.iter().cloned());
        if self.known.consistency != self.search.known.consistency {
            for blame in &mut all {
                blame.when = cone(self.graph.space(), self.kinds, blame.when, false)?;
            }
        }
        Ok(all)
    }

    pub fn needs_history(&self) -> bool {
        self.probes.as_ref().is_some_and(Probes::needs_history)
    }

    /// Expansions outside the main graph.
    pub fn probed(&self) -> usize {
        self.probes.as_ref().map_or(0, |probes| probes.explored)
    }
}

impl Problem<'_> {
    /// A search, not yet run, of every state with the clocks ignored.
    pub fn untimed_survey(&self, allowance: &Allowance) -> Result<(Graph, Reach), LimitReached> {
        let graph = Graph::new(self.model, Polyhedron::orthant(self.model.parameters), Precision::Untimed, allowance)?;
        Ok((graph, Reach::new(self, &self.rules.listed, Quarry::Everything)))
    }
}
