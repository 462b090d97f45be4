use pipta_polyhedra::{LimitReached, SetId};

use super::{Graph, NodeId};
use crate::network::Failure;
use crate::{ModelError, Run, RuntimeError, Valuation};

/// Why a search cannot go on.
#[derive(Debug)]
pub(crate) enum Halt {
    /// Its turn is over. It can be resumed.
    Quota,
    LimitReached(LimitReached),
    Error(Box<Crash>),
}

/// A run-time error, with where the graph met it.
#[derive(Debug)]
pub(crate) struct Crash {
    pub failure: Failure,
    pub node: NodeId,
    pub valuations: SetId,
}

/// Whether a search ran to its end, rather than out of its quota.
pub(crate) fn completed(result: Result<(), Halt>) -> Result<bool, Halt> {
    match result {
        Ok(()) => Ok(true),
        Err(Halt::Quota) => Ok(false),
        Err(halt) => Err(halt),
    }
}

impl From<LimitReached> for Halt {
    fn from(stop: LimitReached) -> Self {
        Self::LimitReached(stop)
    }
}

/// Why an analysis ends before its answers are exact.
pub(crate) enum Abort {
    LimitReached(LimitReached),
    Error(ModelError),
}

impl From<LimitReached> for Abort {
    fn from(stop: LimitReached) -> Self {
        Self::LimitReached(stop)
    }
}

impl Graph {
    /// Gives a run-time error its run. `fixed` is the valuation that this graph was made for, if any.
    pub fn abort(&self, halt: Halt, fixed: Option<&Valuation>) -> Abort {
        match halt {
            Halt::Quota => Abort::LimitReached(LimitReached::States),
            Halt::LimitReached(stop) => Abort::LimitReached(stop),
            Halt::Error(crash) => {
                let valuation = fixed.cloned().unwrap_or_else(|| self.witness(crash.valuations));
                let Failure { kind, site } = crash.failure;
                let run = Run::along(valuation, self.path(crash.node));
                Abort::Error(ModelError::Runtime(RuntimeError { kind, site, run }.into()))
            }
        }
    }
}
