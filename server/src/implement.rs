//! `pipta implement`.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use pipta_analysis::{Analyser, Answer, Limits, NoImplementation, Progress, Report, Valuation, Verdict};
use pipta_model::{GoalId, Model, QuestionId};
use pipta_report::{self as report, Audience, Snapshot, Source, Words};
use pipta_syntax::Lowered;

use crate::analysis::{self, LimitOptions, ProgressLine};
use crate::input::{self, Input, ModelOptions};
use crate::output;
use crate::status::{Failure, Outcome, Status};

#[derive(clap::Args)]
#[command(after_help = "\
Parameters that --set leaves open get the values of a witness.

Examples:
  pipta implement model.pipta
  pipta implement model.pipta --goal done --set delay=2 > implementation.pipta")]
pub(crate) struct Options {
    /// The model, or - for standard input
    file: PathBuf,

    /// Reach this goal with positive probability
    #[arg(long, value_name = "NAME")]
    goal: Option<String>,

    #[command(flatten)]
    model: ModelOptions,

    #[command(flatten)]
    limits: LimitOptions,
}

/// An exact answer has the roundest witness, but is not worth waiting for.
pub(crate) const PATIENCE: Duration = Duration::from_millis(500);

pub(crate) fn run(options: &Options) -> Outcome {
    let input = input::load(&options.file, &options.model)?;
    let lowered = input.lowered()?;
    let goal = options.goal.as_deref().map(|name| find_goal(lowered, name)).transpose()?;
    let valuation = if lowered.model.parameters == 0 { Vec::new() } else { witness(&input, lowered, goal, options)? };
    let line = ProgressLine::new(&input.name);
    line.say(|| "building the implementation".into());
    let found = pipta_analysis::implement(&lowered.model, &valuation, goal, &options.limits.limits());
    drop(line);
    let source = Source::new(&input.snapshot, lowered);
    let implementation = found.map_err(|why| match why {
        NoImplementation::Error(error) => input.refuse(&[source.model_error(&error)], "has errors"),
        NoImplementation::OutsideDomain => Failure::model("these values do not satisfy the model's assumptions"),
        NoImplementation::Inconsistent { edge, run } => input.refuse(&[source.inconsistency(edge, &run)], INCONSISTENT),
        NoImplementation::GoalUnreachable => unreached(&input, options),
        NoImplementation::GoalNotDiscrete => Failure::usage("--goal takes a goal on locations and variables alone"),
        NoImplementation::Stopped(stop) => analysis::stopped(stop, "an implementation"),
    })?;
    let fixed = options.model.set.iter().map(|(name, value)| format!("{name} = {}", pipta_syntax::show_number(value)));
    let open = Some(Words::new(lowered).valuation(&valuation)).filter(|open| !open.is_empty());
    let at = fixed.chain(open).collect::<Vec<_>>().join(", ");
    output::print(report::implementation::print(lowered, &at, &implementation)).map(|()| Status::Fine)
}

const INCONSISTENT: &str = "has no implementation: it is inconsistent";

fn unreached(input: &Input, options: &Options) -> Failure {
    let goal = options.goal.as_deref().unwrap_or_default();
    Failure::model(format!("{} has no implementation that reaches goal `{goal}`; `pipta check` says why", input.name))
}

pub(crate) fn find_goal(lowered: &Lowered, name: &str) -> Result<GoalId, Failure> {
    let names: Vec<_> = lowered.map.goals.iter().map(|goal| goal.name.as_str()).collect();
    let index = names.iter().position(|known| *known == name);
    index
        .map(GoalId::new)
        .ok_or_else(|| Failure::usage(format!("there is no goal `{name}`.{}", pipta_report::did_you_mean(name, names))))
}

fn witness(input: &Input, lowered: &Lowered, goal: Option<GoalId>, options: &Options) -> Result<Valuation, Failure> {
    // The other questions would only keep the search going.
    let goals = goal.iter().map(|goal| lowered.model.goals[goal.index()].clone()).collect();
    let model = Arc::new(Model { goals, ..Model::clone(&lowered.model) });
    let limits = Limits {
        only: Some(goal.map(|_| QuestionId::Goal(GoalId(0))).into_iter().collect()),
        ..options.limits.limits()
    };
    let line = ProgressLine::new(&input.name);
    let report = Analyser::default().analyse(&model, &limits, &mut |report| {
        line.say(|| Words::new(lowered).progress(report));
        if report.statistics.elapsed > PATIENCE && answer(report).is_some_and(|answer| answer.witness.is_some()) {
            limits.cancel.cancel();
        }
    });
    drop(line);
    if let Some(witness) = answer(&report).and_then(|answer| answer.witness.clone()) {
        return Ok(witness);
    }
    let why = match (&report.findings, report.progress) {
        (Err(_), _) => "has errors",
        (Ok(findings), _) if findings.consistency.verdict() == Verdict::Never => INCONSISTENT,
        (_, Progress::Stopped(stop)) if answer(&report).is_some_and(|answer| !answer.exact) => {
            return Err(analysis::stopped(stop, "a valuation with an implementation"));
        }
        _ => return Err(unreached(input, options)),
    };
    let analysed =
        Snapshot { report: Some(Arc::new(report)), only: limits.only.map(Into::into), ..input.snapshot.clone() };
    Err(input.refuse(&report::diagnostics(&analysed, Audience::Terminal), why))
}

/// The answer for the one goal, or else for consistency.
fn answer(report: &Report) -> Option<&Answer> {
    let findings = report.findings.as_ref().ok()?;
    Some(findings.goals.first().map_or(&findings.consistency, |goal| &goal.answer))
}
