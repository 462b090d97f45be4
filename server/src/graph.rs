//! `pipta graph`.

use std::path::PathBuf;

use pipta_ide::views::{Position, Views, dot};
use pipta_report::{self as report, Source};
use serde::{Serialize, Serializer};

use crate::analysis::{LimitOptions, ProgressLine};
use crate::input::{self, ModelOptions};
use crate::output;
use crate::status::{Outcome, Status};

/// Many zone graphs have no end, and nobody draws more than this.
const DEFAULT_STATES: usize = 10_000;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Dot,
    Json,
}

#[derive(clap::Args)]
#[command(after_help = "\
A zone graph is cut at 10,000 states unless --max-states says otherwise; the exit status is then 3.

Examples:
  pipta graph model.pipta | dot -Tpdf > automata.pdf
  pipta graph model.pipta --zones --set delay=2 --format json")]
pub(crate) struct Options {
    /// The model, or - for standard input
    file: PathBuf,

    /// Print the zone graph instead of the automata
    #[arg(long)]
    zones: bool,

    /// What to print it as; dot is for Graphviz
    #[arg(long, value_enum, default_value = "dot")]
    format: Format,

    #[command(flatten)]
    model: ModelOptions,

    #[command(flatten)]
    limits: LimitOptions,
}

#[derive(Serialize)]
struct Automata<T> {
    version: u32,
    automata: T,
}

#[derive(Serialize)]
struct Zones<T> {
    version: u32,
    complete: bool,
    states: T,
}

/// A list whose items are made as they are written, since their text takes many times the memory of the graph.
struct Streamed<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Streamed<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

pub(crate) fn run(options: &Options) -> Outcome {
    let input = input::load(&options.file, &options.model)?;
    let lowered = input.lowered()?;
    let position = |offset| Position::Terminal(report::Position::new(&input.snapshot.lines, offset));
    let views = Views::new(&input.snapshot, lowered, &position);
    if !options.zones {
        let automata = views.automata();
        match options.format {
            Format::Dot => output::print(dot::automata(&automata))?,
            Format::Json => output::json(&Automata { version: 1, automata })?,
        }
        return Ok(Status::Fine);
    }

    let mut limits = options.limits.limits();
    if options.limits.max_states.is_none() {
        limits.max_states = Some(DEFAULT_STATES);
    }
    let line = ProgressLine::new(&input.name);
    line.say(|| "building the zone graph".into());
    let graph = pipta_analysis::zone_graph(&lowered.model, &limits);
    drop(line);
    let graph = graph
        .map_err(|error| input.refuse(&[Source::new(&input.snapshot, lowered).model_error(&error)], "has errors"))?;
    let budget = limits.budget();
    let states = graph.states.iter().enumerate().map(|(id, state)| views.state(id, state, &budget));
    match options.format {
        Format::Dot => output::stream(|stdout| dot::zones(states).try_for_each(|part| write!(stdout, "{part}")))?,
        Format::Json => output::json(&Zones { version: 1, complete: graph.complete, states: Streamed(states) })?,
    }
    if graph.complete {
        return Ok(Status::Fine);
    }
    let count = report::count(graph.states.len(), "state");
    output::note(&format!(
        "note: the zone graph was cut at {count}; --max-states, --timeout and --max-memory set the limits\n"
    ));
    Ok(Status::Unknown)
}
