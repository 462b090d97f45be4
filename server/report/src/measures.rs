//! Diagnostics on measures and requirements.

use pipta_analysis::{Answer, Enclosure, Ending, Findings, Hindrance, LikelyRun, Progress, Run, Verdict};
use pipta_model::{Aim, MeasureId, Quantity, QuestionId, Relation, RequirementId};
use pipta_syntax::{Diagnostic, Named, Severity, show_number};

use crate::source::Source;
use crate::undecided::Audience;
use crate::{codes, values, words};

/// Of a run that is told in one line.
const MAX_STEPS: usize = 6;

pub(crate) fn diagnostics(
    source: &Source,
    findings: &Findings,
    progress: Progress,
    audience: Audience,
) -> Vec<Diagnostic> {
    let reporter = Reporter { source, findings, progress, audience };
    let mut diagnostics = Vec::from_iter(findings.timelock.as_ref().map(|run| reporter.timelock(run)));
    for (question, named) in source.snapshot.questions() {
        match question {
            QuestionId::Goal(_) => {}
            QuestionId::Measure(id) => diagnostics.extend(reporter.measure(id, named)),
            QuestionId::Requirement(id) if source.model.requirements[id].threshold().is_none() => {}
            QuestionId::Requirement(id) => {
                diagnostics.extend(reporter.failure(id, named).into_iter().chain(reporter.open_requirement(id, named)));
            }
        }
    }
    diagnostics
}

/// For a requirement that fails at some valuation.
pub(crate) fn broken(source: &Source, named: &Named, answer: &Answer, why: &str) -> Diagnostic {
    let (code, severity) = match answer.verdict() {
        Verdict::Never => (&codes::REQUIREMENT_FAILS, Severity::Error),
        _ => (&codes::REQUIREMENT_FAILS_FOR_SOME, Severity::Warning),
    };
    let message = format!("requirement `{}` fails{}: {why}", named.name, source.words.when(&answer.fails));
    Diagnostic::new(code, severity, named.span, message)
}

struct Reporter<'a> {
    source: &'a Source<'a>,
    findings: &'a Findings,
    progress: Progress,
    audience: Audience,
}

impl Reporter<'_> {
    fn timelock(&self, run: &Run) -> Diagnostic {
        let Source { model, map, .. } = self.source;
        let entered = run.steps.last().and_then(|step| step.moves.first()).map(|last| model.branch(last.branch).target);
        let span = map.location(entered.unwrap_or(model.automata[0].initial)).span;
        let message = "from here no scheduler lets time grow or ends in a deadlock, so no least value is given";
        self.source.with_run(Diagnostic::new(&codes::NO_SCHEDULER_COUNTS, Severity::Warning, span, message), run)
    }

    fn measure(&self, id: MeasureId, named: &Named) -> Option<Diagnostic> {
        let found = &self.findings.measures[id.index()];
        let proved = (!found.pieces.is_empty()).then(|| self.source.words.measure(id, self.findings));
        let is_open = !found.complete && self.findings.consistency.verdict() != Verdict::Never;
        is_open.then(|| self.open(&format!("measure `{}`", named.name), named, id, proved))?
    }

    fn open_requirement(&self, id: RequirementId, named: &Named) -> Option<Diagnostic> {
        let (measure, found) = (self.source.model.threshold(id).measure, &self.findings.requirements[id]);
        // The measure's own diagnostic says it for both.
        let is_said = self.findings.measures[measure].hindrance.is_some()
            && self.source.snapshot.asks(QuestionId::Measure(measure));
        let is_enough = self.progress == Progress::Covered && found.answer.verdict() != Verdict::Unknown;
        let proved = match &self.findings.measures[measure].pieces[..] {
            [] => None,
            [only, ..] if self.source.model.parameters == 0 => {
                values::extreme(only, self.aim(id)).map(|extreme| self.deciding_value(id, &extreme.value))
            }
            _ => Some(self.source.words.question(QuestionId::Requirement(id), self.findings)),
        };
        let is_open = !found.answer.exact && !is_said && !is_enough;
        is_open.then(|| self.open(&format!("requirement `{}`", named.name), named, measure, proved))?
    }

    /// Why a question on `measure` has no final answer. `proved` is what is known of the value.
    fn open(&self, question: &str, named: &Named, measure: MeasureId, proved: Option<String>) -> Option<Diagnostic> {
        let (why, help) = match (self.findings.measures[measure.index()].hindrance, self.progress) {
            (Some(Hindrance::HugeBounds), _) => (
                "the bounds of its clocks do not fit in 64 bits once all are scaled to whole numbers".into(),
                "Round the finest bounds, or shorten the longest.",
            ),
            (None, Progress::Stopped(stop)) => (stop.to_string(), self.audience.advice(stop)),
            (None, Progress::Running) => return None,
            (None, Progress::Covered) => (
                "boxes of parameters are split no further".into(),
                match self.audience {
                    Audience::Terminal => {
                        "Raise --coverage, or keep the parameters away from what is left with `assume`."
                    }
                    Audience::Editor => {
                        "Raise pipta.analysis.coverage, or keep the parameters away from what is left with `assume`."
                    }
                },
            ),
            _ if self.findings.timelock.is_some() => {
                ("no least value is given".into(), "Mend the state in which no scheduler counts.")
            }
            _ => (
                "its bounds could not be narrowed enough".into(),
                "A requirement whose bound is not so close to the value can be decided.",
            ),
        };
        let proved = proved.map_or("nothing is proved yet".into(), |proved| format!("proved so far: {proved}"));
        let message = format!("{question} is undecided, as {why}; {proved}");
        Some(
            Diagnostic::new(&codes::UNDECIDED, Severity::Information, named.span, message)
                .with_help(format!("{}.", help.trim_end_matches('.'))),
        )
    }

    /// Which of its measure's values decides a requirement.
    fn aim(&self, id: RequirementId) -> Aim {
        let requirement = self.source.model.threshold(id);
        requirement.side(&self.source.model.measures[requirement.measure])
    }

    /// "the least value of `soon` is 0.96".
    fn deciding_value(&self, id: RequirementId, value: &Enclosure) -> String {
        let Source { model, map, .. } = self.source;
        let (requirement, aim) = (model.threshold(id), self.aim(id));
        let measure = &model.measures[requirement.measure];
        let side = match (measure.prefix, aim) {
            (Some(_), _) => "",
            (None, Aim::Min) => "the least value of ",
            (None, Aim::Max) => "the greatest value of ",
        };
        // The measure of an imported property has a name that its file does not.
        let name = match (&map.foreign, &measure.quantity) {
            (None, _) => format!("`{}`", map.measure(requirement.measure).name),
            (Some(_), Quantity::Probability { .. }) => "its probability".into(),
            (Some(_), _) => "its expectation".into(),
        };
        format!("{side}{name} {}", values::predicate(value))
    }

    fn failure(&self, id: RequirementId, named: &Named) -> Option<Diagnostic> {
        let (requirement, found) = (self.source.model.threshold(id), &self.findings.requirements[id.index()]);
        if found.answer.fails.region.is_empty() {
            return None;
        }
        let wanted = match requirement.relation {
            Relation::AtLeast => "at least",
            Relation::Greater => "more than",
            Relation::Less => "less than",
            _ => "at most",
        };
        let why = match &found.breach {
            Some((valuation, value)) => {
                let at = if valuation.is_empty() {
                    String::new()
                } else {
                    format!("at {}, ", self.source.words.valuation(valuation))
                };
                format!(
                    "{at}{}, but must be {wanted} {}",
                    self.deciding_value(id, value),
                    show_number(&requirement.bound)
                )
            }
            None if self.findings.consistency.verdict() == Verdict::Never => "the model is never consistent".into(),
            None if self.findings.consistency.fails.description == found.answer.fails.description => {
                "the model is inconsistent there".into()
            }
            None => format!("the value is not {wanted} {} there", show_number(&requirement.bound)),
        };
        let diagnostic = broken(self.source, named, &found.answer, &why);
        let Some((likeliest, others)) = found.runs.split_first() else {
            let is_unexplained = found.breach.is_some() && self.progress != Progress::Running;
            let help = is_unexplained.then(|| "No run that breaks it was found within the limits.".into());
            return Some(Diagnostic { help, ..diagnostic });
        };
        let ending = if likeliest.ending == Ending::Reached { "reach" } else { "miss" };
        let mut help = format!(
            "At worst, the run shown is the likeliest to {ending} the target, with probability {}.",
            values::roughly(likeliest.probability)
        );
        for LikelyRun { run, probability, .. } in others {
            help +=
                &format!(" Then, with {}: {}.", values::roughly(*probability), self.difference(run, &likeliest.run));
        }
        Some(self.source.with_run(diagnostic.with_help(help), &likeliest.run))
    }

    /// A run in one line, from where it leaves the run that is shown.
    fn difference(&self, run: &Run, shown: &Run) -> String {
        let Source { model, map, .. } = self.source;
        let shared = run.steps.iter().zip(&shown.steps).take_while(|(one, other)| one == other).count();
        let targets = run.steps[shared..].iter().take(MAX_STEPS).map(|step| {
            let names = step.moves.iter().map(|taken| map.display(map.location(model.branch(taken.branch).target)));
            names.collect::<Vec<_>>().join(" and ")
        });
        let rest = (run.steps.len() > shared + MAX_STEPS)
            .then(|| format!("… ({} in all)", words::count(run.steps.len(), "step")));
        let path = targets.chain(rest).collect::<Vec<_>>().join(" → ");
        match run.steps.get(shared) {
            Some(step) => {
                let lines = self.source.lines(step.moves.iter().map(|taken| map.branch(taken.branch).whole));
                format!("step {} takes {lines} instead, to {path}", shared + 1)
            }
            None => format!("its first {}", words::count(shared, "step")),
        }
    }
}
