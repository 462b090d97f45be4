//! How time and memory grow with the size of a model.

use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use crate::answer::{Report, equal, is_exact};
use crate::fischer::{self, Delays};
use crate::settings::{Bench, kibibytes, read};
use crate::table::{self, Table, memory, percentile, time, times};

/// The first argument that makes this program check one file, in a heap of its own.
pub const PARSER: &str = "--as-parser";

/// Prints the time that parsing and checking take, and the KiB that they add to the process.
pub fn parse(file: &Path) -> Result<()> {
    // A small model first brings the code into memory, which is no cost of the text.
    black_box(pipta_syntax::check(&fischer::model(2, Delays::Constant)));
    let before = kibibytes("/proc/self/status", "VmRSS")?;
    let text = read(file)?;
    let start = Instant::now();
    let checked = pipta_syntax::check(&text);
    let elapsed = start.elapsed();
    ensure!(checked.lowered.is_some(), "{} has errors", file.display());
    println!("{}", serde_json::to_string(&(elapsed, kibibytes("/proc/self/status", "VmHWM")? - before))?);
    Ok(())
}

pub fn parsing(bench: &Bench, table: &mut Table) -> Result<()> {
    const LINES: [usize; 2] = [2000, 20_000];
    const GROWTH: f64 = 12.0;
    table.header(&["lines", "time", "memory"]);
    let (mut samples, mut sizes) = (LINES.map(|_| Vec::new()), [0; 2]);
    for _ in 0..5 * usize::from(bench.settings.runs) {
        for (index, lines) in LINES.into_iter().enumerate() {
            let file = bench.write(&format!("lines-{lines}.pipta"), &fischer::long_model(lines))?;
            let output = Command::new(std::env::current_exe()?).arg(PARSER).arg(file).output()?;
            let (elapsed, size): (Duration, u64) = serde_json::from_slice(&output.stdout)
                .with_context(|| String::from_utf8_lossy(&output.stderr).into_owned())?;
            samples[index].push(elapsed);
            sizes[index] = sizes[index].max(size);
        }
    }
    let medians = samples.map(|samples| percentile(&samples, 50));
    for ((lines, median), size) in LINES.into_iter().zip(medians).zip(sizes) {
        table.row([lines.to_string(), time(median), memory(size)]);
    }
    let growths = [("time", medians[1].div_duration_f64(medians[0])), ("memory", sizes[1] as f64 / sizes[0] as f64)];
    for (what, growth) in growths {
        table.target(&format!("At most {GROWTH}× the {what} ({})", times(growth)), growth <= GROWTH);
    }
    Ok(())
}

pub fn growth(bench: &Bench, table: &mut Table) -> Result<()> {
    table.header(&["model", "processes", "states", "time", "CPU", "memory"]);
    for (kind, delays) in Delays::BOTH.into_iter().enumerate() {
        for processes in 2..=16 {
            let file = bench.write(&format!("fischer-{kind}-{processes}.pipta"), &fischer::model(processes, delays))?;
            let run = bench.race(&[bench.check(&file)])?.remove(0);
            let report = Report::of(&run)?;
            let goal = report.goal()?;
            if !is_exact(goal) {
                break;
            }
            let known = match delays {
                Delays::Constant => "False",
                Delays::Parametric => "write > wait",
            };
            let right = equal(&report.valuations(&goal["holds"])?, &report.parameters().imitator(known)?)?;
            ensure!(right, "{processes} processes collide at {}", goal["holds"]["text"]);
            let cells = [delays.name().into(), processes.to_string(), report.states()];
            table.row(cells.into_iter().chain(table::usage(run.usage)));
            // One more process costs several times as much, and would pass the limit or come close.
            if run.usage.wall * 12 > bench.limit() {
                break;
            }
        }
    }
    Ok(())
}
