//! Probabilities in the timed models of PRISM's benchmark suite, against the fastest of its three engines.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::answer::Report;
use crate::process::Run;
use crate::settings::Bench;
use crate::table::{Table, memory, time, times};

/// A model, a property file and their constants.
type Case = [&'static str; 3];

const SUITE: [Case; 11] = [
    ["csma_abst", "deadline_max", "K=1,T=1750"],
    ["csma_abst", "deadline_min", "K=1,T=1750"],
    ["csma_abst", "eventually", "K=1"],
    ["firewire", "deadline", "delay=360,T=5000"],
    ["firewire", "eventually", "delay=360"],
    ["firewire_abst", "deadline_max", "delay=360,T=500"],
    ["firewire_abst", "deadline_min", "delay=360,T=10000"],
    ["repudiation_honest", "deadline", "T=80"],
    ["repudiation_honest", "eventually", ""],
    ["zeroconf", "deadline", "T=200"],
    ["zeroconf", "incorrect", ""],
];

const ENGINES: [&str; 3] = ["games", "backwards", "digital"];

/// PRISM iterates until the change is small, so its value may lie this far outside the true one, relatively.
const TOLERANCE: f64 = 1e-4;

pub fn speed(bench: &Bench, table: &mut Table) -> Result<()> {
    let titles = ["model", "property", "pipta", "memory", "engine", "PRISM", "memory", "speed-up", "without start-up"];
    table.header(&titles);
    let mut ratios = Vec::new();
    for case in SUITE.into_iter().filter(|case| bench.chooses(case[0])) {
        ratios.extend(race(bench, table, case).with_context(|| case.join(" "))?);
    }
    if ratios.len() == SUITE.len() {
        let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
        let target = format!("Slower on none (geometric mean {})", times(mean));
        table.target(&target, ratios.iter().all(|&ratio| ratio >= 1.0));
    }
    Ok(())
}

/// Gives the speed-up, if PRISM's path is set.
fn race(bench: &Bench, table: &mut Table, [name, property, constants]: Case) -> Result<Option<f64>> {
    let folder = bench.models()?.join("prism").join(name);
    let files = [folder.join(format!("{name}.nm")), folder.join(format!("{property}.pctl"))];
    let mut check = bench.check(&files[0]);
    check.arg("--property").arg(&files[1]).args((!constants.is_empty()).then(|| format!("--set={constants}")));
    let [low, high] = Report::of(&bench.run_within(&check, bench.limit())?)?.result()?;
    let prism = |program: &Path, engine: &str| {
        let mut command = Command::new(program);
        command.args(&files).args(["-ptamethod", engine]);
        command.args(["-const", constants].into_iter().filter(|_| !constants.is_empty()));
        command
    };
    let agrees = |value: f64| low * (1.0 - TOLERANCE) <= value && value <= high * (1.0 + TOLERANCE);
    let (mut fastest, mut limit) = (None, bench.limit());
    for (program, engine) in bench.settings.prism.iter().flat_map(|program| ENGINES.map(|engine| (program, engine))) {
        let run = bench.run_within(&prism(program, engine), limit)?;
        if run.usage.wall < limit && figure(&run, "Result").is_some_and(agrees) {
            (fastest, limit) = (Some((engine, prism(program, engine))), run.usage.wall);
        }
    }
    ensure!(fastest.is_some() || bench.settings.prism.is_none(), "no engine of PRISM gives {low} to {high}");

    let (engine, peer) = fastest.unzip();
    let runs = bench.race(&[check].into_iter().chain(peer).collect::<Vec<_>>())?;
    let ours = runs[0].usage;
    let mut cells =
        vec![format!("`{name}`"), format!("`{property}` {constants}"), time(ours.wall), memory(ours.kibibytes)];
    let mut ratio = None;
    if let (Some(engine), Some(run)) = (engine, runs.get(1)) {
        let working = ["Time for model construction", "Model checking completed in", "Time for model checking"];
        let working = Duration::from_secs_f64(working.iter().filter_map(|label| figure(run, label)).sum());
        let ratios = [run.usage.wall, working].map(|theirs| theirs.div_duration_f64(ours.wall));
        cells.extend([engine.into(), time(run.usage.wall), memory(run.usage.kibibytes)]);
        cells.extend(ratios.map(times));
        ratio = Some(ratios[0]);
    }
    table.row(cells);
    Ok(ratio)
}

/// The first number on the line that PRISM begins with a label.
fn figure(run: &Run, label: &str) -> Option<f64> {
    run.output.lines().find_map(|line| line.strip_prefix(label)?.split(' ').find_map(|word| word.parse().ok()))
}
