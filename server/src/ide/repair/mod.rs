//! Quick fixes for a faulty distribution.
//!
//! The preferred fix is always one that mends the distribution itself, in every edge that its text stands for, and
//! touches no other. So each preferred fix leaves one faulty text fewer, and a model with none is consistent.

mod avoid;
mod bounds;
mod guards;
mod mend;
mod trial;

use std::collections::HashSet;

use pipta_analysis::{Cause, FaultStatus, Findings, Limits};
use pipta_model::{Distribution, EdgeId};
use pipta_syntax::{Fix, Lowered, Span, TextEdit, ast};

use self::trial::Bench;
use super::written;
use crate::snapshot::Snapshot;

/// The fixes for one faulty edge, the preferred one first.
pub(crate) struct Repairs {
    /// Where the edge's diagnostic is.
    pub(crate) span: Span,
    pub(crate) fixes: Vec<Fix>,
}

/// For one faulty edge that `span` touches. The time limit is for all the re-analyses together.
pub(crate) fn at(snapshot: &Snapshot, span: Span, limits: &Limits) -> Option<Repairs> {
    let lowered = snapshot.lowered()?;
    let is_touched = |edge: &EdgeId| {
        let whole = lowered.map.edge(*edge).whole;
        whole.start <= span.end && span.start <= whole.end
    };
    let mut touched = lowered.model.edge_ids().filter(is_touched);
    let faulty = touched.find(|edge| lowered.model.edge(*edge).distribution().is_faulty())?;
    let subject = Subject::new(snapshot, lowered, faulty)?;
    let bench = Bench::new(snapshot, limits);

    let cursor = subject.edge.branches.iter().position(|branch| branch.span.touches(span.start));
    let mut tried: Vec<_> = subject.mends(cursor).into_iter().filter_map(|mend| bench.try_mend(mend)).collect();
    if tried.is_empty() {
        tried.extend(bench.try_mend(subject.free()));
    }
    tried.extend(subject.new_branch().and_then(|candidate| bench.attempt(candidate)));
    let best =
        (0..tried.len()).reduce(|best, next| if bench.is_better(&tried[next], &tried[best]) { next } else { best });
    tried[..=best?].rotate_right(1);

    let findings = snapshot.report.as_ref().and_then(|report| report.findings.as_ref().ok());
    if let Some((findings, cause)) = findings.and_then(|findings| Some((findings, subject.cause(findings)?))) {
        let detours = subject.detours(cause).into_iter().filter_map(|candidate| bench.attempt(candidate));
        tried.extend(detours.filter(|tried| bench.may_improve(tried, &findings.consistency)));
        tried.extend(subject.assumptions(findings).into_iter().filter_map(|candidate| bench.attempt(candidate)));
        tried.extend(subject.tightening(cause, &bench));
    }

    let mut titles = HashSet::new();
    let fixes = tried.into_iter().map(|tried| tried.into_fix(lowered));
    let mut fixes: Vec<_> = fixes.filter(|fix| titles.insert(fix.title.clone())).collect();
    fixes[0].preferred = true;
    Some(Repairs { span: lowered.map.edge(subject.instances[0]).head, fixes })
}

/// An edge as it is written, with all that it stands for.
struct Subject<'a> {
    snapshot: &'a Snapshot,
    lowered: &'a Lowered,
    location: &'a ast::Location,
    edge: &'a ast::Edge,
    instances: Vec<EdgeId>,
    /// Each of those that the instances have, once.
    distributions: Vec<Distribution>,
}

/// A fix that has not been tried yet.
struct Candidate {
    title: String,
    edits: Vec<TextEdit>,
    /// It leaves fewer valuations to speak of.
    narrows_domain: bool,
}

impl Candidate {
    fn new(title: String, edits: Vec<TextEdit>) -> Self {
        Self { title, edits, narrows_domain: false }
    }
}

impl<'a> Subject<'a> {
    fn new(snapshot: &'a Snapshot, lowered: &'a Lowered, instance: EdgeId) -> Option<Self> {
        let (location, edge) = written::edge_at(snapshot, lowered.map.edge(instance).whole.start)?;
        let instances = written::instances(lowered, edge.span);
        let mut seen = HashSet::new();
        let distributions = instances.iter().map(|id| lowered.model.edge(*id).distribution());
        let distributions = distributions.filter(|distribution| seen.insert(distribution.clone())).collect();
        Some(Self { snapshot, lowered, location, edge, instances, distributions })
    }

    /// The text of another edge of the model.
    fn other(&self, edge: EdgeId) -> Option<Self> {
        Self::new(self.snapshot, self.lowered, edge)
    }

    /// If the edge makes the model inconsistent: how, by the shortest run.
    fn cause(&self, findings: &'a Findings) -> Option<&'a Cause> {
        let causes = findings.faults.iter().filter_map(|fault| match &fault.status {
            FaultStatus::Cause(cause) if self.instances.binary_search(&fault.edge).is_ok() => Some(cause),
            _ => None,
        });
        causes.min_by_key(|cause| cause.length())
    }

    fn target(&self, branch: usize) -> &'a str {
        self.edge.branches[branch].target.span.of(&self.snapshot.text)
    }
}
