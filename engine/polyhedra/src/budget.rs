//! Limits and cancellation for computations that may not end.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Why a computation was cut short.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
pub enum LimitReached {
    #[error("the time limit was reached")]
    Time,
    #[error("the state limit was reached")]
    States,
    #[error("the memory limit was reached")]
    Memory,
    #[error("the search was interrupted")]
    Cancelled,
}

/// A flag shared by its clones, to stop a computation from another thread.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// Reading the clock costs as much as a pivot, so most checks skip it.
const CHECKS_PER_CLOCK_READING: u32 = 32;

/// State numbers have 31 bits.
const MAX_STATES: usize = 1 << 30;

/// The time, states and memory that a computation may use.
#[derive(Debug)]
pub struct Budget {
    states: usize,
    bytes: usize,
    deadline: Option<Instant>,
    cancel: Cancel,
    checks_to_skip: AtomicU32,
    /// How many more checks may pass, if they are counted.
    fuel: Option<AtomicU32>,
}

impl Budget {
    pub fn new(deadline: Option<Instant>, cancel: Cancel) -> Self {
        Self { states: MAX_STATES, bytes: usize::MAX, deadline, cancel, checks_to_skip: AtomicU32::new(0), fuel: None }
    }

    pub fn unlimited() -> Self {
        Self::new(None, Cancel::default())
    }

    pub fn states(&self) -> usize {
        self.states
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn with_states(&self, at_most: usize) -> Self {
        Self { states: self.states.min(at_most), ..self.clone() }
    }

    pub fn without_state_limit(&self) -> Self {
        Self { states: MAX_STATES, ..self.clone() }
    }

    pub fn with_bytes(&self, at_most: usize) -> Self {
        Self { bytes: self.bytes.min(at_most), ..self.clone() }
    }

    /// For a graph that lives beside others, which take `used` bytes.
    pub fn beside(&self, used: usize) -> Self {
        self.with_bytes(self.bytes.saturating_sub(used))
    }

    /// A little more time, to write down and explain what is already proved.
    pub fn with_grace(&self) -> Self {
        let deadline = self.deadline.map(|deadline| deadline.max(Instant::now() + Duration::from_millis(300)));
        Self { deadline, ..self.clone() }
    }

    /// The same budget, but spent after `time` at the latest.
    pub fn within(&self, time: Duration) -> Self {
        let soon = Instant::now() + time;
        Self { deadline: Some(self.deadline.map_or(soon, |deadline| deadline.min(soon))), fuel: None, ..self.clone() }
    }

    /// The same budget, but failing with [`LimitReached::States`] after so many checks. Unlike a deadline, a count of
    /// checks is a measure of work that does not depend on the machine.
    pub fn for_checks(&self, checks: u32) -> Self {
        Self { fuel: Some(AtomicU32::new(checks)), ..self.clone() }
    }

    /// A check that has failed always fails again.
    #[inline]
    pub fn check(&self) -> Result<(), LimitReached> {
        if self.cancel.is_cancelled() {
            return Err(LimitReached::Cancelled);
        }
        if let Some(fuel) = &self.fuel {
            fuel.store(fuel.load(Relaxed).checked_sub(1).ok_or(LimitReached::States)?, Relaxed);
        }
        let Some(deadline) = self.deadline else { return Ok(()) };
        let skip = match self.checks_to_skip.load(Relaxed) {
            0 if Instant::now() >= deadline => return Err(LimitReached::Time),
            0 => CHECKS_PER_CLOCK_READING,
            skip => skip,
        };
        self.checks_to_skip.store(skip - 1, Relaxed);
        Ok(())
    }

    /// As [`Self::check`], after so much work that the clock is worth reading.
    pub fn check_now(&self) -> Result<(), LimitReached> {
        self.checks_to_skip.store(0, Relaxed);
        self.check()
    }
}

impl Clone for Budget {
    fn clone(&self) -> Self {
        let fuel = self.fuel.as_ref().map(|fuel| AtomicU32::new(fuel.load(Relaxed)));
        Self { fuel, states: self.states, bytes: self.bytes, ..Self::new(self.deadline, self.cancel.clone()) }
    }
}
