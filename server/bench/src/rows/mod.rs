//! One table for each target.

mod design;
mod editor;
mod peers;
mod prism;
mod scaling;

use anyhow::Result;

use crate::outside::{IMITATOR, TCHECKER};
use crate::settings::Bench;
use crate::table::Table;
pub use scaling::{PARSER, parse};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Row {
    Tchecker,
    Imitator,
    Prism,
    Hard,
    Intervals,
    Sweep,
    Typing,
    Examples,
    Reuse,
    Parsing,
    Idle,
    Cancel,
    Growth,
}

impl Row {
    /// Whether it needs no other tool's models.
    pub fn is_own(self) -> bool {
        !matches!(self, Self::Tchecker | Self::Imitator | Self::Prism | Self::Hard | Self::Intervals)
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Tchecker => "Against TChecker",
            Self::Imitator => "Against IMITATOR",
            Self::Prism => "Against PRISM",
            Self::Hard => "Models that are hard for IMITATOR",
            Self::Intervals => "The cost of consistency",
            Self::Sweep => "Open parameters against a sweep",
            Self::Typing => "Typing in a 2,000-line model",
            Self::Examples => "From edit to verdict in the paper's examples",
            Self::Reuse => "Edits in Fischer's protocol with 8 processes",
            Self::Parsing => "Parsing and checking ten times the text",
            Self::Idle => "An idle server",
            Self::Cancel => "Cancelling a search",
            Self::Growth => "Growth with the number of Fischer processes",
        }
    }

    pub fn measure(self, bench: &Bench, table: &mut Table) -> Result<()> {
        match self {
            Self::Tchecker => peers::speed(bench, table, &TCHECKER, &peers::AGAINST_TCHECKER),
            Self::Imitator => peers::speed(bench, table, &IMITATOR, &peers::AGAINST_IMITATOR),
            Self::Prism => prism::speed(bench, table),
            Self::Hard => peers::hard(bench, table),
            Self::Intervals => peers::intervals(bench, table),
            Self::Sweep => design::sweep(bench, table),
            Self::Typing => editor::typing(bench, table),
            Self::Examples => editor::examples(bench, table),
            Self::Reuse => editor::reuse(bench, table),
            Self::Parsing => scaling::parsing(bench, table),
            Self::Idle => editor::idle(bench, table),
            Self::Cancel => editor::cancel(bench, table),
            Self::Growth => scaling::growth(bench, table),
        }
    }
}
