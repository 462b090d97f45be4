//! `check --format json`. Scripts depend on these fields: add to them, but never rename or remove one.

mod answers;
mod measures;
mod runs;

use pipta_analysis::{GoalAnswer, Obstacle, Progress, Sequel};
use pipta_model::QuestionId;
use pipta_polyhedra::LimitReached;
use pipta_syntax::foreign::{self, Reading};
use pipta_syntax::{self as syntax, Span};
use serde::Serialize;

pub use self::answers::Verdict;
use self::answers::{Answer, Set};
pub use self::measures::Range;
use self::measures::{Measure, Requirement};
use crate::properties::Outcome;
use crate::runs::related;
use crate::snapshot::Snapshot;
use crate::source::{Position, Source};
use crate::words::{ByName, severity_name};
use runs::Run;
pub use runs::Timeline;

#[derive(Serialize)]
pub struct Output {
    pub version: u32,
    pub files: Vec<File>,
}

#[derive(Default, Serialize)]
pub struct File {
    path: String,
    diagnostics: Vec<Diagnostic>,
    class: Option<&'static str>,
    parameters: ByName<&'static str>,
    domain: Option<Set>,
    consistency: Option<Answer>,
    goals: ByName<Goal>,
    measures: ByName<Measure>,
    requirements: ByName<Requirement>,
    everything: Option<Answer>,
    #[serde(skip_serializing_if = "Option::is_none")]
    properties: Option<Vec<Property>>,
    stopped: Option<&'static str>,
    statistics: Statistics,
}

#[derive(Default, Serialize)]
struct Statistics {
    states: usize,
    seconds: f64,
}

#[derive(Serialize)]
struct Diagnostic {
    code: &'static str,
    severity: &'static str,
    #[serde(flatten)]
    label: Label,
    help: Option<String>,
    related: Vec<Label>,
    fixes: Vec<Fix>,
    timeline: Option<Timeline>,
}

#[derive(Serialize)]
struct Label {
    message: String,
    start: Position,
    end: Position,
}

#[derive(Serialize)]
struct Fix {
    title: String,
    preferred: bool,
    edits: Vec<Edit>,
}

#[derive(Serialize)]
struct Edit {
    text: String,
    start: Position,
    end: Position,
}

#[derive(Serialize)]
struct Goal {
    #[serde(flatten)]
    answer: Answer,
    never: bool,
    obstacle: Option<&'static str>,
    run: Option<Run>,
    timeline: Option<Timeline>,
}

#[derive(Serialize)]
struct Property {
    name: String,
    question: Option<String>,
    text: String,
    result: Option<PropertyResult>,
    left_out: Option<String>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum PropertyResult {
    Truth(bool),
    Number(Range),
}

pub fn file(path: &str, snapshot: &Snapshot, diagnostics: &[syntax::Diagnostic]) -> File {
    let diagnostics = diagnostics.iter().map(|found| diagnostic(snapshot, found)).collect();
    let mut file = File { path: path.into(), diagnostics, ..File::default() };
    file.properties = snapshot.properties().map(|all| all.iter().map(|one| property(snapshot, one)).collect());
    let Some((lowered, report)) = snapshot.analysed() else { return file };
    file.statistics = Statistics { states: report.statistics.states, seconds: report.statistics.elapsed.as_secs_f64() };
    let Ok(findings) = &report.findings else { return file };
    let source = Source::new(snapshot, lowered);
    for (question, named) in snapshot.questions() {
        let name = named.name.clone();
        match question {
            QuestionId::Goal(id) => {
                file.goals
                    .insert(name, source.goal(lowered.model.goals[id.index()].never, &findings.goals[id.index()]));
            }
            QuestionId::Measure(id) => _ = file.measures.insert(name, source.measure(&findings.measures[id.index()])),
            QuestionId::Requirement(id) => {
                file.requirements.insert(name, source.requirement(&findings.requirements[id.index()]));
            }
        }
    }
    File {
        class: Some(report.classification.class.name()),
        parameters: source.words.by_parameter(report.classification.parameters.iter().map(|kind| kind.name())),
        domain: Some(source.set(&findings.domain_description)),
        consistency: Some(source.answer(&findings.consistency)),
        everything: findings.design.as_ref().map(|answer| source.answer(answer)),
        stopped: match report.progress {
            Progress::Covered => Some("coverage"),
            Progress::Stopped(limit) => Some(stop_name(limit)),
            Progress::Running | Progress::Finished => None,
        },
        ..file
    }
}

pub fn stop_name(limit: LimitReached) -> &'static str {
    match limit {
        LimitReached::Time => "timeout",
        LimitReached::States => "max-states",
        LimitReached::Memory | LimitReached::Heap => "max-memory",
        LimitReached::Cancelled => "interrupted",
    }
}

fn property(snapshot: &Snapshot, property: &foreign::Property) -> Property {
    let mut questions = snapshot.lowered().into_iter().flat_map(|lowered| lowered.map.questions());
    Property {
        name: property.name.clone(),
        question: questions.find(|(id, _)| Some(*id) == property.question()).map(|(_, named)| named.name.clone()),
        text: property.text.clone(),
        result: snapshot.outcome(property).map(|outcome| match outcome {
            Outcome::Truth(truth) => PropertyResult::Truth(truth),
            Outcome::Number(value) => PropertyResult::Number((&value).into()),
        }),
        left_out: if let Reading::LeftOut(why) = &property.reading { Some(why.clone()) } else { None },
    }
}

fn diagnostic(snapshot: &Snapshot, diagnostic: &syntax::Diagnostic) -> Diagnostic {
    let at = |offset| Position::new(&snapshot.lines, offset);
    let label = |span: Span, message: &str| Label { message: message.into(), start: at(span.start), end: at(span.end) };
    let edit =
        |syntax::TextEdit { span, text }: &_| Edit { text: text.clone(), start: at(span.start), end: at(span.end) };
    let fix = |fix: &syntax::Fix| Fix {
        title: fix.title.clone(),
        preferred: fix.preferred,
        edits: fix.edits.iter().map(edit).collect(),
    };
    let run = diagnostic.timeline.as_ref().zip(snapshot.lowered());
    Diagnostic {
        code: diagnostic.code.name,
        severity: severity_name(diagnostic.severity),
        label: label(diagnostic.span, &diagnostic.message),
        help: diagnostic.help.clone(),
        related: related(snapshot, diagnostic).iter().map(|related| label(related.span, &related.message)).collect(),
        fixes: diagnostic.fixes.iter().map(fix).collect(),
        timeline: run.map(|(timeline, lowered)| Source::new(snapshot, lowered).timeline_json(timeline)),
    }
}

impl Source<'_> {
    fn goal(&self, never: bool, goal: &GoalAnswer) -> Goal {
        let obstacle = goal.obstacle.map(|obstacle| match obstacle {
            Obstacle::Structure => "structure",
            Obstacle::Time => "time",
            Obstacle::Intervals => "intervals",
            Obstacle::Consistency => "consistency",
        });
        let run = goal.run.as_ref().and_then(|run| self.run_json(run));
        let timeline = goal.run.as_ref().map(|run| self.timeline_json(&self.timeline(run, Sequel::State)));
        Goal { answer: self.answer(&goal.answer), never, obstacle, run, timeline }
    }
}
