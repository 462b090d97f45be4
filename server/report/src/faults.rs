//! Diagnostics on faulty distributions, and so on consistency.

use std::cell::LazyCell;
use std::time::{Duration, Instant};

use pipta_analysis::{Cause, Fault, FaultStatus, Findings, Run, Sequel, Valuations, Verdict};
use pipta_model::{BranchId, EdgeId};
use pipta_polyhedra::{Budget, Cancel};
use pipta_syntax::{Diagnostic, Label, Severity, Span};

use crate::removal::Removal;
use crate::source::{Source, by_span};
use crate::undecided::Stopped;
use crate::{codes, words};

const MAX_LABELS: usize = 8;

pub(crate) fn diagnostics(
    source: &Source,
    findings: &Findings,
    stop: Option<Stopped>,
    removal: &Removal,
) -> Vec<Diagnostic> {
    let consistency = &findings.consistency;
    let place = |fault: &Fault| source.map.edge(fault.edge).head;
    let instances = LazyCell::new(|| by_span(source.model.edge_ids(), |edge| source.map.edge(*edge).head));
    let undecided = |span, question: &str| {
        stop.filter(|_| !consistency.exact)
            .map(|stop| stop.undecided(span, question, consistency, &source.words.consistency(consistency)))
    };
    let mut diagnostics = Vec::new();
    for (span, mut faults) in by_span(&findings.faults, |fault| place(fault)) {
        // Of the members of a family, those that matter most speak for the text.
        let gravest = faults.iter().map(|fault| gravity(&fault.status)).max();
        faults.retain(|fault| Some(gravity(&fault.status)) == gravest);
        let group = Group { source, span, instances: &instances[&span], faults };
        diagnostics.extend(match group.faults[0].status {
            FaultStatus::Cause(_) => group.cause(findings),
            FaultStatus::Avoided(_) => Some(group.avoided()),
            FaultStatus::NeverFires => Some(group.never_fires(removal)),
            FaultStatus::Irrelevant => Some(group.masked()),
            FaultStatus::Undecided => undecided(span, &format!("{}, and whether that matters", group.fault())),
        });
    }

    // The verdict must show even where no single edge could be tied to it.
    let is_cause = |fault: &&Fault| matches!(fault.status, FaultStatus::Cause(_));
    let cause = findings.faults.iter().find(is_cause);
    let span = cause.or(findings.faults.first()).map_or(source.anywhere(), place);
    if cause.is_none() && !consistency.fails.region.is_empty() {
        diagnostics.push(match consistency.verdict() {
            Verdict::Never => {
                Diagnostic::new(&codes::NEVER_CONSISTENT, Severity::Error, span, "the model is never consistent")
            }
            _ => {
                let message = format!("the model is inconsistent{}", source.words.when(&consistency.fails));
                Diagnostic::new(&codes::INCONSISTENT_FOR_SOME, Severity::Warning, span, message)
            }
        });
    }
    if diagnostics.iter().all(|diagnostic| diagnostic.code.name != codes::UNDECIDED.name) {
        diagnostics.extend(undecided(span, "consistency"));
    }
    for diagnostic in diagnostics.iter_mut().filter(|found| findings.needs_history && *found.code == codes::UNDECIDED) {
        diagnostic.message += "; no implementation keeps the model's structure, with one support for each edge";
    }
    diagnostics
}

impl Source<'_> {
    /// Why there is no implementation at the run's valuation.
    pub fn inconsistency(&self, edge: EdgeId, run: &Run) -> Diagnostic {
        let message = format!("{}, and no implementation avoids every faulty edge", self.words.fault(edge, None));
        let diagnostic = Diagnostic::new(&codes::NEVER_CONSISTENT, Severity::Error, self.map.edge(edge).head, message);
        self.with_timeline(diagnostic, self.timeline(run, Sequel::Fires(&[edge])))
    }
}

fn gravity(status: &FaultStatus) -> u8 {
    match status {
        FaultStatus::NeverFires => 0,
        FaultStatus::Irrelevant => 1,
        FaultStatus::Avoided(_) => 2,
        FaultStatus::Undecided => 3,
        FaultStatus::Cause(_) => 4,
    }
}

/// Faults with one text and one kind of status.
struct Group<'a> {
    source: &'a Source<'a>,
    span: Span,
    /// Every edge with this text, faulty or not.
    instances: &'a [EdgeId],
    faults: Vec<&'a Fault>,
}

impl Group<'_> {
    /// What is wrong, and in which members of a family if not in all alike.
    fn fault(&self) -> String {
        let Source { model, map, words, .. } = self.source;
        let describe = |fault: &Fault| words.fault(fault.edge, fault.intervals.as_ref());
        let fault = describe(self.faults[0]);
        let alike: Vec<_> =
            self.faults.iter().filter(|other| describe(other) == fault).map(|fault| fault.edge).collect();
        let mut members: Vec<_> = alike.iter().map(|edge| &map.automaton(model.automaton_of(*edge)).name).collect();
        members.dedup();
        let family = self.instances.iter().any(|edge| model.automaton_of(*edge) != model.automaton_of(alike[0]));
        if family && alike.len() < self.instances.len() {
            format!("in {}, {fault}", words::list(&members))
        } else {
            fault
        }
    }

    fn cause(&self, findings: &Findings) -> Option<Diagnostic> {
        let source = self.source;
        let causes = self.faults.iter().filter_map(|fault| match &fault.status {
            FaultStatus::Cause(cause) => Some(cause),
            _ => None,
        });
        let causes: Vec<&Cause> = causes.collect();
        let shown = causes.iter().min_by_key(|cause| (!cause.together.is_empty(), cause.length()))?;
        let when = source.words.when(&union(&causes, findings).unwrap_or_else(|| shown.when.clone()));
        let others = by_span(&shown.together, |edge| source.map.edge(**edge).head);
        let others: Vec<_> = others.into_keys().filter(|span| *span != self.span).collect();
        let unavoidable = match (shown.together.is_empty(), others.is_empty()) {
            (true, _) => "this edge cannot be avoided".to_owned(),
            (false, true) => "not every instance of this edge can be avoided".to_owned(),
            (false, false) => {
                format!("the faulty edges here and on {} cannot all be avoided", source.lines(others.clone()))
            }
        };
        let fault = self.fault();
        let mut diagnostic = match findings.consistency.verdict() {
            Verdict::Never => {
                let message = format!("{fault}, and {unavoidable}{when}: the model is never consistent");
                Diagnostic::new(&codes::NEVER_CONSISTENT, Severity::Error, self.span, message)
            }
            _ => {
                let and = if shown.together.is_empty() { String::new() } else { format!(", and {unavoidable}") };
                let message = format!("{fault}{and}, so the model is inconsistent{when}");
                Diagnostic::new(&codes::INCONSISTENT_FOR_SOME, Severity::Warning, self.span, message)
            }
        };
        diagnostic.labels = labels(others, "faulty too, and among those that cannot all be avoided");
        Some(match &shown.run {
            Some(run) => {
                let edges: Vec<_> = self.faults.iter().map(|fault| fault.edge).collect();
                source.with_timeline(diagnostic, source.timeline(run, Sequel::Fires(&edges)))
            }
            None => diagnostic.with_help("No run to this edge was found within the limits."),
        })
    }

    fn avoided(&self) -> Diagnostic {
        let branches = self.faults.iter().flat_map(|fault| match &fault.status {
            FaultStatus::Avoided(branches) => branches.as_slice(),
            _ => &[],
        });
        let spans: Vec<_> =
            by_span(branches, |branch: &&BranchId| self.source.map.branch(**branch).whole).into_keys().collect();
        let how = match spans.len() {
            0 => "an earlier branch".to_owned(),
            1 => format!("the branch on {}", self.source.lines(spans.clone())),
            _ => format!("the branches on {}", self.source.lines(spans.clone())),
        };
        let message = format!("{}, but the edge is avoided by giving {how} probability 0", self.fault());
        let labels = labels(spans, "gets probability 0 where it would lead to the faulty edge");
        Diagnostic { labels, ..Diagnostic::new(&codes::FAULT_AVOIDED, Severity::Information, self.span, message) }
    }

    fn never_fires(&self, removal: &Removal) -> Diagnostic {
        let message = format!("{}, but this edge never fires", self.fault());
        let all = self.faults.len() == self.instances.len();
        let fixes = all.then(|| removal.edge(self.faults[0].edge)).flatten().into_iter().collect();
        Diagnostic { fixes, ..Diagnostic::new(&codes::FAULT_NEVER_FIRES, Severity::Information, self.span, message) }
    }

    fn masked(&self) -> Diagnostic {
        let message = format!("{}, but consistency is decided without this edge", self.fault());
        Diagnostic::new(&codes::FAULT_MASKED, Severity::Information, self.span, message)
    }
}

fn labels(spans: Vec<Span>, message: &str) -> Vec<Label> {
    spans.into_iter().take(MAX_LABELS).map(|span| Label { span, message: message.into() }).collect()
}

/// Where any of the causes holds. `None` if they all agree, or it takes too long to find out.
fn union(causes: &[&Cause], findings: &Findings) -> Option<Valuations> {
    let (first, rest) = causes.split_first()?;
    let mut others = rest.iter().filter(|cause| cause.when.description != first.when.description).peekable();
    others.peek()?;
    let budget = Budget::new(Some(Instant::now() + Duration::from_millis(200)), Cancel::default());
    let region =
        others.try_fold(first.when.region.clone(), |all, cause| all.union(&cause.when.region, &budget)).ok()?;
    Some(Valuations { description: region.describe(&findings.domain, &budget), region })
}
