//! How much of the machine an analysis may take.

use std::time::Duration;

use pipta_analysis::Limits;
use pipta_polyhedra::HeapLimit;

use crate::heap;

pub const MIB: usize = 1 << 20;

/// Half of the memory that this process may use, in MiB; 2 GiB where the system does not say.
pub fn spare_memory() -> usize {
    let number_after = |path: &str, prefix: &str| {
        let text = std::fs::read_to_string(path).ok()?;
        text.lines().find_map(|line| line.strip_prefix(prefix))?.split_whitespace().next()?.parse::<u64>().ok()
    };
    let caps = [
        number_after("/proc/meminfo", "MemTotal:").map(|kib| kib.saturating_mul(1024)),
        number_after("/sys/fs/cgroup/memory.max", ""),
        number_after("/proc/self/limits", "Max address space"),
    ];
    caps.into_iter().flatten().min().map_or(2048, |bytes| (bytes / 2 / MIB as u64).max(1) as usize)
}

/// Limits as users give them: 0 means none.
pub fn new(seconds: f64, states: usize, mebibytes: usize) -> Limits {
    // Beyond a year a deadline is none, and far beyond it cannot be represented.
    let timeout = (seconds > 0.0 && seconds < 3.2e7).then(|| Duration::from_secs_f64(seconds));
    let max_memory = mebibytes.checked_mul(MIB).filter(|bytes| *bytes > 0);
    let heap = max_memory.map(|bytes| HeapLimit { bytes, count: heap::count });
    Limits { timeout, max_states: (states > 0).then_some(states), max_memory, heap, ..Limits::default() }
}

/// For work that nobody asked for, beside an analysis with these limits. The work may add an eighth of the limit to the
/// heap, and at least 4 MiB.
pub fn beside(analysis: &Limits, timeout: Duration) -> Limits {
    let share = analysis.max_memory.map_or(256 * MIB, |bytes| (bytes / 8).max(4 * MIB));
    let heap = analysis.heap.map(|limit| HeapLimit { bytes: limit.bytes.min(heap::allocated() + share), ..limit });
    Limits {
        timeout: Some(timeout),
        max_memory: Some(share),
        heap,
        cancel: analysis.cancel.clone(),
        ..Limits::default()
    }
}
