//! Runs that go round a cycle many times, at one valuation.
//!
//! If one round of a cycle takes a zone to itself with some clocks advanced, and does so again many rounds later, then
//! it does so in between, since a round is a convex relation. The search jumps over those rounds, to just before the
//! next bound of such a clock, and cycles of jumps are jumped over in turn. After Bozga, Iosif and Konečný, "Fast
//! acceleration of ultimately periodic relations" (2010).
//!
//! Every run that is found is a run of the model. Some may be missed, so a search that finds none proves nothing.

mod rounds;
mod search;
mod trace;

pub(crate) use search::{Aim, Moment, along, find_run};
