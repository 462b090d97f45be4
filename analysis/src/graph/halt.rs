use pipta_zones::{SetId, Stop};

use super::{Graph, NodeId};
use crate::network::Failure;
use crate::{ModelError, Run, RuntimeError, Valuation};

/// Why a search cannot go on.
#[derive(Debug)]
pub(crate) enum Halt {
    /// Its turn is over. It can be resumed.
    Quota,
    Stop(Stop),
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

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

/// Why an analysis ends before its answers are exact.
pub(crate) enum Abort {
    Stop(Stop),
    Error(ModelError),
}

impl From<Stop> for Abort {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

impl Graph {
    /// Gives a run-time error its run. `fixed` is the valuation that this graph was made for, if any.
    pub fn abort(&self, halt: Halt, fixed: Option<&Valuation>) -> Abort {
        match halt {
            Halt::Quota => Abort::Stop(Stop::States),
            Halt::Stop(stop) => Abort::Stop(stop),
            Halt::Error(crash) => {
                let valuation = fixed.cloned().unwrap_or_else(|| self.witness(crash.valuations));
                let Failure { kind, site } = crash.failure;
                let run = Run::along(valuation, self.path(crash.node));
                Abort::Error(ModelError::Runtime(RuntimeError { kind, site, run }.into()))
            }
        }
    }
}
