//! The `pipta` command.
//!
//! Invariants:
//! - Results go to standard output, and all else to standard error (`output`).
//! - Every command reads a model through `input`, and ends with a `Status`.
//!
//! To add a subcommand, give it a file with `Options` and `run`, and a line in `Command` and in `dispatch`.

mod analysis;
mod check;
mod compare;
mod explain;
mod export;
mod files;
mod fmt;
mod graph;
mod human;
mod implement;
mod import;
mod input;
mod optimise;
mod output;
mod refines;
mod simulate;
mod status;
mod table;

use std::process::ExitCode;

use clap::{ColorChoice, CommandFactory, Parser, Subcommand};
use pipta_process::panics;

pub use crate::compare::region;
use crate::status::{Failure, Outcome, Status};

const EXAMPLES: &str = "\
Examples:
  pipta check model.pipta                  For which parameter values is it consistent?
  pipta check model.pipta --set delay=3/2  Is it consistent at this value?
  pipta check models/ --format json        Every model in a folder, for a script
  pipta implement model.pipta --goal done  Probabilities that work and reach a goal
  pipta explain never-consistent           What a diagnostic means, and its cure

Exit status:
  0  no error
  1  an error in a model, \"never consistent\" included
  2  wrong usage or an unreadable file
  3  no error, but a verdict is unknown";

/// Checks parametric interval probabilistic timed automata
#[derive(Parser)]
#[command(name = "pipta", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// When to use colour; `auto` respects NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 100)]
    color: ColorChoice,
}

#[derive(Subcommand)]
enum Command {
    /// Report diagnostics, class, consistency, goals, measures and requirements
    Check(check::Options),
    /// Format models in place, keeping comments
    Fmt(fmt::Options),
    /// Print an implementation: a model with point probabilities
    Implement(implement::Options),
    /// Find the best values of the parameters at which everything holds
    #[command(alias = "optimize")]
    Optimise(optimise::Options),
    /// Decide whether one model implements another
    Refines(refines::Options),
    /// Print random timed runs
    Simulate(simulate::Options),
    /// Print the automata or the zone graph, for Graphviz or as JSON
    Graph(graph::Options),
    /// Print a model of IMITATOR, PRISM or TChecker as .pipta
    Import(import::Options),
    /// Print a model for PRISM or IMITATOR
    Export(export::Options),
    /// Check other tools' models against their known answers
    Compare(compare::Options),
    /// Say what a diagnostic means, with an example and its cure
    Explain(explain::Options),
    /// Run the language server on standard input and output
    Lsp {
        /// Accepted because editors pass it; there is no other transport
        #[arg(long)]
        stdio: bool,

        /// End when the process with this id has ended
        #[arg(long = "clientProcessId", value_name = "PID")]
        client_process_id: Option<u32>,
    },
    /// Print a script that completes commands in a shell
    #[command(after_help = "Examples:\n  pipta completions bash > ~/.local/share/bash-completion/completions/pipta")]
    Completions { shell: clap_complete::Shell },
}

fn dispatch(command: Command) -> Outcome {
    match command {
        Command::Check(options) => check::run(&options),
        Command::Fmt(options) => fmt::run(&options),
        Command::Implement(options) => implement::run(&options),
        Command::Optimise(options) => optimise::run(&options),
        Command::Refines(options) => refines::run(&options),
        Command::Simulate(options) => simulate::run(&options),
        Command::Graph(options) => graph::run(&options),
        Command::Import(options) => import::run(&options),
        Command::Export(options) => export::run(&options),
        Command::Compare(options) => compare::run(&options),
        Command::Explain(options) => explain::run(&options),
        Command::Lsp { client_process_id, .. } => match pipta_lsp::run(client_process_id) {
            Ok(orderly) => Ok(if orderly { Status::Fine } else { Status::Error }),
            Err(error) => Err(Failure::usage(format!("cannot start the language server: {error}"))),
        },
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "pipta", &mut script);
            output::print(script).map(|()| Status::Fine)
        }
    }
}

/// Runs the command in the process's arguments.
pub fn run() -> ExitCode {
    let arguments = Arguments::parse();
    output::choose_colour(arguments.color);
    output::start_log();
    let work = || dispatch(arguments.command).unwrap_or_else(Failure::report);
    // The first thread of a Windows process has a small stack.
    let status = match cfg!(windows) {
        true => {
            std::thread::Builder::new().stack_size(panics::STACK).spawn(work).ok().and_then(|work| work.join().ok())
        }
        false => Some(work()),
    };
    ExitCode::from(status.map_or(101, Status::code))
}
