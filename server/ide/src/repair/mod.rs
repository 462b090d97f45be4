//! Quick fixes for a faulty distribution, and for a search that does not end.
//!
//! The preferred fix of a distribution always mends that distribution, in every edge that its text stands for, and
//! touches no other. So each preferred fix leaves one faulty text fewer, and a model with none is consistent.

mod avoid;
mod bounding;
mod bounds;
mod edge;
mod guards;
mod mend;
mod trial;

use itertools::Itertools;
use pipta_analysis::Limits;
use pipta_model::EdgeId;
use pipta_report::Snapshot;
use pipta_syntax::{Fix, Span};

pub use self::bounding::ending_the_search;
use self::edge::WrittenEdge;
use self::trial::Trials;

/// The fixes for one faulty edge, the preferred one first.
pub struct Repairs {
    /// Where the edge's diagnostic is.
    pub span: Span,
    pub fixes: Vec<Fix>,
}

/// For one faulty edge that `span` touches. The time limit is for all the re-analyses together.
pub fn at(snapshot: &Snapshot, span: Span, limits: &Limits) -> Option<Repairs> {
    let lowered = snapshot.lowered()?;
    let is_touched = |edge: &EdgeId| {
        let whole = lowered.map.edge(*edge).whole;
        whole.start <= span.end && span.start <= whole.end
    };
    let is_found = |edge: &EdgeId| snapshot.findings().is_some_and(|all| all.faults.iter().any(|it| it.edge == *edge));
    let mut touched = lowered.model.edge_ids().filter(is_touched);
    let faulty = touched.find(|edge| lowered.model.edge(*edge).distribution().is_faulty() || is_found(edge))?;
    let edge = WrittenEdge::new(snapshot, lowered, faulty)?;
    let trials = Trials::new(snapshot, limits);

    let mut tried = Vec::new();
    if !edge.varies() {
        let cursor = edge.syntax.branches.iter().position(|branch| branch.span.touches(span.start));
        tried.extend(edge.mends(cursor).into_iter().filter_map(|mend| trials.try_mend(mend)));
        if tried.is_empty() {
            tried.extend(trials.try_mend(edge.free()));
        }
        tried.extend(edge.new_branch().and_then(|candidate| trials.attempt(candidate)));
        let is_better = |next: usize, best: usize| trials.is_better(&tried[next], &tried[best]);
        let best = (0..tried.len()).reduce(|best, next| if is_better(next, best) { next } else { best });
        tried[..=best?].rotate_right(1);
    }

    if let Some((findings, cause)) = snapshot.findings().and_then(|findings| Some((findings, edge.cause(findings)?))) {
        let detours = edge.detours(cause).into_iter().filter_map(|candidate| trials.attempt(candidate));
        tried.extend(detours.filter(|tried| trials.may_improve(tried, &findings.consistency)));
        tried.extend(edge.assumptions(findings).into_iter().filter_map(|candidate| trials.attempt(candidate)));
        tried.extend(edge.tightening(cause, &trials));
    }

    if tried.is_empty() {
        tried.extend(trials.try_mend(edge.free()));
    }

    let fixes = tried.into_iter().map(|tried| tried.into_fix(lowered));
    let mut fixes = fixes.unique_by(|fix| fix.title.clone()).collect_vec();
    fixes.first_mut()?.preferred = !edge.varies();
    Some(Repairs { span: lowered.map.edge(edge.instances[0]).head, fixes })
}
