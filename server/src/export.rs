//! `pipta export`.

use std::path::{Path, PathBuf};

use pipta_formats::{Exported, Target};
use pipta_report::Position;
use pipta_syntax::Lowered;

use crate::implement::find_goal;
use crate::input::{self, ModelOptions};
use crate::status::{Failure, Outcome, Status};
use crate::{files, output};

#[derive(clap::Args)]
#[command(after_help = "\
The meaning is kept, or the model is refused. What the other tool does without is listed on standard error.

Examples:
  pipta implement model.pipta | pipta export - --to prism > model.prism
  pipta export model.pipta --to imitator --goal done --write-property done.imiprop > model.imi")]
pub(crate) struct Options {
    /// The model, or - for standard input
    file: PathBuf,

    /// The tool to write for
    #[arg(long, value_name = "TOOL")]
    to: Tool,

    /// Write the goals to this file too, and for PRISM the measures and requirements, as the tool's properties
    #[arg(long, value_name = "FILE")]
    write_property: Option<PathBuf>,

    /// The one goal, measure or requirement to write; IMITATOR takes only one
    #[arg(long, value_name = "NAME", requires = "write_property")]
    goal: Option<String>,

    #[command(flatten)]
    model: ModelOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Tool {
    Prism,
    Imitator,
}

pub(crate) fn run(options: &Options) -> Outcome {
    let input = input::load(&options.file, &options.model)?;
    let lowered = input.lowered()?;
    let target = match options.to {
        Tool::Prism => Target::Prism,
        Tool::Imitator => Target::Imitator,
    };
    let exported = pipta_formats::export(lowered, target).map_err(|error| {
        let Position { line, column } = Position::new(&input.snapshot.lines, error.offset);
        Failure::model(format!("{}:{line}:{column}: cannot be exported: {error}", input.name))
    })?;
    if let Some(path) = &options.write_property {
        write_property(path, &properties(options, lowered, &exported)?, &options.file)?;
    }
    output::notes(exported.notes.into_iter());
    output::print(exported.text).map(|()| Status::Fine)
}

fn properties(options: &Options, lowered: &Lowered, exported: &Exported) -> Result<String, Failure> {
    match (&options.goal, options.to, &exported.properties[..]) {
        (Some(name), _, all) => match exported.measures.iter().find(|(measure, _)| measure == name) {
            Some((_, text)) => Ok(text.clone()),
            None => {
                let (goals, id) = (&lowered.model.goals, find_goal(lowered, name)?);
                let position = goals[..id.index()].iter().filter(|goal| goal.discrete().is_some()).count();
                let text = goals[id].discrete().map(|_| all[position].clone());
                text.ok_or_else(|| Failure::usage(format!("--goal: goal `{name}` is left out of an export")))
            }
        },
        (None, _, []) if exported.measures.is_empty() => Err(Failure::usage("--write-property: the model has no goal")),
        (None, Tool::Imitator, [_, _, ..]) => {
            Err(Failure::usage("--write-property: IMITATOR takes one property; choose a goal with --goal"))
        }
        (None, _, all) => Ok(all.iter().chain(exported.measures.iter().map(|(_, text)| text)).cloned().collect()),
    }
}

fn write_property(path: &Path, text: &str, model: &Path) -> Result<(), Failure> {
    if path.canonicalize().is_ok_and(|path| model.canonicalize().is_ok_and(|model| model == path)) {
        return Err(Failure::usage("--write-property: that file is the model itself"));
    }
    let written = std::fs::write(path, text);
    written.map_err(|error| Failure::usage(format!("cannot write {}: {}", files::name(path), output::cause(&error))))
}
