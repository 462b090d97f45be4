//! Several questions about one zone graph, answered in rounds so that an endless search holds up no other.

use pipta_model::GoalId;
use pipta_polyhedra::{LimitReached, Rational, SetId};

use crate::const_ef_synth::ConstEFSynth;
use crate::const_synth::ConstSynth;
use crate::graph::{Graph, ROOT};
use crate::interruption::{Interruption, note_limit};
use crate::problem::Problem;
use crate::question::{Knowledge, Proved, Question};
use crate::reachability::{Reachability, Target};
use crate::report::Choice;

pub(crate) struct Search {
    /// What is proved of the graph's variant.
    pub known: Knowledge,
    /// Follows every listed outcome, and so meets every run-time error.
    pub exploration: Reachability,
    pub const_synth: ConstSynth,
    pub const_ef_synth: ConstEFSynth,
}

impl Search {
    /// A goal needs [`Question::Consistency`] among the questions.
    pub fn new(problem: &Problem, questions: impl IntoIterator<Item = Question>) -> Self {
        let known = Knowledge::new(questions);
        let (goals, const_synth) = (known.goals(), ConstSynth::new(problem, &problem.faults));
        Self {
            known,
            exploration: Reachability::new(problem, &problem.supports.listed, Target::Everything),
            const_synth: if goals.is_empty() { const_synth } else { const_synth.tracking_faults() },
            const_ef_synth: ConstEFSynth::new(problem, &goals),
        }
    }

    /// Finds shortest runs to goals.
    pub fn breadth_first(self) -> Self {
        Self { const_ef_synth: self.const_ef_synth.breadth_first(), ..self }
    }

    /// Gives each question that is open `quota` more expansions. Returns the limit on states or memory that one met.
    pub fn round(
        &mut self,
        graph: &mut Graph,
        problem: &Problem,
        quota: usize,
    ) -> Result<Option<LimitReached>, Interruption> {
        let Self { known, exploration, const_synth, const_ef_synth } = self;
        let mut limit = None;
        if known.open(graph.space(), Question::ErrorFreedom)? != SetId::NONE {
            let mut error_free = SetId::ALL;
            if problem.errors_possible {
                graph.set_quota(quota);
                note_limit(exploration.run(graph, problem), &mut limit)?;
                error_free = exploration.exhausted(graph, SetId::ALL)?;
            }
            known.learn(graph.space(), Question::ErrorFreedom, Proved::holds(error_free))?;
        }

        graph.set_quota(quota);
        const_synth.forget(graph, known.get(Question::Consistency).fails)?;
        note_limit(const_synth.run(graph, problem), &mut limit)?;
        const_synth.settle(graph, problem)?;
        let proved = Proved { holds: const_synth.good(graph, ROOT)?, fails: const_synth.bad(ROOT) };
        known.learn(graph.space(), Question::Consistency, proved)?;

        if !known.goals().is_empty() {
            limit = const_ef_synth.run(graph, problem, const_synth, known, quota)?.or(limit);
        }
        Ok(limit)
    }

    /// Keeps what a round had found when time ran out. The search cannot go on after that.
    pub fn salvage(&mut self, graph: &mut Graph) -> Result<(), LimitReached> {
        self.known.learn(graph.space(), Question::Consistency, Proved::fails(self.const_synth.bad(ROOT)))?;
        for goal in self.known.goals() {
            let found = self.const_ef_synth.found(graph, &self.const_synth, goal)?;
            self.known.learn(graph.space(), Question::Goal(goal), Proved::holds(found))?;
        }
        Ok(())
    }

    /// A run to a goal that an implementation can follow at a valuation, if this search found one.
    pub fn run_to(&self, graph: &Graph, goal: GoalId, valuation: &[Rational]) -> Option<Vec<Choice>> {
        let holds = graph.space_ref().holds_at(self.known.get(Question::Goal(goal)).holds, valuation);
        self.const_ef_synth.run_to(graph, goal, valuation).filter(|_| holds)
    }
}
