//! Measures pipta against its performance targets. `README.md` describes the rows.

#![cfg(target_os = "linux")]

mod answer;
mod fischer;
mod outside;
mod process;
mod rows;
mod session;
mod settings;
mod table;
mod variant;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use clap::{Parser, ValueEnum};

use rows::Row;
use settings::{Bench, Settings};

/// Measures pipta against its performance targets, and prints Markdown tables
#[derive(Parser)]
struct Arguments {
    /// The rows to measure [default: all]
    rows: Vec<Row>,
    #[command(flatten)]
    settings: Settings,
}

pub fn main() -> Result<ExitCode> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    match arguments.split_first() {
        Some((role, rest)) if role == process::STOPWATCH => process::stopwatch(rest)?,
        Some((role, [file])) if role == rows::PARSER => rows::parse(file.as_ref())?,
        _ => return measure(Arguments::parse()),
    }
    Ok(ExitCode::SUCCESS)
}

fn measure(Arguments { rows: chosen, settings }: Arguments) -> Result<ExitCode> {
    let rows = match chosen.as_slice() {
        [] => Row::value_variants().iter().copied().filter(|row| settings.models.is_some() || row.is_own()).collect(),
        chosen => chosen.to_vec(),
    };
    if chosen.is_empty() && settings.models.is_none() {
        eprintln!("Without --models, the rows on other tools' models are left out.");
    }
    let bench = Bench::new(settings)?;
    println!("{}", bench.machine()?);
    let mut status = ExitCode::SUCCESS;
    for row in rows {
        let mut table = table::Table::default();
        // The LSP client panics at a server that does not answer.
        let outcome = catch_unwind(AssertUnwindSafe(|| row.measure(&bench, &mut table)))
            .unwrap_or_else(|_| Err(anyhow!("the row ended in a panic")));
        println!("\n### {}\n\n{table}", row.title());
        if let Err(error) = outcome {
            println!("\n**Failed:** {error:#}");
            status = ExitCode::FAILURE;
        }
    }
    Ok(status)
}
