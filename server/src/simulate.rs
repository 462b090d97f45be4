//! `pipta simulate`.

use std::io;
use std::path::PathBuf;

use pipta_analysis::{Sequel, Simulation, Valuation};
use pipta_model::Timeline;
use pipta_report::{Source, Words, json};
use pipta_syntax::Lowered;
use serde::Serialize;

use crate::analysis::{self, LimitOptions};
use crate::input::{self, Input, ModelOptions};
use crate::output::{self, Colour, Format};
use crate::status::{Failure, Outcome, Status};
use crate::table;

#[derive(clap::Args)]
#[command(after_help = "\
Parameters that --set leaves open get the values of a witness, if the model is consistent anywhere.

Examples:
  pipta simulate model.pipta
  pipta simulate model.pipta --set timeout=4 --seed 7 --steps 50 --runs 3")]
pub(crate) struct Options {
    /// The model, or - for standard input
    file: PathBuf,

    /// The same seed gives the same runs [default: a random one, which is printed]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// The most steps of a run
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u32).range(..=100_000))]
    steps: u32,

    /// How many runs to print
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=1000))]
    runs: u32,

    /// How to print the runs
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
    seed: u64,
    timelines: Vec<json::Timeline>,
}

pub(crate) fn run(options: &Options) -> Outcome {
    let input = input::load(&options.file, &options.model)?;
    let lowered = input.lowered()?;
    let (source, valuation) = (Source::new(&input.snapshot, lowered), valuation(&input, lowered, options)?);
    let seed = options.seed.unwrap_or_else(|| fastrand::u64(..1_000_000));
    let (mut random, budget) = (fastrand::Rng::with_seed(seed), options.limits.limits().budget());
    let (mut timelines, mut status) = (Vec::new(), Status::Fine);
    for number in 1..=options.runs {
        let Simulation { run, failure } =
            pipta_analysis::simulate(&lowered.model, &valuation, options.steps as usize, &mut random, &budget)
                .map_err(|stop| analysis::stopped(stop, "the end of a run"))?;
        let timeline = source.timeline(&run, Sequel::State);
        status = if failure.is_some() { Status::Error } else { status };
        match options.format {
            Format::Json => timelines.push(source.timeline_json(&timeline)),
            Format::Human => output::print(describe(&input, lowered, &timeline, (number, seed), failure.is_some()))?,
        }
    }
    if matches!(options.format, Format::Json) {
        output::json(&Json { version: 1, seed, timelines })?;
    }
    Ok(status)
}

/// A consistent one, or else any of the domain.
fn valuation(input: &Input, lowered: &Lowered, options: &Options) -> Result<Valuation, Failure> {
    let limits = options.limits.limits();
    let brief = pipta_analysis::Limits { timeout: Some(crate::implement::PATIENCE), ..limits };
    pipta_analysis::some_valuation(&lowered.model, &brief)
        .map_err(|error| input.refuse(&[Source::new(&input.snapshot, lowered).model_error(&error)], "has errors"))
}

fn describe(input: &Input, lowered: &Lowered, timeline: &Timeline, (number, seed): (u32, u64), fails: bool) -> String {
    let at = Some(Words::new(lowered).valuation(&timeline.valuation)).filter(|at| !at.is_empty());
    let (source, colour) = (Source::new(&input.snapshot, lowered), Colour::of(&io::stdout()));
    let rows = table::timeline(&source, &input.snapshot.lines, (timeline, usize::MAX / 2), "  ", colour);
    let note = if fails { "  That step is faulty, or a run-time error; `pipta check` says which.\n" } else { "" };
    format!("run {number} of seed {seed}{}\n{rows}{note}", at.map(|at| format!(", at {at}")).unwrap_or_default())
}
