//! Answers in the user's terms: diagnostics, words, JSON, SARIF and model text. The command line and the editor share
//! all of it.

pub(crate) mod codes;
mod errors;
mod faults;
mod goals;
pub(crate) mod implementation;
pub(crate) mod json;
mod lints;
mod removal;
mod runs;
pub(crate) mod sarif;
mod words;

use std::collections::BTreeMap;

use pipta_analysis::{Answer, Progress};
use pipta_model::Model;
use pipta_polyhedra::LimitReached;
use pipta_syntax::{ColumnUnit, Diagnostic, LineIndex, Lowered, Names, Severity, SourceMap, Span};

pub(crate) use self::goals::reason;
pub(crate) use self::words::{
    Words, class_name, count, interval, kind_name, list, severity_name, stop_text, verdict_name,
};
use crate::snapshot::Snapshot;

/// Who reads a message, which decides what a limit is called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Audience {
    Terminal,
    Editor,
}

impl Audience {
    /// How to get further than `stop`.
    pub(crate) fn advice(self, stop: LimitReached) -> &'static str {
        match (self, stop) {
            (Self::Terminal, LimitReached::Time) => "Raise --timeout, or bound the parameters with `assume`.",
            (Self::Terminal, LimitReached::States) => "Raise --max-states, or bound the parameters with `assume`.",
            (Self::Terminal, LimitReached::Memory) => "Raise --max-memory, or bound the parameters with `assume`.",
            (Self::Editor, LimitReached::Time) => {
                "Raise pipta.analysis.timeout, or bound the parameters with `assume`."
            }
            (Self::Editor, LimitReached::States) => {
                "Raise pipta.analysis.maxStates, or bound the parameters with `assume`."
            }
            (Self::Editor, LimitReached::Memory) => {
                "Raise pipta.analysis.maxMemory, or bound the parameters with `assume`."
            }
            (_, LimitReached::Cancelled) => "Let the analysis run for longer, or bound the parameters with `assume`.",
        }
    }
}

/// What the snapshot's report says, in order of position; nothing if it has none.
pub(crate) fn diagnostics(snapshot: &Snapshot, audience: Audience) -> Vec<Diagnostic> {
    let Some((lowered, report)) = snapshot.analysed() else { return Vec::new() };
    let source = Source::new(snapshot, lowered);
    let findings = match &report.findings {
        Ok(findings) => findings,
        Err(error) => return vec![source.model_error(error)],
    };
    let stop = match report.progress {
        Progress::Stopped(stop) => Some(Stopped { stop, audience, errors_possible: findings.errors_possible }),
        Progress::Running | Progress::Finished => None,
    };
    let removal = removal::Removal::new(&source);
    let mut diagnostics = faults::diagnostics(&source, findings, stop, &removal);
    diagnostics.extend(goals::diagnostics(&source, findings, stop));
    diagnostics.extend(lints::diagnostics(&source, &findings.lints, &removal));
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
    abridged(diagnostics)
}

/// Writing them all out could take far more time and memory than the search was given. The limit is for each code, so
/// that a flood of one never hides another.
fn abridged(diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    const MOST: usize = 1000;
    let mut counts = BTreeMap::<_, usize>::new();
    let kept = diagnostics.into_iter().filter_map(|diagnostic| {
        let code = diagnostic.code.name;
        let count = counts.entry(code).or_default();
        *count += 1;
        match count.checked_sub(MOST + 1) {
            None => Some(diagnostic),
            Some(0) => Some(Diagnostic::left_out(diagnostic.span, format!("`{code}` is reported only {MOST} times"))),
            Some(_) => None,
        }
    });
    kept.collect()
}

/// A model with the text that it came from.
pub(crate) struct Source<'a> {
    text: &'a str,
    lines: &'a LineIndex,
    names: &'a Names,
    model: &'a Model,
    map: &'a SourceMap,
    words: Words<'a>,
}

impl<'a> Source<'a> {
    pub(crate) fn new(snapshot: &'a Snapshot, lowered: &'a Lowered) -> Self {
        let (text, lines) = (&*snapshot.text, &*snapshot.lines);
        Self {
            text,
            lines,
            names: &snapshot.checked.names,
            model: &lowered.model,
            map: &lowered.map,
            words: Words::new(lowered),
        }
    }

    /// "line 9" or "lines 9 and 12".
    fn lines(&self, spans: impl IntoIterator<Item = Span>) -> String {
        let mut lines: Vec<_> = spans.into_iter().map(|span| self.lines.line(span.start) + 1).collect();
        lines.sort_unstable();
        lines.dedup();
        format!("{} {}", if lines.len() == 1 { "line" } else { "lines" }, words::list(&lines))
    }

    /// Where a diagnostic about the whole model goes.
    fn anywhere(&self) -> Span {
        self.map.automata.first().map_or(Span::default(), |automaton| automaton.span)
    }
}

/// Both count from 1, and the column in characters.
pub(crate) fn line_and_column(lines: &LineIndex, offset: u32) -> (u32, u32) {
    let position = lines.position(offset, ColumnUnit::Chars);
    (position.line + 1, position.column + 1)
}

/// A family or a `for` gives one piece of text many ids; it gets one diagnostic.
fn by_span<T>(items: impl IntoIterator<Item = T>, span: impl Fn(&T) -> Span) -> BTreeMap<Span, Vec<T>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    items.into_iter().for_each(|item| groups.entry(span(&item)).or_default().push(item));
    groups
}

/// Why a search ended early.
#[derive(Clone, Copy)]
struct Stopped {
    stop: LimitReached,
    audience: Audience,
    errors_possible: bool,
}

impl Stopped {
    /// `proved` is the answer in words.
    fn undecided(self, span: Span, question: &str, answer: &Answer, proved: &str) -> Diagnostic {
        let nothing = answer.holds.region.is_empty() && answer.fails.region.is_empty();
        let proved = if nothing { "nothing is proved yet".to_owned() } else { format!("proved so far: {proved}") };
        let message = format!("{question} is undecided, as {}; {proved}", stop_text(self.stop));
        let errors = if self.errors_possible { "Run-time errors are not ruled out yet. " } else { "" };
        let help = Some(format!("{errors}{}", self.audience.advice(self.stop)));
        Diagnostic { help, ..Diagnostic::new(&codes::UNDECIDED, Severity::Information, span, message) }
    }
}
