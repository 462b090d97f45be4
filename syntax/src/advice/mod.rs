//! Diagnostics on names whose fixes need the types: unknown names, unused names and suspect labels.

mod declare;
pub mod lints;
pub mod unknown;
