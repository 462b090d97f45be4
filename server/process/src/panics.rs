//! Keeps a panic to the piece of work that caused it.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The stack of a thread that checks or analyses a model; only the part in use takes memory.
pub const STACK: usize = 16 << 20;

/// Runs `work`; a panic becomes a message that names `what`.
pub fn guard<T>(what: &str, work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| message(what, &panic))
}

pub fn message(what: &str, panic: &Box<dyn Any + Send>) -> String {
    let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    format!("{what} failed because of a bug in pipta: {}", cause.unwrap_or("no details"))
}

/// A panic in one handler must not lock the others out.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
