//! `pipta optimise`.

use std::path::PathBuf;

use indexmap::IndexMap;
use pipta_analysis::{Enclosure, Limits, Objective, Optimum, Score, Value};
use pipta_model::{Aim, Expr, Guard, QuestionId, Rational};
use pipta_report::{self as report, Source, Words, values};
use pipta_syntax::{Lowered, show_number};
use serde::Serialize;

use crate::analysis::{LimitOptions, ProgressLine};
use crate::check::questions;
use crate::input::{self, ModelOptions};
use crate::output::{self, Format, printable};
use crate::status::{Failure, Outcome, Status};

#[derive(clap::Args)]
#[command(
    group(clap::ArgGroup::new("objective").required(true)),
    after_help = "\
X is a measure, or a linear term over the parameters. Of a measure without a prefix, the worst case counts.

Examples:
  pipta optimise model.pipta --minimise timeout
  pipta optimise model.pipta --maximise 'loss - timeout / 100'
  pipta optimise model.pipta --minimise latency --set loss=0.1"
)]
pub(crate) struct Options {
    /// The model, or - for standard input
    file: PathBuf,

    /// Make this as small as possible
    #[arg(long, alias = "minimize", value_name = "X", group = "objective", allow_hyphen_values = true)]
    minimise: Option<String>,

    /// Make this as large as possible
    #[arg(long, alias = "maximize", value_name = "X", group = "objective", allow_hyphen_values = true)]
    maximise: Option<String>,

    /// Let only this goal or requirement count, besides consistency (repeatable)
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,

    /// How to print the result
    #[arg(long, default_value = "human")]
    format: Format,

    #[command(flatten)]
    model: ModelOptions,

    #[command(flatten)]
    limits: LimitOptions,
}

#[derive(Serialize)]
struct Json {
    version: u32,
    valuation: Option<IndexMap<String, String>>,
    value: Option<IndexMap<&'static str, String>>,
    bound: Option<String>,
    stopped: Option<&'static str>,
}

pub(crate) fn run(options: &Options) -> Outcome {
    let input = input::load(&options.file, &options.model)?;
    let lowered = input.lowered()?;
    let (aim, text) = match (&options.minimise, &options.maximise) {
        (Some(text), _) => (Aim::Min, text.trim()),
        (None, text) => (Aim::Max, text.as_deref().unwrap_or_default().trim()),
    };
    let objective = objective(text, lowered, &options.model.set)?;
    let only = (!options.only.is_empty()).then(|| questions(&input.name, lowered, &options.only)).transpose()?;
    let line = ProgressLine::new(&input.name);
    line.say(|| "seeking the best valuation".into());
    let found = pipta_analysis::optimise(&lowered.model, &objective, aim, &Limits { only, ..options.limits.limits() });
    drop(line);
    let found = found
        .map_err(|error| input.refuse(&[Source::new(&input.snapshot, lowered).model_error(&error)], "has errors"))?;
    match options.format {
        Format::Human => {
            output::print(format!("{}: {}", printable(&input.name), describe(&found, aim, &printable(text), lowered)))?
        }
        Format::Json => {
            let (valuation, value) = found.best.as_ref().map(|best| (&best.0, &best.1)).unzip();
            let names = || lowered.map.parameter_names().into_iter().map(String::from);
            output::json(&Json {
                version: 1,
                valuation: valuation.map(|values| names().zip(values.iter().map(show_number)).collect()),
                value: value.map(|ends| ["low", "high"].into_iter().zip(ends.iter().map(show)).collect()),
                bound: found.bound.as_ref().map(show),
                stopped: found.stopped.map(report::json::stop_name),
            })?;
        }
    }
    Ok(match (&found.best, &found.bound) {
        (Some(_), _) => Status::Fine,
        (None, Some(_)) => Status::Unknown,
        (None, None) => Status::Error,
    })
}

/// A term is read as the assumption of a model that has only the parameters.
fn objective(text: &str, lowered: &Lowered, settings: &[(String, Rational)]) -> Result<Objective, Failure> {
    if let Some((QuestionId::Measure(id), _)) = lowered.map.questions().find(|(_, named)| named.name == text) {
        return Ok(Objective::Measure(id));
    }
    let names = lowered.map.parameter_names();
    let mut model: String = names.iter().map(|name| format!("param {name};")).collect();
    model.extend(settings.iter().map(|(name, value)| format!("const {name} = {value};")));
    let checked = pipta_syntax::check(&format!("{model} assume 0 <= ({text}); automaton A_ {{ initial location L; }}"));
    if let Some([Guard::Compare { bound, .. }]) = checked.lowered.as_ref().map(|term| &term.model.assumptions[..])
        && let Expr::Constant(offset) = &bound.offset
    {
        return Ok(Objective::Term(pipta_analysis::linear(bound, offset.into(), names.len())));
    }
    let known = lowered.map.measures.iter().map(|named| named.name.as_str()).chain(names);
    let advice = report::did_you_mean(text, known);
    Err(Failure::usage(format!("`{text}` is neither a measure nor a linear term over the open parameters.{advice}")))
}

fn show(score: &Score) -> String {
    match score {
        Score::MinusInfinity => "-infinity".into(),
        Score::Finite(value) => show_number(value),
        Score::Infinity => "infinity".into(),
    }
}

fn describe(Optimum { best, bound, stopped }: &Optimum, aim: Aim, objective: &str, lowered: &Lowered) -> String {
    let mut text = match (best, bound) {
        (None, None) => "at no valuation does everything hold; `pipta check` says why\n".into(),
        (None, Some(_)) => "no valuation was found at which everything holds\n".into(),
        (Some((valuation, [low, high])), _) => {
            let value =
                |end: &Score| if let Score::Finite(end) = end { Value::Finite(end.clone()) } else { Value::Infinite };
            let value = match low == high {
                true => format!("= {}", show(low)),
                false => values::relation_to(&Enclosure { low: value(low), high: value(high) }),
            };
            let at = if valuation.is_empty() {
                String::new()
            } else {
                format!(" at {}", Words::new(lowered).valuation(valuation))
            };
            format!("everything holds{at}\n  there {objective} {value}\n")
        }
    };
    let (beyond, side) = if aim == Aim::Min { ("below", 0) } else { ("above", 1) };
    text += &match bound {
        None => String::new(),
        Some(bound) if best.as_ref().is_some_and(|best| best.1[side] == *bound) => "  no valuation is better\n".into(),
        Some(Score::Finite(bound)) => {
            format!("  wherever everything holds, it is not {beyond} {}\n", show_number(bound))
        }
        Some(_) => "  no bound is known on how much better another valuation could be\n".into(),
    };
    text.extend(stopped.map(|stop| format!("  partial: {stop}\n")));
    text
}
