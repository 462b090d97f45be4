//! The text of one hover, and the phrases that all hovers share.

use pipta_analysis::{Findings, Valuations};
use pipta_polyhedra::Budget;
use pipta_report::{self as report, Snapshot, Words};
use pipta_syntax::Span;

use super::markup::Markup;
use crate::exploration::{Exploration, Zones};
use crate::written;

/// Rows of a list; the rest are counted.
pub(super) const MAX_ROWS: usize = 6;

/// A hover being written. Each kind of thing adds its methods in its own file.
pub(super) struct Page<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) zones: &'a Zones,
    pub(super) markup: Markup<'a>,
    pub(super) budget: &'a Budget,
    pub(super) paragraphs: Vec<String>,
}

impl<'a> Page<'a> {
    pub(super) fn say(&mut self, paragraph: impl Into<String>) {
        self.paragraphs.push(paragraph.into());
    }

    /// `total` counts the rows that are not given too.
    pub(super) fn rows(&mut self, heading: &str, rows: impl IntoIterator<Item = String>, total: usize) {
        let mut rows: Vec<_> = rows.into_iter().take(MAX_ROWS).collect();
        rows.extend((total > rows.len()).then(|| format!("and {} more", total - rows.len())));
        let rows: String = rows.iter().map(|row| format!("\n- {row}")).collect();
        self.say(format!("{heading}{rows}").trim_start());
    }

    pub(super) fn heading(&mut self, code: &str, statement: Span) {
        self.say(self.markup.block(code));
        let documentation = self.snapshot.checked.tree.documentation(&self.snapshot.text, statement);
        self.paragraphs.extend(documentation.map(|documentation| self.markup.prose(&documentation)));
    }

    pub(super) fn code(&self, text: &str) -> String {
        self.markup.code(text)
    }

    pub(super) fn quote(&self, span: Span) -> String {
        self.code(&written::one_line(self.snapshot, span))
    }

    fn link(&self, label: &str, span: Span) -> String {
        self.markup.link(label, report::Position::new(&self.snapshot.lines, span.start))
    }

    /// `line 9`, as a link.
    pub(super) fn line(&self, span: Span) -> String {
        self.link(&format!("line {}", written::line_number(self.snapshot, span)), span)
    }

    /// `lines 9 and 12`, as links. `None` for no spans.
    pub(super) fn lines(&self, spans: impl IntoIterator<Item = Span>) -> Option<String> {
        let number = |span: Span| written::line_number(self.snapshot, span);
        let mut spans: Vec<_> = spans.into_iter().collect();
        spans.dedup_by_key(|span| number(*span));
        // The list only counts those past its first few.
        let link = |(index, span): (usize, &Span)| match index < MAX_ROWS {
            true => self.link(&number(*span).to_string(), *span),
            false => String::new(),
        };
        match spans[..] {
            [] => None,
            [only] => Some(self.line(only)),
            _ => Some(format!("lines {}", report::list(&spans.iter().enumerate().map(link).collect::<Vec<_>>()))),
        }
    }

    /// `` when `p < 2` ``, or nothing for the whole domain.
    pub(super) fn when(&self, valuations: &Valuations) -> String {
        match self.snapshot.lowered().filter(|_| !valuations.description.is_everything()) {
            Some(lowered) => format!(" when {}", self.code(&Words::new(lowered).set(valuations))),
            None => String::new(),
        }
    }

    /// Like `when`, but the whole domain is named if there are parameters.
    pub(super) fn when_or_always(&self, valuations: &Valuations) -> String {
        match self.snapshot.lowered().filter(|_| valuations.description.is_everything()) {
            Some(lowered) if lowered.model.parameters > 0 => {
                format!(" for every {}", self.every(&lowered.map.parameter_names()))
            }
            _ => self.when(valuations),
        }
    }

    fn every(&self, parameters: &[&str]) -> String {
        if let [only] = parameters { self.code(only) } else { "valuation".into() }
    }

    /// If there are none, the page says why.
    pub(super) fn findings_or_excuse(&mut self) -> Option<&'a Findings> {
        if self.snapshot.findings().is_none() {
            let failed = self.snapshot.report.is_some();
            self.say(if failed { "No verdict while the model has errors." } else { "Not analysed yet." });
        }
        self.snapshot.findings()
    }

    /// If there is none, the page says why.
    pub(super) fn exploration(&mut self) -> Option<&'a Exploration> {
        let failed = self.snapshot.report.as_ref().is_some_and(|report| report.findings.is_err());
        self.say(match self.zones {
            _ if failed || self.snapshot.lowered().is_none() => "No zones while the model has errors.",
            Zones::Ready(exploration) => return Some(exploration),
            Zones::Computing => "The zones are still being computed.",
            Zones::Unavailable => "The zones could not be computed.",
        });
        None
    }

    /// A run as a list, with the middle folded.
    pub(super) fn steps(&self, lowered: &pipta_syntax::Lowered, run: &pipta_analysis::Run) -> String {
        let source = pipta_report::Source::new(self.snapshot, lowered);
        let timeline = source.timeline(run, pipta_analysis::Sequel::State);
        let rows = source.rows(&timeline, MAX_ROWS).into_iter().filter(|row| row.span.is_some() || run.times.is_some());
        Vec::from_iter(rows.map(|row| format!("- {}", self.markup.prose(&row.sentence)))).join("\n")
    }
}

impl Exploration {
    /// For what is said of an incomplete graph.
    pub(super) fn extent(&self) -> String {
        format!("the first {} of the zone graph", report::count(self.graph.states.len(), "state"))
    }
}
