//! `pipta check`.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pipta_analysis::{Analyser, Report, Verdict};
use pipta_process::panics;
use pipta_report::{self as report, Audience, Snapshot, Words, codes, json, sarif};
use pipta_syntax::{Diagnostic, Severity, Span};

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
  pipta check models/ --deny-warnings --format sarif > pipta.sarif")]
pub(crate) struct Options {
    /// Files (also of IMITATOR, PRISM or TChecker), folders to search for .pipta files, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    #[arg(long, default_value = "human")]
    /// How to print the results
    format: Format,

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
                    let (problems, summary) =
                        (human::diagnostics(&input, &diagnostics, colour), human::summary(&input, colour));
                    output::print(format!("{gap}{problems}{summary}"))?;
                }
                (input, diagnostics, ending)
            }
            Err(failure) => {
                let diagnostic = Diagnostic::error(&codes::NOT_CHECKED, Span::default(), &failure.message);
                (Input { name: files::name(path), snapshot: Snapshot::new("") }, vec![diagnostic], failure.report())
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
        Format::Json => output::print(output::json(&json::Output { version: 1, files: entries })?)?,
        Format::Sarif => output::print(output::json(&log.finish(status != Status::Usage))?)?,
    }
    Ok(status)
}

fn check(path: &Path, options: &Options, last: bool) -> Result<(Input, Vec<Diagnostic>), Failure> {
    let work = || {
        let mut input = input::load(path, &options.model)?;
        if let Some(lowered) = input.snapshot.lowered() {
            let _span = tracing::info_span!("analysis", file = input.name).entered();
            let line = ProgressLine::new(&input.name);
            let mut show = |report: &Report| line.say(|| Words::new(lowered).progress(report));
            let mut analyser = Analyser::default();
            let report = analyser.analyse(&lowered.model, &options.limits.limits(), &mut show);
            if last {
                // The system frees a large zone graph faster than we can.
                std::mem::forget(analyser);
            }
            input.snapshot.report = Some(Arc::new(report));
        }
        let mut diagnostics = input.snapshot.checked.diagnostics.clone();
        diagnostics.extend(report::diagnostics(&input.snapshot, Audience::Terminal));
        diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
        if options.model.foreign.applies_to(path)? {
            // Fixes are written in pipta's language, and the file is not.
            diagnostics.iter_mut().for_each(|diagnostic| diagnostic.fixes.clear());
        }
        Ok((input, diagnostics))
    };
    panics::guard(&format!("checking {}", files::name(path)), work).map_err(Failure::usage)?
}

fn judge(snapshot: &Snapshot, diagnostics: &[Diagnostic], deny_warnings: bool) -> Status {
    let any = |severity| diagnostics.iter().any(|diagnostic| diagnostic.severity == severity);
    let findings = snapshot.findings().into_iter();
    let mut answers =
        findings.flat_map(|found| found.goals.iter().map(|goal| &goal.answer).chain([&found.consistency]));
    if any(Severity::Error) || deny_warnings && any(Severity::Warning) {
        Status::Error
    } else if answers.any(|answer| answer.verdict() == Verdict::Unknown) {
        Status::Unknown
    } else {
        Status::Fine
    }
}
