use pipta_polyhedra::LimitReached;

use crate::report::RuntimeError;

/// Why a search cannot go on.
#[derive(Debug)]
pub(crate) enum Interruption {
    /// The search has used its share of the round, and can be resumed.
    Quota,
    Limit(LimitReached),
    Error(Box<RuntimeError>),
}

impl From<LimitReached> for Interruption {
    fn from(limit: LimitReached) -> Self {
        Self::Limit(limit)
    }
}

/// Whether a search ran to its end, rather than out of its quota.
pub(crate) fn completed(result: Result<(), Interruption>) -> Result<bool, Interruption> {
    match result {
        Err(Interruption::Quota) => Ok(false),
        result => result.map(|()| true),
    }
}

/// Notes a limit on states or memory in `limit`, and lets the caller go on with what the search proved up to it.
pub(crate) fn note_limit(
    result: Result<(), Interruption>,
    limit: &mut Option<LimitReached>,
) -> Result<(), Interruption> {
    match completed(result) {
        Err(Interruption::Limit(met @ (LimitReached::States | LimitReached::Memory))) => *limit = Some(met),
        result => _ = result?,
    }
    Ok(())
}

/// The result of a search that may fail: only the clock, the heap or the user can make that the end of the analysis.
pub(crate) fn optional<T>(result: Result<T, Interruption>) -> Result<Option<T>, LimitReached> {
    match result {
        Err(Interruption::Limit(limit @ (LimitReached::Time | LimitReached::Heap | LimitReached::Cancelled))) => {
            Err(limit)
        }
        result => Ok(result.ok()),
    }
}
