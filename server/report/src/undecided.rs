//! The diagnostic for a question that a limit left open, and the advice that goes with it.

use pipta_analysis::Answer;
use pipta_polyhedra::LimitReached;
use pipta_syntax::{Diagnostic, Severity, Span};

use crate::codes;

/// Who reads a message, which decides what a limit is called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Audience {
    Terminal,
    Editor,
}

impl Audience {
    /// How to get further than `stop`.
    pub fn advice(self, stop: LimitReached) -> &'static str {
        match (self, stop) {
            (Self::Terminal, LimitReached::Time) => "Raise --timeout, or bound the parameters with `assume`.",
            (Self::Terminal, LimitReached::States) => "Raise --max-states, or bound the parameters with `assume`.",
            (Self::Terminal, LimitReached::Memory | LimitReached::Heap) => {
                "Raise --max-memory, or bound the parameters with `assume`."
            }
            (Self::Editor, LimitReached::Time) => {
                "Raise pipta.analysis.timeout, or bound the parameters with `assume`."
            }
            (Self::Editor, LimitReached::States) => {
                "Raise pipta.analysis.maxStates, or bound the parameters with `assume`."
            }
            (Self::Editor, LimitReached::Memory | LimitReached::Heap) => {
                "Raise pipta.analysis.maxMemory, or bound the parameters with `assume`."
            }
            (_, LimitReached::Cancelled) => "Let the analysis run for longer, or bound the parameters with `assume`.",
        }
    }
}

/// Why a search ended early.
#[derive(Clone, Copy)]
pub(crate) struct Stopped {
    pub(crate) stop: LimitReached,
    pub(crate) audience: Audience,
    pub(crate) errors_possible: bool,
}

impl Stopped {
    /// `proved` is the answer in words.
    pub(crate) fn undecided(self, span: Span, question: &str, answer: &Answer, proved: &str) -> Diagnostic {
        let nothing = answer.holds.region.is_empty() && answer.fails.region.is_empty();
        let proved = if nothing { "nothing is proved yet".to_owned() } else { format!("proved so far: {proved}") };
        let message = format!("{question} is undecided, as {}; {proved}", self.stop);
        let errors = if self.errors_possible { "Run-time errors are not ruled out yet. " } else { "" };
        let help = Some(format!("{errors}{}", self.audience.advice(self.stop)));
        Diagnostic { help, ..Diagnostic::new(&codes::UNDECIDED, Severity::Information, span, message) }
    }
}
