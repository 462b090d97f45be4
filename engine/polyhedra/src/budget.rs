//! Limits and cancellation for computations that may not end.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash};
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
    /// The process has allocated too much. A search meets `Memory` between two of its steps, and can go on from there.
    /// This limit is met anywhere, as `Time` is.
    #[error("the memory limit was reached")]
    Heap,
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

/// A limit on all that the process has allocated, whoever allocated it.
#[derive(Clone, Copy, Debug)]
pub struct HeapLimit {
    pub bytes: usize,
    /// Reads the allocator's count, for a limit of so many bytes.
    pub count: fn(usize) -> usize,
}

impl HeapLimit {
    fn allocated(self) -> usize {
        (self.count)(self.bytes)
    }
}

/// What a computation may allocate even if others have taken the heap up to its limit.
const LEAST_ROOM: usize = 2 << 20;

/// Where the computations that share one budget stop.
#[derive(Debug)]
struct Ceiling {
    limit: HeapLimit,
    bytes: usize,
    /// Stays set when memory is freed again.
    passed: AtomicBool,
}

impl Ceiling {
    fn new(limit: HeapLimit, bytes: usize) -> Arc<Self> {
        Arc::new(Self { limit, bytes, passed: AtomicBool::new(false) })
    }

    fn is_passed(&self) -> bool {
        if self.limit.allocated() > self.bytes {
            self.passed.store(true, Relaxed);
        }
        self.passed.load(Relaxed)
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
    /// For the searches' own estimates of their size.
    bytes: usize,
    ceiling: Option<Arc<Ceiling>>,
    deadline: Option<Instant>,
    cancel: Cancel,
    checks_to_skip: AtomicU32,
    /// How many more checks may pass, if they are counted.
    fuel: Option<AtomicU32>,
}

impl Budget {
    pub fn new(deadline: Option<Instant>, cancel: Cancel) -> Self {
        Self {
            states: MAX_STATES,
            bytes: usize::MAX,
            ceiling: None,
            deadline,
            cancel,
            checks_to_skip: AtomicU32::new(0),
            fuel: None,
        }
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

    /// The ceiling is an eighth above the limit, since the count includes capacity that is not in use, and since a
    /// search that stops at its own estimate keeps more of what it has found.
    pub fn with_heap(&self, limit: HeapLimit) -> Self {
        let usual = limit.bytes.saturating_add(limit.bytes / 8);
        let bytes = (limit.allocated() + LEAST_ROOM).clamp(usual, usual.saturating_add(2 * LEAST_ROOM));
        Self { ceiling: Some(Ceiling::new(limit, bytes)), ..self.clone() }
    }

    /// For writing down what is found: no limit but the heap's, with a little more room.
    pub fn unhurried(&self) -> Self {
        Self { ceiling: self.with_grace().ceiling, ..Self::new(None, self.cancel.clone()) }
    }

    /// Inserts into a memo table, which forgets everything rather than double to more than an eighth of the memory.
    #[inline]
    pub fn memoise<K: Hash + Eq, V, S: BuildHasher>(&self, table: &mut HashMap<K, V, S>, key: K, value: V) {
        if table.len() == table.capacity() {
            let bytes = self.ceiling.as_ref().map_or(self.bytes, |ceiling| ceiling.limit.bytes);
            if table.len() * size_of::<(K, V)>() > bytes.max(LEAST_ROOM) / 20 {
                table.clear();
            }
        }
        table.insert(key, value);
    }

    /// For a graph that lives beside others, which take `used` bytes.
    pub fn beside(&self, used: usize) -> Self {
        self.with_bytes(self.bytes.saturating_sub(used))
    }

    /// A little more time and memory, to write down and explain what is already proved.
    pub fn with_grace(&self) -> Self {
        let deadline = self.deadline.map(|deadline| deadline.max(Instant::now() + Duration::from_millis(300)));
        let ceiling = self.ceiling.as_deref().map(|Ceiling { limit, bytes, .. }| {
            Ceiling::new(*limit, limit.allocated().saturating_add(LEAST_ROOM + limit.bytes / 32).max(*bytes))
        });
        Self { deadline, ceiling, ..self.clone() }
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
        let skip = match self.checks_to_skip.load(Relaxed) {
            0 if self.ceiling.as_ref().is_some_and(|ceiling| ceiling.is_passed()) => return Err(LimitReached::Heap),
            0 if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) => return Err(LimitReached::Time),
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
        Self {
            fuel,
            states: self.states,
            bytes: self.bytes,
            ceiling: self.ceiling.clone(),
            ..Self::new(self.deadline, self.cancel.clone())
        }
    }
}
