//! The diagnostic for a question that a limit left open: what is open, what kept the search going, and what to do.

use pipta_analysis::{Answer, Findings, Growth, Loop};
use pipta_polyhedra::LimitReached;
use pipta_syntax::{Diagnostic, Label, Severity, Span};

use crate::codes;
use crate::source::{Source, by_span};

/// How many edges of a loop are pointed at.
const MAX_LABELS: usize = 6;

/// Who reads a message, which decides what a limit is called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Audience {
    Terminal,
    Editor,
}

impl Audience {
    /// How to get further than `stop`, without a full stop.
    pub fn advice(self, stop: LimitReached) -> &'static str {
        match (self, stop) {
            (Self::Terminal, LimitReached::Time) => "Raise --timeout",
            (Self::Terminal, LimitReached::States) => "Raise --max-states",
            (Self::Terminal, LimitReached::Memory | LimitReached::Heap) => "Raise --max-memory",
            (Self::Editor, LimitReached::Time) => "Raise pipta.analysis.timeout",
            (Self::Editor, LimitReached::States) => "Raise pipta.analysis.maxStates",
            (Self::Editor, LimitReached::Memory | LimitReached::Heap) => "Raise pipta.analysis.maxMemory",
            (_, LimitReached::Cancelled) => "Let the analysis run for longer",
        }
    }
}

/// Why a search ended early.
#[derive(Clone, Copy)]
pub(crate) struct Stopped<'a> {
    pub(crate) stop: LimitReached,
    pub(crate) audience: Audience,
    pub(crate) source: &'a Source<'a>,
    pub(crate) findings: &'a Findings,
}

/// The search was given up before any limit, since a counter would have kept it going past all of them.
pub fn is_given_up(findings: &Findings) -> bool {
    matches!(findings.endless, Some(Loop { growth: Some(Growth::Variable { unchecked: true, .. }), .. }))
}

impl Stopped<'_> {
    /// `proved` is the answer in words.
    pub(crate) fn undecided(self, span: Span, question: &str, answer: &Answer, proved: &str) -> Diagnostic {
        let nothing = answer.holds.region.is_empty() && answer.fails.region.is_empty();
        let proved = match () {
            () if !nothing => format!("proved so far: {proved}"),
            () if self.findings.errors_possible => "run-time errors are not ruled out".to_owned(),
            () => "nothing is proved yet".to_owned(),
        };
        self.explained(span, format!("{question} is undecided, as {}; {proved}", self.reason()))
    }

    /// For a goal that a run meets.
    pub(crate) fn met(self, span: Span, goal: &str) -> Diagnostic {
        self.explained(span, format!("{goal} was met, but run-time errors are not ruled out, as {}", self.reason()))
    }

    fn reason(self) -> String {
        match self.findings.endless.as_ref().and_then(|endless| endless.growth) {
            Some(growth @ Growth::Variable { unchecked: true, .. }) => {
                format!("{} keeps the search open", self.name(growth))
            }
            _ => self.stop.to_string(),
        }
    }

    fn name(self, growth: Growth) -> String {
        let map = self.source.map;
        let named = match growth {
            Growth::Clock(clock) => map.clock(clock),
            Growth::Variable { variable, .. } => map.variable(variable),
        };
        format!("`{}`", map.display(named))
    }

    fn explained(self, span: Span, message: String) -> Diagnostic {
        let Self { source, findings, .. } = self;
        let (mut help, mut labels) = (Vec::new(), Vec::new());
        if let Some(open) = findings.open.as_ref().filter(|open| !open.description.is_everything()) {
            help.push(format!("Still open: {}.", source.words.set(open)));
        }
        let growth = findings.endless.as_ref().and_then(|endless| endless.growth);
        match (&findings.endless, growth) {
            (_, Some(growth @ Growth::Variable { site, .. })) => {
                let (span, name) = (source.map.site(site), self.name(growth));
                help.push(format!(
                    "The update on {} takes {name} to a new value again and again.",
                    source.lines([span])
                ));
                labels.push(Label { span, message: format!("this update of {name} keeps the search going") });
            }
            (Some(endless), _) => {
                let spans: Vec<_> =
                    by_span(&endless.edges, |&&edge| source.map.edge(edge).head).into_keys().take(MAX_LABELS).collect();
                let news = growth.map_or("shifts the clocks against one another".into(), |growth| {
                    format!("takes {} further", self.name(growth))
                });
                help.push(format!("Each round of the loop on {} {news}.", source.lines(spans.iter().copied())));
                labels.extend(
                    spans.into_iter().map(|span| Label { span, message: "this loop keeps the search going".into() }),
                );
            }
            (None, _) => {}
        }
        if findings.errors_possible && !message.contains("not ruled out") {
            help.push("Run-time errors are not ruled out yet.".into());
        }
        let advice = self.audience.advice(self.stop);
        help.push(match growth {
            Some(growth @ Growth::Variable { .. }) if is_given_up(findings) => {
                format!("Stop {} with a guard.", self.name(growth))
            }
            Some(growth @ Growth::Variable { .. }) => {
                format!("{advice}, or stop {} sooner with a guard.", self.name(growth))
            }
            _ if source.model.parameters == source.model.whole.len() => format!("{advice}."),
            _ => {
                format!("{advice}, or bound the parameters: with `assume`, or to whole values as in `param p: 1..20;`.")
            }
        });
        Diagnostic {
            help: Some(help.join(" ")),
            labels,
            ..Diagnostic::new(&codes::UNDECIDED, Severity::Information, span, message)
        }
    }
}
