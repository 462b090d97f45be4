use std::time::{Duration, Instant};

use pipta_model::QuestionId;
use pipta_polyhedra::{Budget, Cancel, HeapLimit};

/// Where a search gives up and returns what it has proved. The default has no limit, and may never end.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    pub timeout: Option<Duration>,
    pub max_states: Option<usize>,
    /// In bytes, by the searches' own estimates.
    pub max_memory: Option<usize>,
    pub heap: Option<HeapLimit>,
    pub cancel: Cancel,
    /// The questions to answer besides consistency, if not all. The others keep an answer that claims nothing.
    pub only: Option<Vec<QuestionId>>,
    /// The share of the valuations at which a requirement must be decided before boxes are no longer split, if not 0.99.
    pub coverage: Option<f64>,
    /// Expansions per question in the first round. Tests shorten it, so that searches take turns on small models too.
    pub first_round: Option<usize>,
    /// For tests: the name of one method, which gets one round without the main search.
    pub alone: Option<&'static str>,
}

impl Limits {
    pub fn asks(&self, question: QuestionId) -> bool {
        self.only.as_ref().is_none_or(|only| only.contains(&question))
    }

    pub fn coverage(&self) -> f64 {
        self.coverage.unwrap_or(0.99)
    }

    /// Starts the clock.
    pub fn budget(&self) -> Budget {
        let deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let budget = Budget::new(deadline, self.cancel.clone())
            .with_states(self.max_states.unwrap_or(usize::MAX))
            .with_bytes(self.max_memory.unwrap_or(usize::MAX));
        self.heap.iter().fold(budget, |budget, heap| budget.with_heap(*heap))
    }
}
