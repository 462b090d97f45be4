//! Diagnostics on the requirements that speak of runs.

use pipta_analysis::{Finale, Findings, Progress, Verdict};
use pipta_model::{Property, QuestionId, Requirement};
use pipta_syntax::Diagnostic;

use crate::measures::broken;
use crate::source::Source;
use crate::undecided::Stopped;

pub(crate) fn diagnostics(
    source: &Source,
    findings: &Findings,
    progress: Progress,
    stop: Option<Stopped>,
) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    for (question, named) in source.snapshot.questions() {
        let QuestionId::Requirement(id) = question else { continue };
        let (Requirement::Runs(property), found) = (&source.model.requirements[id], &findings.requirements[id]) else {
            continue;
        };
        let (answer, run) = (&found.answer, found.counterexample.as_ref());
        let is_inconsistency = findings.consistency.fails.description == answer.fails.description;
        let missed = match property {
            Property::LeadsTo(..) => "the response never comes",
            _ => "the condition is never met",
        };
        let why = match run.and_then(|run| run.times.as_ref()).map(|times| times.finale) {
            Some(Finale::Loops { .. }) => format!("on a run that loops for ever, {missed}"),
            Some(Finale::Stays) => format!("on a run that takes no further step, {missed}"),
            None if findings.consistency.verdict() == Verdict::Never => "the model is never consistent".into(),
            None if is_inconsistency => "the model is inconsistent there".into(),
            _ => format!("on some run {missed}"),
        };
        if !answer.fails.region.is_empty() {
            let diagnostic = broken(source, named, answer, &why);
            diagnostics.push(match run {
                Some(run) => source.with_run(diagnostic, run),
                None if is_inconsistency || progress == Progress::Running => diagnostic,
                None => diagnostic.with_help("No run that breaks it was found within the limits."),
            });
        }
        if let Some(stop) = stop.filter(|_| !answer.exact) {
            let (subject, proved) = (format!("requirement `{}`", named.name), source.words.requirement(answer));
            diagnostics.push(stop.undecided(named.span, &subject, answer, &proved));
        }
    }
    diagnostics
}
