//! Holds the engine to known answers, and to a naive reference on random networks.
//!
//! `PIPTA_CASES` sets how many networks are tried and `PIPTA_SEED` the first seed. A long run:
//!
//! ```text
//! PIPTA_CASES=100000 cargo test --profile long -p pipta-analysis --test verification
//! ```
//!
//! Searches are limited by states and never by time, so a failure repeats. It prints its seed and a shrunk model.

/// Fails the property with a message, whose text up to the first colon names the kind of failure.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            return Err(format!($($message)+));
        }
    };
}

mod answers;
mod case;
mod examples;
mod faults;
mod implementations;
mod limits;
mod lints;
mod loops;
mod measures;
mod patterns;
mod refines;
mod runner;
mod searches;
mod synthesis;
mod timelines;
mod variety;
mod varying;
mod whole;
mod written;
mod zone_graphs;
