//! `pipta refines`.

use std::io;
use std::path::{Path, PathBuf};

use indexmap::IndexSet;
use pipta_analysis::{Party, Refinement};
use pipta_formats::Format as Tool;
use pipta_model::Rational;
use pipta_report::implementation::{clock_names, identifier, valuation_in};
use pipta_report::{self as report, Position, Snapshot, Source, json};
use pipta_syntax::{Lowered, SymbolKind};
use serde::Serialize;

use crate::analysis::{self, LimitOptions, ProgressLine};
use crate::human;
use crate::input::{self, Input, ModelOptions};
use crate::output::{self, Colour, Format, printable};
use crate::status::{Failure, Outcome, Status};

#[derive(clap::Args)]
#[command(after_help = "\
Clocks and actions are matched by name. A model that `pipta implement` printed names its valuation, and needs no --set.

Examples:
  pipta refines firmware.pipta specification.pipta --set timeout=4
  pipta implement model.pipta | pipta refines - model.pipta")]
pub(crate) struct Options {
    /// The model with point probabilities, or - for standard input
    concrete: PathBuf,

    /// The model with intervals
    #[arg(value_name = "ABSTRACT")]
    specification: PathBuf,

    /// Fix a parameter or override a constant, in each model that has it (repeatable, or several between commas)
    #[arg(long, value_name = "NAME=VALUE", value_parser = input::setting, value_delimiter = ',')]
    set: Vec<(String, Rational)>,

    /// How to print the result
    #[arg(long, default_value = "human")]
    format: Format,

    #[command(flatten)]
    limits: LimitOptions,
}

#[derive(Serialize)]
struct Json {
    version: u32,
    refines: bool,
    files: Vec<json::File>,
}

pub(crate) fn run(options: &Options) -> Outcome {
    let inputs = load_both(options)?;
    let models = [inputs[0].lowered()?, inputs[1].lowered()?];
    if let Some((input, lowered)) = inputs.iter().zip(models).find(|(_, lowered)| lowered.model.parameters > 0) {
        let settings: Vec<_> = lowered.map.parameter_names().iter().map(|name| format!("{name}=VALUE")).collect();
        return Err(Failure::usage(format!("{} has open parameters: give `--set {}`", input.name, settings.join(","))));
    }
    let line = ProgressLine::new(&inputs[0].name);
    line.say(|| "matching the steps".into());
    let found = pipta_analysis::refines(&parties(models), &options.limits.limits());
    drop(line);
    let sources = [0, 1].map(|side| Source::new(&inputs[side].snapshot, models[side]));
    let mut diagnostics = [Vec::new(), Vec::new()];
    match &found {
        Refinement::Holds => {}
        Refinement::Fails(mismatch) => {
            let (own, other) = (mismatch.side, 1 - mismatch.side);
            diagnostics[own].push(sources[own].mismatch(mismatch, &sources[other], &inputs[other].name));
        }
        Refinement::Error(side, error) => {
            return Err(inputs[*side].refuse(&[sources[*side].model_error(error)], "has errors"));
        }
        Refinement::NotConcrete(edge) => {
            let Position { line, column } =
                Position::new(&inputs[0].snapshot.lines, models[0].map.edge(*edge).head.start);
            let problem = "this edge fires, so its probabilities must be points that add up to 1";
            return Err(Failure::model(format!(
                "{}:{line}:{column}: {problem}; the concrete model comes first",
                inputs[0].name
            )));
        }
        Refinement::Stopped(stop) => return Err(analysis::stopped(*stop, "the answer")),
        Refinement::HugeBounds => {
            return Err(undecided("the bounds of the clocks do not fit in 64 bits once all are whole"));
        }
        Refinement::Unknown => {
            return Err(undecided("no pick was found for the intervals of a joint step, nor ruled out"));
        }
    }
    let (refines, reports) = (matches!(found, Refinement::Holds), inputs.iter().zip(&diagnostics));
    match options.format {
        Format::Json => {
            let files = reports.map(|(input, found)| json::file(&input.name, &input.snapshot, found)).collect();
            output::json(&Json { version: 1, refines, files })?;
        }
        Format::Human => {
            let text: String =
                reports.map(|(input, found)| human::diagnostics(input, found, Colour::of(&io::stdout()))).collect();
            let verb = if refines { "implements" } else { "does not implement" };
            output::print(format!("{text}{} {verb} {}\n", printable(&inputs[0].name), printable(&inputs[1].name)))?;
        }
    }
    Ok(if refines { Status::Fine } else { Status::Error })
}

fn undecided(why: &str) -> Failure {
    Failure { status: Status::Unknown, ..Failure::usage(format!("the answer is unknown, as {why}")) }
}

fn load_both(options: &Options) -> Result<[Input; 2], Failure> {
    let (concrete, mut used) = load(&options.concrete, &options.set)?;
    let named = valuation_in(&concrete.snapshot.text).into_iter().flat_map(|values| values.split(','));
    let named = named.filter_map(|value| input::setting(value).ok());
    let unset = named.filter(|(name, _)| options.set.iter().all(|setting| setting.0 != *name));
    let (specification, more) = load(&options.specification, &unset.chain(options.set.clone()).collect::<Vec<_>>())?;
    used.extend(more);
    match options.set.iter().find(|(name, _)| !used.contains(name)) {
        Some((name, _)) => {
            let names = [&concrete, &specification].into_iter().flat_map(|input| settable(&input.snapshot));
            let advice = report::did_you_mean(name, names);
            Err(Failure::usage(format!("--set: neither model has a parameter or constant `{name}`.{advice}")))
        }
        None => Ok([concrete, specification]),
    }
}

fn settable(snapshot: &Snapshot) -> impl Iterator<Item = &str> {
    let symbols = snapshot.checked.names.symbols().map(|(_, symbol)| symbol);
    symbols.filter(|it| matches!(it.kind, SymbolKind::Parameter | SymbolKind::Constant)).map(|it| it.name.as_str())
}

/// Also gives the names of the settings that it took. Another tool's model cannot be read without them, so it takes all.
fn load(path: &Path, settings: &[(String, Rational)]) -> Result<(Input, Vec<String>), Failure> {
    let mut set = settings.to_vec();
    let input = if Tool::of_path(path).is_some() {
        input::load(path, &ModelOptions { set: set.clone(), ..ModelOptions::default() })?
    } else {
        let Input { name, mut snapshot } = input::load(path, &ModelOptions::default())?;
        set.retain(|(name, _)| settable(&snapshot).any(|known| known == name));
        if !set.is_empty() {
            let checked = pipta_syntax::check_with(&snapshot.text, &set);
            snapshot = Snapshot::of(
                &snapshot.text,
                checked.map_err(|error| Failure::usage(format!("{name}: --set: {error}")))?,
            );
        }
        Input { name, snapshot }
    };
    Ok((input, set.into_iter().map(|setting| setting.0).collect()))
}

/// Names count as an implementation writes them, so `Client[1].x` is `Client_1_x`.
fn parties(models: [&Lowered; 2]) -> [Party<'_>; 2] {
    let (mut clocks, mut actions) = (IndexSet::new(), IndexSet::new());
    models.map(|lowered| {
        let labels = lowered.map.edges.iter().map(|edge| edge.label.as_deref().map(identifier));
        // In a single automaton, a clock of its own is as good as a shared one.
        let owner =
            if let [only] = &lowered.map.automata[..] { format!("{}_", identifier(&only.name)) } else { String::new() };
        let names = clock_names(lowered);
        let short = |name: &String| {
            name.strip_prefix(&owner).filter(|it| names.iter().all(|other| other != it)).unwrap_or(name).to_owned()
        };
        Party {
            model: &lowered.model,
            clocks: names.iter().map(|name| clocks.insert_full(short(name)).0).collect(),
            actions: labels.map(|label| Some(actions.insert_full(label?).0)).collect(),
        }
    })
}
