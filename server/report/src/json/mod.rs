//! `check --format json`. Scripts depend on these fields: add to them, but never rename or remove one.

mod runs;

use pipta_analysis::{self as analysis, GoalAnswer, Obstacle, Progress, Sequel};
use pipta_model::QuestionId;
use pipta_polyhedra::{Description, LimitReached};
use pipta_syntax::foreign::{self, Reading};
use pipta_syntax::{self as syntax, Span};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use self::runs::{Run, Timeline};
use crate::properties::Outcome;
use crate::runs::related;
use crate::snapshot::Snapshot;
use crate::source::{Position, Source};
use crate::words::{ByName, severity_name};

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
struct Set {
    text: String,
    union: Vec<Vec<Constraint>>,
}

#[derive(Serialize)]
struct Constraint {
    coefficients: ByName<String>,
    relation: &'static str,
    constant: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Always,
    Never,
    Sometimes,
    Unknown,
}

impl From<analysis::Verdict> for Verdict {
    fn from(verdict: analysis::Verdict) -> Self {
        match verdict {
            analysis::Verdict::Always => Self::Always,
            analysis::Verdict::Never => Self::Never,
            analysis::Verdict::Sometimes => Self::Sometimes,
            analysis::Verdict::Unknown => Self::Unknown,
        }
    }
}

#[derive(Serialize)]
struct Answer {
    verdict: Verdict,
    exact: bool,
    witness: Option<ByName<String>>,
    holds: Set,
    fails: Set,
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
struct Measure {
    exact: bool,
    pieces: Vec<Piece>,
}

#[derive(Serialize)]
struct Piece {
    #[serde(rename = "where")]
    within: Set,
    min: Option<Range>,
    max: Option<Range>,
}

/// Proved bounds on a value, each an exact number or `infinity`.
#[derive(Serialize)]
pub struct Range {
    low: String,
    high: String,
}

impl From<&analysis::Enclosure> for Range {
    fn from(enclosure: &analysis::Enclosure) -> Self {
        let [low, high] = [&enclosure.low, &enclosure.high].map(|end| match end {
            analysis::Value::Finite(value) => syntax::show_number(value),
            analysis::Value::Infinite => "infinity".into(),
        });
        Self { low, high }
    }
}

#[derive(Serialize)]
struct Requirement {
    #[serde(flatten)]
    answer: Answer,
    runs: Vec<LikelyRun>,
}

#[derive(Serialize)]
struct LikelyRun {
    probability: f64,
    reaches: bool,
    #[serde(flatten)]
    run: Option<Run>,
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
        stopped: match report.progress {
            Progress::Stopped(LimitReached::Time) => Some("timeout"),
            Progress::Stopped(LimitReached::States) => Some("max-states"),
            Progress::Stopped(LimitReached::Memory | LimitReached::Heap) => Some("max-memory"),
            Progress::Stopped(LimitReached::Cancelled) => Some("interrupted"),
            Progress::Running | Progress::Finished => None,
        },
        ..file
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
    fn set(&self, description: &Description) -> Set {
        let names = &self.words.parameters;
        let constraint = |pipta_polyhedra::Condition { coefficients, relation, constant }: &_| Constraint {
            coefficients: coefficients.iter().map(|(index, value)| (names[*index].into(), value.to_string())).collect(),
            relation: relation.symbol(),
            constant: constant.to_string(),
        };
        let union = description.union.iter().map(|conjunction| conjunction.iter().map(constraint).collect());
        Set { text: description.text(names), union: union.collect() }
    }

    fn answer(&self, answer: &analysis::Answer) -> Answer {
        Answer {
            verdict: answer.verdict().into(),
            exact: answer.exact,
            witness: answer.witness.as_deref().map(|witness| self.words.exact(witness)),
            holds: self.set(&answer.holds.description),
            fails: self.set(&answer.fails.description),
        }
    }

    fn measure(&self, measure: &analysis::MeasureAnswer) -> Measure {
        let range = |extreme: &Option<analysis::Extreme>| extreme.as_ref().map(|extreme| Range::from(&extreme.value));
        let piece = |analysis::Piece { within, min, max }: &_| Piece {
            within: self.set(&within.description),
            min: range(min),
            max: range(max),
        };
        Measure { exact: measure.exact, pieces: measure.pieces.iter().map(piece).collect() }
    }

    fn requirement(&self, requirement: &analysis::RequirementAnswer) -> Requirement {
        let run = |analysis::LikelyRun { run, probability, ending }: &_| LikelyRun {
            probability: *probability,
            reaches: *ending == analysis::Ending::Reached,
            run: self.run_json(run),
        };
        Requirement { answer: self.answer(&requirement.answer), runs: requirement.runs.iter().map(run).collect() }
    }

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
