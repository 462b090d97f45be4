//! The analysis of one model. Its search and its report outlive every edit that leaves the model equal.

use std::sync::Arc;
use std::time::{Duration, Instant};

use pipta_analysis::{Progress, Report};
use pipta_polyhedra::Cancel;

use crate::cache::Key;
use crate::settings::LimitSettings;
use crate::worker::JobId;

/// Partial reports are shown no faster than a person can read them, and those of a quick analysis not at all.
const PARTIAL_INTERVAL: Duration = Duration::from_millis(100);

pub(crate) struct Analysis {
    pub(crate) key: Key,
    /// The most that is known so far.
    pub(crate) report: Option<Arc<Report>>,
    /// States explored for the present text: none where the report was reused.
    pub(crate) explored: usize,
    /// The limits that replace the settings' after "analyse for longer".
    pub(crate) limits: Option<LimitSettings>,
    pub(crate) phase: Phase,
    pub(crate) room: Room,
}

/// All documents share the memory, so one search may meet the limit because of others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Room {
    Free,
    /// Another search has run beside this one, or much of the memory was taken when this one began.
    Shared,
    /// The search met the limit in shared memory, and gets one more try when no other is running.
    Cleared,
}

pub(crate) enum Phase {
    /// Nobody has asked for an analysis.
    Idle,
    /// The search is to start at this time, or as soon after as there is room.
    Due(Instant),
    Running(Search),
    /// Finished, at a limit, or stopped by the user.
    Ended,
    Panicked(String),
}

/// A running search, which is cancelled when dropped.
pub(crate) struct Search {
    job: JobId,
    cancel: Cancel,
    /// The latest partial report, if it has not been shown, and when it may be.
    unshown: Option<Arc<Report>>,
    quiet_until: Instant,
}

impl Search {
    pub(crate) fn new(job: JobId, cancel: Cancel) -> Self {
        Self { job, cancel, unshown: None, quiet_until: Instant::now() + PARTIAL_INTERVAL }
    }
}

impl Drop for Search {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

impl Analysis {
    pub(crate) fn new(key: Key, report: Option<Arc<Report>>) -> Self {
        let phase = if report.is_some() { Phase::Ended } else { Phase::Idle };
        Self { key, report, explored: 0, limits: None, phase, room: Room::Free }
    }

    pub(crate) fn job(&self) -> Option<JobId> {
        match &self.phase {
            Phase::Running(search) => Some(search.job),
            _ => None,
        }
    }

    /// Running, and not told to stop.
    pub(crate) fn is_searching(&self) -> bool {
        matches!(&self.phase, Phase::Running(search) if !search.cancel.is_cancelled())
    }

    fn is_finished(&self) -> bool {
        self.report.as_ref().is_some_and(|report| report.progress == Progress::Finished)
    }

    /// Asks for a new search, in place of any that is running, unless there is nothing left to find.
    pub(crate) fn restart(&mut self) {
        if !self.is_finished() {
            self.phase = Phase::Due(Instant::now());
        }
    }

    /// Cancels a running search and queues it again, so that another document can have its turn.
    pub(crate) fn suspend(&mut self) {
        if self.is_searching() {
            self.restart();
        }
    }

    /// A running search still hands in what it has proved.
    pub(crate) fn stop(&mut self) {
        match &self.phase {
            Phase::Running(search) => search.cancel.cancel(),
            Phase::Due(_) => self.phase = Phase::Ended,
            Phase::Idle | Phase::Ended | Phase::Panicked(_) => {}
        }
    }

    pub(crate) fn hold_partial(&mut self, report: Arc<Report>) {
        if let Phase::Running(search) = &mut self.phase {
            search.unshown = Some(report);
        }
    }

    pub(crate) fn partial_due(&self) -> Option<Instant> {
        let Phase::Running(search) = &self.phase else { return None };
        search.unshown.as_ref().map(|_| search.quiet_until)
    }

    /// Takes on the partial report that was held back, if there is one and it is due.
    pub(crate) fn release_partial(&mut self, now: Instant) -> bool {
        let Phase::Running(search) = &mut self.phase else { return false };
        let Some(report) = search.unshown.take_if(|_| search.quiet_until <= now) else { return false };
        search.quiet_until = now + PARTIAL_INTERVAL;
        self.learn(report);
        true
    }

    /// A search that starts over must not take back what an earlier one showed.
    pub(crate) fn learn(&mut self, report: Arc<Report>) {
        self.explored = report.statistics.explored;
        let behind = self.report.as_ref().is_some_and(|known| known.statistics.states > report.statistics.states);
        match &mut self.report {
            Some(known) if behind && report.progress != Progress::Finished => {
                Arc::make_mut(known).progress = report.progress;
            }
            known => *known = Some(report),
        }
    }
}
