//! The paper's `ConstEFSynth`: the valuations at which some implementation reaches a goal.
//!
//! The paper adds to the equation of [`ConstSynth`] that a goal state is kept and reached through the chosen supports.
//! Two reachability searches solve that here. The first ignores consistency and follows every outcome that can be
//! positive. What it misses is never reached, and what it finds counts where no faulty edge lies ahead at all. At the
//! other consistent valuations the second follows only the outcomes of feasible supports whose successors
//! [`ConstSynth`] has all proved consistent.

use pipta_model::GoalId;
use pipta_polyhedra::{LimitReached, Rational, SetId};

use crate::const_synth::ConstSynth;
use crate::graph::{Graph, ROOT};
use crate::interruption::{Interruption, note_limit};
use crate::problem::Problem;
use crate::question::{Knowledge, Proved, Question};
use crate::reachability::{Reachability, Target};
use crate::report::Choice;

pub(crate) struct ConstEFSynth {
    pub ignoring_consistency: Reachability,
    respecting_consistency: Reachability,
}

impl ConstEFSynth {
    pub fn new(problem: &Problem, goals: &[GoalId]) -> Self {
        let search = Reachability::new(problem, &problem.supports.possible, Target::Goals(goals.to_vec()));
        Self { ignoring_consistency: search.clone(), respecting_consistency: search }
    }

    /// Finds shortest runs, at the price of more states.
    pub fn breadth_first(self) -> Self {
        Self {
            ignoring_consistency: self.ignoring_consistency.breadth_first(),
            respecting_consistency: self.respecting_consistency.breadth_first(),
        }
    }

    /// Gives each of the two searches `quota` more expansions, and records what they prove. Returns the limit on states
    /// or memory that one met.
    pub fn run(
        &mut self,
        graph: &mut Graph,
        problem: &Problem,
        const_synth: &mut ConstSynth,
        known: &mut Knowledge,
        quota: usize,
    ) -> Result<Option<LimitReached>, Interruption> {
        let (goals, mut limit) = (known.goals(), None);
        let (consistent, safe) = (const_synth.good(graph, ROOT)?, const_synth.safe(graph, ROOT)?);
        known.deduce(graph.space(), problem.without_picks())?;
        for (search, respects) in [(&mut self.ignoring_consistency, false), (&mut self.respecting_consistency, true)] {
            let mut open = Vec::new();
            for &goal in &goals {
                let undecided = known.open(graph.space(), Question::Goal(goal))?;
                search.narrow(graph, goal.index(), undecided)?;
                open.push(undecided);
            }
            if open.iter().all(|&open| open == SetId::NONE) {
                break;
            }
            let start = if respects { graph.space().minus(consistent, safe)? } else { SetId::ALL };
            graph.set_quota(quota);
            note_limit(search.run_from(graph, problem, start, respects.then_some(&mut *const_synth)), &mut limit)?;
            for (&goal, open) in goals.iter().zip(open) {
                let found = search.found[goal.index()];
                let holds = if respects { found } else { graph.space().and(found, safe)? };
                let missed = graph.space().minus(open, found)?;
                let fails = search.exhausted(graph, missed)?;
                known.learn(graph.space(), Question::Goal(goal), Proved { holds, fails })?;
                if !respects {
                    known.learn(graph.space(), Question::Reachable(goal), Proved { holds: found, fails })?;
                }
            }
        }
        Ok(limit)
    }

    /// Where a goal is proved to hold by what the searches have found, even if they were cut off.
    pub fn found(&self, graph: &mut Graph, const_synth: &ConstSynth, goal: GoalId) -> Result<SetId, LimitReached> {
        let safe = const_synth.safe(graph, ROOT)?;
        let found = graph.space().and(self.ignoring_consistency.found[goal.index()], safe)?;
        graph.space().or(found, self.respecting_consistency.found[goal.index()])
    }

    /// A run that an implementation can follow to a goal, at a valuation where the goal was proved to hold.
    pub fn run_to(&self, graph: &Graph, goal: GoalId, valuation: &[Rational]) -> Option<Vec<Choice>> {
        [&self.respecting_consistency, &self.ignoring_consistency].into_iter().find_map(|search| {
            let mut hits = search.hits.iter().filter(|hit| hit.target == goal.index());
            Some(search.path(graph, hits.find(|hit| graph.space_ref().holds_at(hit.valuations, valuation))?.arrival))
        })
    }
}
