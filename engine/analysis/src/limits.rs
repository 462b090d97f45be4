use std::time::{Duration, Instant};

use pipta_polyhedra::{Budget, Cancel};

/// State numbers have 31 bits.
const MAX_STATES: usize = 1 << 30;

/// Where a search gives up and returns what it has proved. The default has no limit, and may never end.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    pub timeout: Option<Duration>,
    pub max_states: Option<usize>,
    /// In bytes.
    pub max_memory: Option<usize>,
    pub cancel: Cancel,
    /// Expansions per question in the first round. Tests shorten it, so that searches take turns on small models too.
    pub first_round: Option<usize>,
}

/// [`Limits`] once the clock has started.
#[derive(Clone)]
pub(crate) struct Allowance {
    pub budget: Budget,
    pub states: usize,
    pub bytes: usize,
    pub first_round: Option<usize>,
    deadline: Option<Instant>,
    cancel: Cancel,
}

impl Limits {
    /// Starts the clock, for geometry outside a search.
    pub fn budget(&self) -> Budget {
        self.start().budget
    }

    pub(crate) fn start(&self) -> Allowance {
        let deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Allowance {
            budget: Budget::new(deadline, self.cancel.clone()),
            states: self.max_states.unwrap_or(MAX_STATES).min(MAX_STATES),
            bytes: self.max_memory.unwrap_or(usize::MAX),
            first_round: self.first_round,
            deadline,
            cancel: self.cancel.clone(),
        }
    }
}

impl Allowance {
    /// A little more time, to write down and explain what is already proved.
    pub fn with_grace(&self) -> Self {
        let deadline = self.deadline.map(|deadline| deadline.max(Instant::now() + Duration::from_millis(300)));
        Self { budget: Budget::new(deadline, self.cancel.clone()), deadline, ..self.clone() }
    }

    pub fn with_at_most(&self, states: usize) -> Self {
        Self { states: self.states.min(states), ..self.clone() }
    }

    pub fn without_state_limit(&self) -> Self {
        Self { states: MAX_STATES, ..self.clone() }
    }

    /// For a graph that lives beside others, which take `used` bytes.
    pub fn beside(&self, used: usize) -> Self {
        Self { bytes: self.bytes.saturating_sub(used), ..self.clone() }
    }
}
