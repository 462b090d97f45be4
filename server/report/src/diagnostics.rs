//! All the diagnostics of an analysis.

use std::collections::BTreeMap;

use pipta_analysis::Progress;
use pipta_syntax::Diagnostic;

use crate::snapshot::Snapshot;
use crate::source::Source;
use crate::undecided::{Audience, Stopped};
use crate::{faults, goals, lints, liveness, measures, properties, removal};

/// What the snapshot's report says, in order of position; nothing if it has none.
pub fn diagnostics(snapshot: &Snapshot, audience: Audience) -> Vec<Diagnostic> {
    let Some((lowered, report)) = snapshot.analysed() else { return Vec::new() };
    let source = Source::new(snapshot, lowered);
    let findings = match &report.findings {
        Ok(findings) => findings,
        Err(error) => return vec![source.model_error(error)],
    };
    let stop = match report.progress {
        Progress::Stopped(stop) => Some(Stopped { stop, audience, source: &source, findings }),
        Progress::Running | Progress::Finished | Progress::Covered => None,
    };
    let removal = removal::Removal::new(&source);
    let mut diagnostics = faults::diagnostics(&source, findings, stop, &removal);
    diagnostics.extend(goals::diagnostics(&source, findings, stop));
    diagnostics.extend(liveness::diagnostics(&source, findings, report.progress, stop));
    diagnostics.extend(measures::diagnostics(&source, findings, report.progress, audience));
    diagnostics.extend(lints::diagnostics(&source, &findings.lints, &removal));
    diagnostics.extend(properties::diagnostics(snapshot));
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
    abridged(diagnostics)
}

/// Writing out every diagnostic could take far more time and memory than the search was given. The limit is for each code, so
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
