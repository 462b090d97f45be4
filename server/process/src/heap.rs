//! How much memory the process holds.

use std::alloc::System;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use cap::Cap;

/// Only counts: an allocation that failed would abort the process, so the searches read the count and stop themselves.
#[global_allocator]
static ALLOCATOR: Cap<System> = Cap::new(System, usize::MAX);

/// Less freed memory than this is not worth handing back to the system.
const SLACK: usize = 2 << 20;

/// The bytes that all threads have allocated and not yet freed.
pub fn allocated() -> usize {
    ALLOCATOR.allocated()
}

/// As [`allocated`], for work that must keep to `limit`. The count says how large the process is only if freed memory
/// goes back to the system, so that is seen to whenever the count has fallen by a sixteenth of the limit.
pub(crate) fn count(limit: usize) -> usize {
    static HIGHEST: AtomicUsize = AtomicUsize::new(0);
    let (now, highest) = (allocated(), HIGHEST.load(Relaxed));
    let has_fallen = highest.saturating_sub(now) > SLACK.max(limit / 16);
    if has_fallen || now > highest {
        HIGHEST.store(now, Relaxed);
    }
    if has_fallen || highest == 0 {
        hand_back();
    }
    now
}

/// glibc keeps what a thread frees for that thread, so each search in turn could add its peak to the process.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn hand_back() {
    use std::ffi::c_int;

    // SAFETY: these are the signatures in `malloc.h`. Both functions take any values, and lock the allocator.
    #[expect(unsafe_code)]
    unsafe extern "C" {
        safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
        safe fn malloc_trim(pad: usize) -> c_int;
    }
    const M_TRIM_THRESHOLD: c_int = -1;
    const M_MMAP_THRESHOLD: c_int = -3;
    // Left alone, these grow to 64 and 32 MiB, and `malloc_trim` does not reach what they keep.
    mallopt(M_TRIM_THRESHOLD, SLACK as c_int);
    mallopt(M_MMAP_THRESHOLD, SLACK as c_int);
    malloc_trim(0);
}

/// Other allocators are left to their own habits.
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn hand_back() {}
