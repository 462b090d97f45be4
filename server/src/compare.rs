//! `pipta compare`: other tools' models against their known answers.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Instant;

use pipta_analysis::{Answer, Findings};
use pipta_model::GoalId;
use pipta_polyhedra::{Budget, Constraint, Direction, LimitReached, Polyhedron, Region};
use pipta_syntax::Lowered;
use serde::Deserialize;
use serde_json::Value;

use crate::analysis::{LimitOptions, ProgressLine};
use crate::input::{self, ForeignOptions, ModelOptions};
use crate::status::{Failure, Outcome, Status};
use crate::{files, output};

#[derive(clap::Args)]
#[command(
    after_help = r#"Each line of ANSWERS is a JSON object. Its answer is a set as IMITATOR writes it: where the goal is
reached or, for a `goal never`, where it is not. Sets are compared by meaning.

  {"model": "fischer.imi", "property": "fischer.imiprop", "answer": "a >= 0 & b > a"}
  {"model": "fischer.tck", "labels": ["cs1", "cs2"], "answer": false}
  {"model": "csma.nm", "property": "csma.pctl", "goal": "sent", "set": {"K": 1}, "answer": true}

Examples:
  pipta compare benchmarks/ benchmarks/answers.jsonl --timeout 10"#
)]
pub(crate) struct Options {
    /// The folder that the paths in ANSWERS start from
    folder: PathBuf,

    /// The known answers, one JSON object to a line
    answers: PathBuf,

    #[command(flatten)]
    limits: LimitOptions,
}

#[derive(Deserialize)]
struct Case {
    model: PathBuf,
    property: Option<PathBuf>,
    #[serde(default)]
    labels: Vec<String>,
    #[serde(default)]
    set: BTreeMap<String, Value>,
    /// The first, unless it is named.
    goal: Option<String>,
    /// `null` if it is not known.
    answer: Value,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Finding {
    Agrees,
    Differs,
    Unknown,
    Failed,
    Skipped,
}

impl Finding {
    fn word(self) -> &'static str {
        match self {
            Self::Agrees => "agrees",
            Self::Differs => "differs",
            Self::Unknown => "unknown",
            Self::Failed => "failed",
            Self::Skipped => "skipped",
        }
    }

    fn status(self) -> Status {
        match self {
            Self::Agrees | Self::Skipped => Status::Fine,
            Self::Unknown => Status::Unknown,
            Self::Differs | Self::Failed => Status::Error,
        }
    }
}

pub(crate) fn run(options: &Options) -> Outcome {
    let cases = cases(&options.answers)?;
    let mut tally: BTreeMap<Finding, usize> = BTreeMap::new();
    for case in &cases {
        let start = Instant::now();
        let (finding, detail) = compare(case, options).unwrap_or_else(|failure| (Finding::Failed, failure.message));
        let line =
            format!("{:<8} {:>7.2} s  {}  {detail}", finding.word(), start.elapsed().as_secs_f64(), case.title());
        output::print(format!("{}\n", output::printable(line.trim_end())))?;
        *tally.entry(finding).or_default() += 1;
        if output::is_closed() {
            break;
        }
    }
    let counts: Vec<_> = tally.iter().map(|(finding, count)| format!("{}: {count}", finding.word())).collect();
    output::print(format!("\n{}\n", counts.join(", ")))?;
    Ok(tally.keys().map(|finding| finding.status()).max().unwrap_or(Status::Fine))
}

fn cases(path: &Path) -> Result<Vec<Case>, Failure> {
    let (text, name) = (files::read(path)?.text.replace("\r\n", "\n"), files::name(path));
    let lines = text.split(['\n', '\r']).zip(1..).filter(|(line, _)| !line.trim().is_empty());
    let case = |(line, number)| {
        serde_json::from_str(line).map_err(|error| {
            let cause = error.to_string();
            Failure::usage(format!(
                "{name}:{number}:{}: {}",
                error.column(),
                cause.split(" at line ").next().unwrap_or(&cause)
            ))
        })
    };
    let cases: Vec<Case> = lines.map(case).collect::<Result<_, _>>()?;
    if cases.is_empty() { Err(Failure::usage(format!("{name} lists no model"))) } else { Ok(cases) }
}

/// A string without its quotation marks.
fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

impl Case {
    fn title(&self) -> String {
        let settings = self.set.iter().map(|(name, value)| format!("{name}={}", plain(value)));
        let question = self.goal.clone().or_else(|| self.property.as_deref().map(files::name));
        let parts = [files::name(&self.model)].into_iter().chain(question).chain(self.labels.iter().cloned());
        parts.chain(settings).collect::<Vec<_>>().join(" ")
    }

    fn options(&self, folder: &Path) -> Result<ModelOptions, Failure> {
        let setting = |(name, value)| input::setting(&format!("{name}={}", plain(value))).map_err(Failure::usage);
        let property = self.property.as_ref().map(|property| folder.join(property));
        let foreign = ForeignOptions { property, labels: self.labels.clone(), from: None };
        Ok(ModelOptions { set: self.set.iter().map(setting).collect::<Result<_, _>>()?, foreign })
    }

    fn goal(&self, lowered: &Lowered) -> Result<GoalId, Failure> {
        let is_meant = |name: &str| self.goal.as_deref().is_none_or(|goal| goal == name);
        let index = lowered.map.goals.iter().position(|goal| is_meant(&goal.name));
        index.map(GoalId::new).ok_or_else(|| Failure::model("the model has no such goal"))
    }
}

fn compare(case: &Case, options: &Options) -> Result<(Finding, String), Failure> {
    let expected = match &case.answer {
        Value::Null => return Ok((Finding::Skipped, "(no known answer)".into())),
        Value::Bool(answer) => if *answer { "True" } else { "False" }.to_owned(),
        other => plain(other),
    };
    let imported = input::translate_quietly(&options.folder.join(&case.model), &case.options(&options.folder)?)?;
    let lowered = imported.checked.lowered.as_ref().expect("an import has no errors");
    let (goal, names) = (case.goal(lowered)?, lowered.map.parameter_names());
    let pieces = pipta_formats::parse_answer(&expected, &names)
        .map_err(|why| Failure::model(format!("in the answer: {why}")))?;

    let mut model = (*lowered.model).clone();
    model.goals = vec![model.goals.swap_remove(goal.index())];
    (model.measures, model.requirements) = Default::default();
    let never = model.goals[0].never;
    let line = ProgressLine::new(&files::name(&case.model));
    let report = pipta_analysis::analyse(&model.into(), &options.limits.limits());
    drop(line);
    let findings = report.findings.map_err(|_| Failure::model("the model has an error, which `pipta check` shows"))?;
    let Answer { holds, fails, exact, .. } = &findings.goals[0].answer;
    let (inside, outside) = if never { (fails, holds) } else { (holds, fails) };

    let budget = options.limits.limits().budget();
    let found = inside.description.text(&names);
    Ok(match contradicts(&pieces, [&inside.region, &outside.region], &findings, &budget) {
        Ok(true) if findings.domain_description.is_everything() => {
            (Finding::Differs, format!("expected {expected}, found {found}"))
        }
        Ok(true) => {
            let domain = findings.domain_description.text(&names);
            (Finding::Differs, format!("expected {expected}, found {found} within {domain}"))
        }
        Ok(false) if *exact => (Finding::Agrees, String::new()),
        Ok(false) => (Finding::Unknown, "(what is proved agrees)".into()),
        Err(stop) => (Finding::Unknown, format!("({stop} while comparing)")),
    })
}

/// Whether the expected set misses some of `inside`, meets `outside`, or has non-negative valuations beyond the domain.
fn contradicts(
    pieces: &[Vec<Constraint>],
    [inside, outside]: [&Region; 2],
    findings: &Findings,
    budget: &Budget,
) -> Result<bool, LimitReached> {
    let dimensions = findings.domain.dimensions();
    let expected = region(pieces, dimensions, budget)?;
    // IMITATOR drops a parameter that no automaton uses, with its part of the initial constraint.
    let direction = |id: usize| match pieces.iter().flatten().all(|it| it.term.coefficients()[id].is_zero()) {
        true => Direction::Both,
        false => Direction::Fixed,
    };
    let directions: Vec<_> = (0..dimensions).map(direction).collect();
    let domain = Region::from(findings.domain.clone()).cone(&directions, budget)?;
    let agrees = inside.is_subset(&expected, budget)? && expected.intersection(outside, budget)?.is_empty();
    Ok(!(agrees && expected.is_subset(&domain, budget)?))
}

/// The non-negative valuations in a union of conjunctions, as `pipta_formats::parse_answer` gives it.
pub fn region(pieces: &[Vec<Constraint>], dimensions: usize, budget: &Budget) -> Result<Region, LimitReached> {
    let mut union = Region::empty(dimensions);
    for piece in pieces {
        if let Some(piece) = Polyhedron::orthant(dimensions).restricted(piece, budget)? {
            union = union.union(&piece.into(), budget)?;
        }
    }
    Ok(union)
}
