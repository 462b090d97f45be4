//! All questions about one zone graph, answered in rounds so that an endless search holds up no other.

use pipta_polyhedra::{LimitReached, SetId};

use super::{Problem, Quarry, Reach, Solver};
use crate::Choice;
use crate::graph::{Graph, Halt, ROOT, completed};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Proved {
    pub holds: SetId,
    pub fails: SetId,
}

impl Proved {
    pub const NOTHING: Self = Self { holds: SetId::NONE, fails: SetId::NONE };

    pub fn add(&mut self, graph: &mut Graph, holds: SetId, fails: SetId) -> Result<(), LimitReached> {
        *self = Self { holds: graph.space().or(self.holds, holds)?, fails: graph.space().or(self.fails, fails)? };
        Ok(())
    }

    pub fn undecided(&self, graph: &mut Graph) -> Result<SetId, LimitReached> {
        let rest = graph.space().minus(SetId::ALL, self.holds)?;
        graph.space().minus(rest, self.fails)
    }
}

/// What is known so far. `holds` sets count only where `error_free`.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Knowledge {
    pub consistency: Proved,
    pub goals: Vec<Proved>,
    pub error_free: SetId,
}

impl Knowledge {
    pub fn new(goals: usize) -> Self {
        Self { consistency: Proved::NOTHING, goals: vec![Proved::NOTHING; goals], error_free: SetId::NONE }
    }

    /// Adds what another knows, whose sets `import` brings into this graph's space.
    pub fn add(
        &mut self,
        graph: &mut Graph,
        other: &Self,
        mut import: impl FnMut(&mut Graph, SetId) -> Result<SetId, LimitReached>,
    ) -> Result<(), LimitReached> {
        let ours = std::iter::once(&mut self.consistency).chain(&mut self.goals);
        for (ours, theirs) in ours.zip(std::iter::once(&other.consistency).chain(&other.goals)) {
            let (holds, fails) = (import(graph, theirs.holds)?, import(graph, theirs.fails)?);
            ours.add(graph, holds, fails)?;
        }
        let error_free = import(graph, other.error_free)?;
        self.error_free = graph.space().or(self.error_free, error_free)?;
        for goal in &mut self.goals {
            goal.add(graph, SetId::NONE, self.consistency.fails)?;
        }
        Ok(())
    }

    pub fn undecided(&self, graph: &mut Graph) -> Result<SetId, LimitReached> {
        let mut undecided = graph.space().minus(SetId::ALL, self.error_free)?;
        for proved in std::iter::once(&self.consistency).chain(&self.goals) {
            let open = proved.undecided(graph)?;
            undecided = graph.space().or(undecided, open)?;
        }
        Ok(undecided)
    }
}

pub(crate) struct Search {
    pub known: Knowledge,
    pub solver: Solver,
    /// Looks for run-time errors along every listed outcome.
    pub survey: Reach,
    /// Looks for goals with no regard to consistency, which is exact where no inconsistent state can be reached.
    pub plain: Reach,
    /// By goal: where `plain` has shown that no run reaches it. Elsewhere it may have stopped looking.
    pub unreached: Vec<SetId>,
    /// Looks for them along consistent picks elsewhere.
    careful: Reach,
    /// A limit on states or memory that was met.
    limit: Option<LimitReached>,
}

impl Search {
    /// Asks about the first `goals` goals, which are all or none.
    pub fn new(problem: &Problem, goals: usize) -> Self {
        let mut known = Knowledge::new(goals);
        known.error_free = if problem.errors_possible { SetId::NONE } else { SetId::ALL };
        let solver = Solver::new(problem, &problem.faults);
        let reach = || Reach::new(problem, &problem.rules.possible, Quarry::Goals);
        Self {
            known,
            solver: if goals > 0 { solver.tracking_taint() } else { solver },
            survey: Reach::new(problem, &problem.rules.listed, Quarry::Everything),
            plain: reach(),
            unreached: vec![SetId::NONE; goals],
            careful: reach(),
            limit: None,
        }
    }

    /// Asks about one goal only, and looks for a shortest run to it.
    pub fn for_goal(problem: &Problem, goal: usize) -> Self {
        let mut search = Self::new(problem, problem.goals.len());
        search
            .known
            .goals
            .iter_mut()
            .enumerate()
            .filter(|(other, _)| *other != goal)
            .for_each(|(_, other)| other.fails = SetId::ALL);
        Self { plain: search.plain.breadth_first(), careful: search.careful.breadth_first(), ..search }
    }

    /// Gives each question that is open `quota` more expansions. After a limit on states or memory, what was proved up
    /// to it is kept.
    pub fn round(&mut self, graph: &mut Graph, problem: &Problem, quota: usize) -> Result<(), Halt> {
        if self.known.error_free != SetId::ALL {
            graph.set_quota(quota);
            let result = self.survey.run(graph, problem);
            self.tolerate(result)?;
            let exhausted = self.survey.exhausted(graph, SetId::ALL)?;
            self.known.error_free = graph.space().or(self.known.error_free, exhausted)?;
        }

        graph.set_quota(quota);
        self.solver.forget(graph, self.known.consistency.fails)?;
        let result = self.solver.run(graph, problem);
        self.tolerate(result)?;
        self.solver.settle(graph, problem)?;
        let good = self.solver.good(graph, ROOT)?;
        self.known.consistency.add(graph, good, self.solver.bad(ROOT))?;

        if !self.known.goals.is_empty() {
            self.seek_goals(graph, problem, quota, good)?;
        }
        self.limit.take().map_or(Ok(()), |stop| Err(stop.into()))
    }

    /// Keeps what a round had found when time ran out. The search cannot go on after that.
    pub fn salvage(&mut self, graph: &mut Graph) -> Result<(), LimitReached> {
        self.known.consistency.add(graph, SetId::NONE, self.solver.bad(ROOT))?;
        for (goal, proved) in self.known.goals.iter_mut().enumerate() {
            let safe = self.solver.safe(graph, ROOT)?;
            let found = graph.space().and(self.plain.found[goal], safe)?;
            proved.add(graph, found, SetId::NONE)?;
            proved.add(graph, self.careful.found[goal], SetId::NONE)?;
        }
        Ok(())
    }

    fn tolerate(&mut self, result: Result<(), Halt>) -> Result<(), Halt> {
        match completed(result) {
            Err(Halt::LimitReached(stop @ (LimitReached::States | LimitReached::Memory))) => self.limit = Some(stop),
            result => _ = result?,
        }
        Ok(())
    }

    fn seek_goals(
        &mut self,
        graph: &mut Graph,
        problem: &Problem,
        quota: usize,
        consistent: SetId,
    ) -> Result<(), Halt> {
        let safe = self.solver.safe(graph, ROOT)?;
        for careful in [false, true] {
            let mut open = Vec::new();
            for (goal, proved) in self.known.goals.iter_mut().enumerate() {
                proved.add(graph, SetId::NONE, self.known.consistency.fails)?;
                open.push(proved.undecided(graph)?);
                if careful { &mut self.careful } else { &mut self.plain }.narrow(graph, goal, open[goal])?;
            }
            let start = if careful { graph.space().minus(consistent, safe)? } else { SetId::ALL };
            graph.set_quota(quota);
            let result = match careful {
                _ if open.iter().all(|&open| open == SetId::NONE) => return Ok(()),
                false => self.plain.run(graph, problem),
                true => self.careful.run_from(graph, problem, start, Some(&mut self.solver)),
            };
            self.tolerate(result)?;
            let reach = if careful { &self.careful } else { &self.plain };
            for (goal, proved) in self.known.goals.iter_mut().enumerate() {
                let holds = graph.space().and(reach.found[goal], if careful { SetId::ALL } else { safe })?;
                let missed = graph.space().minus(open[goal], reach.found[goal])?;
                let fails = reach.exhausted(graph, missed)?;
                proved.add(graph, holds, fails)?;
                if !careful {
                    self.unreached[goal] = graph.space().or(self.unreached[goal], fails)?;
                }
            }
        }
        Ok(())
    }

    /// A run to a goal that an implementation can follow at a valuation, if this search found one.
    pub fn run_to(&self, graph: &Graph, goal: usize, valuation: &[pipta_polyhedra::Rational]) -> Option<Vec<Choice>> {
        let space = &graph.geometry.space;
        let holds = space.holds_at(self.known.goals[goal].holds, valuation);
        [&self.careful, &self.plain].into_iter().filter(|_| holds).find_map(|reach| {
            let hit = reach.hits.iter().find(|hit| hit.target == goal && space.holds_at(hit.valuations, valuation))?;
            Some(reach.path(graph, hit.arrival))
        })
    }
}
