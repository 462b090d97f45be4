//! `pipta check`.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pipta_analysis::{Analyser, Findings, Limits, Report, Verdict};
use pipta_model::QuestionId;
use pipta_process::panics;
use pipta_report::{self as report, Audience, Snapshot, Words, codes, json, sarif};
use pipta_syntax::{Diagnostic, Lowered, Severity, Span};

use crate::analysis::{LimitOptions, ProgressLine};
use crate::input::{self, Input, ModelOptions};
use crate::output::{self, Colour};
use crate::status::{Failure, Outcome, Status};
use crate::{files, human};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  pipta check model.pipta
  pipta check model.pipta --set N=4 --set delay=0.5 --timeout 300
  pipta check model.pipta --only delivered --only reliable
  pipta check models/ --deny-warnings --format sarif > pipta.sarif")]
pub(crate) struct Options {
    /// Files (also of IMITATOR, PRISM or TChecker), folders to search for .pipta files, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    #[arg(long, default_value = "human")]
    /// How to print the results
    format: Format,

    /// Answer only this goal, measure, requirement or property, besides consistency (repeatable)
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,

    /// Print the run to each goal that is reached
    #[arg(long)]
    runs: bool,

    /// Exit with status 1 on a warning too
    #[arg(long)]
    deny_warnings: bool,

    #[command(flatten)]
    model: ModelOptions,

    #[command(flatten)]
    limits: LimitOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Human,
    Json,
    Sarif,
}

pub(crate) fn run(options: &Options) -> Outcome {
    let paths = files::expand(&options.paths)?;
    let colour = Colour::of(&io::stdout());
    let mut status = Status::Fine;
    let mut entries = Vec::new();
    let mut log = sarif::Log::default();
    let mut tally = human::Tally::default();
    for (index, path) in paths.iter().enumerate() {
        let last = index + 1 == paths.len();
        let (input, diagnostics, ending) = match check(path, options, last) {
            Ok((input, diagnostics)) => {
                let ending = judge(&input.snapshot, &diagnostics, options.deny_warnings);
                if options.format == Format::Human {
                    let gap = if index > 0 { "\n" } else { "" };
                    let (problems, summary) = (
                        human::diagnostics(&input, &diagnostics, colour),
                        human::summary(&input, options.runs, colour),
                    );
                    output::print(format!("{gap}{problems}{summary}"))?;
                }
                (input, diagnostics, ending)
            }
            Err(failure) => {
                let errors = failure
                    .messages()
                    .map(|message| Diagnostic::error(&codes::NOT_CHECKED, Span::default(), message))
                    .collect();
                (Input { name: files::name(path), snapshot: Snapshot::new("") }, errors, failure.report())
            }
        };
        status = status.max(ending);
        match options.format {
            Format::Human => tally.add(&diagnostics),
            Format::Json => entries.push(json::file(&input.name, &input.snapshot, &diagnostics)),
            Format::Sarif => log.add(&input.name, &input.snapshot, &diagnostics),
        }
        if output::is_closed() && !last {
            // The files that are left may have errors, so a script must not take this for a pass.
            status = status.max(Status::Unknown);
            break;
        }
    }
    match options.format {
        Format::Human if paths.len() > 1 => output::print(format!("\n{tally}\n"))?,
        Format::Human => {}
        Format::Json => output::json(&json::Output { version: 1, files: entries })?,
        Format::Sarif => output::json(&log.finish(status != Status::Usage))?,
    }
    Ok(status)
}

fn check(path: &Path, options: &Options, last: bool) -> Result<(Input, Vec<Diagnostic>), Failure> {
    let work = || {
        let mut input = input::load_for_report(path, &options.model)?;
        if let Some(lowered) = input.snapshot.lowered() {
            let _span = tracing::info_span!("analysis", file = input.name).entered();
            let only =
                (!options.only.is_empty()).then(|| questions(&input.name, lowered, &options.only)).transpose()?;
            let limits = Limits { only: only.clone(), ..options.limits.limits() };
            let line = ProgressLine::new(&input.name);
            let mut show = |report: &Report| line.say(|| Words::new(lowered).progress(report));
            let mut analyser = Analyser::default();
            let report = analyser.analyse(&lowered.model, &limits, &mut show);
            if last {
                // The system frees a large zone graph faster than we can.
                std::mem::forget(analyser);
            }
            input.snapshot.report = Some(Arc::new(report));
            input.snapshot.only = only.map(Into::into);
            input.snapshot.only_properties = options.only.as_slice().into();
        }
        let mut diagnostics = input.snapshot.checked.diagnostics.clone();
        diagnostics.extend(report::diagnostics(&input.snapshot, Audience::Terminal));
        diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
        if input.snapshot.properties().is_some() {
            // Fixes are written in pipta's language, and the file is not.
            diagnostics.iter_mut().for_each(|diagnostic| diagnostic.fixes.clear());
        }
        Ok((input, diagnostics))
    };
    panics::guard(&format!("checking {}", files::name(path)), work).map_err(Failure::usage)?
}

/// What `--only` names. Consistency is always answered, so its name asks for nothing more.
pub(crate) fn questions(file: &str, lowered: &Lowered, names: &[String]) -> Result<Vec<QuestionId>, Failure> {
    let find = |name: &String| match lowered.map.questions().find(|(_, named)| named.name == *name) {
        Some((id, _)) => Some(Ok(id)),
        None if name == "consistency" => None,
        None => {
            let advice = report::did_you_mean(name, lowered.map.questions().map(|(_, named)| named.name.as_str()));
            Some(Err(Failure::usage(format!(
                "{file}: --only: there is no goal, measure or requirement `{name}`.{advice}"
            ))))
        }
    };
    let mut questions = Vec::new();
    for name in names {
        let properties = lowered.map.foreign.iter().flat_map(|foreign| &foreign.properties);
        let properties: Vec<_> = properties.filter(|property| property.name == *name).collect();
        questions
            .extend(properties.iter().flat_map(|it| it.goal.map(QuestionId::Goal).into_iter().chain(it.question())));
        questions.extend(properties.is_empty().then(|| find(name)).flatten().transpose()?);
    }
    Ok(questions)
}

fn judge(snapshot: &Snapshot, diagnostics: &[Diagnostic], deny_warnings: bool) -> Status {
    let any = |severity| diagnostics.iter().any(|diagnostic| diagnostic.severity == severity);
    let is_open = |findings: &Findings| {
        let mut questions = snapshot.questions().into_iter().map(|(question, _)| question);
        findings.consistency.verdict() == Verdict::Unknown
            || questions.any(|question| match question {
                QuestionId::Goal(id) => findings.goals[id.index()].answer.verdict() == Verdict::Unknown,
                QuestionId::Measure(id) => !findings.measures[id.index()].complete,
                QuestionId::Requirement(id) => findings.requirements[id.index()].answer.verdict() == Verdict::Unknown,
            })
    };
    if any(Severity::Error) || deny_warnings && any(Severity::Warning) {
        Status::Error
    } else if snapshot.findings().is_some_and(is_open)
        || diagnostics.iter().any(|it| *it.code == codes::PROPERTY_LEFT_OUT)
    {
        Status::Unknown
    } else {
        Status::Fine
    }
}
