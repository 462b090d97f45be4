//! Whole processes on other tools' models.

use std::process::Command;
use std::time::Duration;

use anyhow::{Result, ensure};

use crate::answer::{Report, equal, is_exact};
use crate::outside::{HARD, IMITATOR, Outside, TCHECKER};
use crate::process::Usage;
use crate::settings::Bench;
use crate::table::{self, Table, mark, memory, time, times};
use crate::variant;

pub struct Targets {
    peer: &'static str,
    speed_up: f64,
    no_more_memory: bool,
}

pub const AGAINST_TCHECKER: Targets = Targets { peer: "TChecker", speed_up: 3.0, no_more_memory: true };
pub const AGAINST_IMITATOR: Targets = Targets { peer: "IMITATOR", speed_up: 10.0, no_more_memory: false };
const HARD_LIMIT: Duration = Duration::from_secs(10);
const COST_OF_CONSISTENCY: f64 = 2.0;

struct Race {
    name: &'static str,
    ours: Usage,
    theirs: Option<Usage>,
    exact: bool,
}

impl Race {
    /// A lower bound, if the peer was killed at the limit.
    fn speed_up(&self) -> Option<f64> {
        self.theirs.filter(|_| self.exact).map(|theirs| theirs.wall.div_duration_f64(self.ours.wall))
    }
}

/// Measures every chosen model, even after one has failed.
fn each<T>(bench: &Bench, models: &[Outside], mut measure: impl FnMut(Outside) -> Result<T>) -> Result<Vec<T>> {
    let (mut results, mut failures) = (Vec::new(), Vec::new());
    for &model in models.iter().filter(|model| bench.chooses(model.name)) {
        match measure(model) {
            Ok(result) => results.push(result),
            Err(error) => failures.push(format!("{}: {error:#}", model.name)),
        }
    }
    ensure!(failures.is_empty(), "{}", failures.join("; "));
    Ok(results)
}

fn races(bench: &Bench, table: &mut Table, models: &[Outside], peer: &str) -> Result<Vec<Race>> {
    table.header(&["model", "states", "pipta", "CPU", "memory", peer, "CPU", "memory", "speed-up", "answers"]);
    each(bench, models, |model| race(bench, table, model))
}

fn race(bench: &Bench, table: &mut Table, model: Outside) -> Result<Race> {
    let task = model.task(bench)?;
    let mut check = bench.check(&task.model);
    check.args(&task.question);
    let runs = bench.race(&[check].into_iter().chain(task.peer).collect::<Vec<_>>())?;
    let report = Report::of(&runs[0])?;
    let (goal, peer) = (report.goal()?, runs.get(1));
    let answers = match peer.filter(|peer| !peer.usage.overran) {
        _ if !is_exact(goal) => "pipta's is partial",
        None => "pipta's is exact",
        Some(peer) => {
            let (ours, theirs) = (model.side(goal), model.peer_answer(peer, &bench.folder, &report)?);
            ensure!(equal(&report.valuations(ours)?, &theirs)?, "the answers differ; pipta's is {}", ours["text"]);
            "equal"
        }
    };
    let race = Race { name: model.name, ours: runs[0].usage, theirs: peer.map(|run| run.usage), exact: is_exact(goal) };
    let bound = if race.theirs.is_some_and(|usage| usage.overran) { "over " } else { "" };
    let speed_up = race.speed_up().map_or_else(String::new, |ratio| format!("{bound}{}", times(ratio)));
    let usages = [table::usage(race.ours), race.theirs.map(table::usage).unwrap_or_default()].concat();
    table.row(
        [format!("`{}`", model.name), report.states()].into_iter().chain(usages).chain([speed_up, answers.into()]),
    );
    Ok(race)
}

pub fn speed(bench: &Bench, table: &mut Table, models: &[Outside], targets: &Targets) -> Result<()> {
    let races = races(bench, table, models, targets.peer)?;
    // The targets are for all the models together, side by side.
    if races.len() < models.len() || races.iter().any(|race| race.theirs.is_none()) {
        return Ok(());
    }
    let ratios: Vec<_> = races.iter().map(|race| race.speed_up().unwrap_or(0.0)).collect();
    let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
    let Targets { peer, speed_up, no_more_memory } = *targets;
    table.target(&format!("At least {speed_up}× {peer}'s speed (geometric mean {})", times(mean)), mean >= speed_up);
    table.target("Slower on none", ratios.iter().all(|&ratio| ratio >= 1.0));
    if no_more_memory {
        let is_lean = |race: &Race| race.theirs.is_some_and(|theirs| race.ours.kibibytes <= theirs.kibibytes);
        table.target("No more memory on any", races.iter().all(is_lean));
    }
    Ok(())
}

pub fn hard(bench: &Bench, table: &mut Table) -> Result<()> {
    if let Some(race) = races(bench, table, &HARD, AGAINST_IMITATOR.peer)?.iter().find(|race| race.name == HARD[0].name)
    {
        let target = format!("`{}` exact in under {} s", race.name, HARD_LIMIT.as_secs());
        table.target(&target, race.exact && race.ours.wall < HARD_LIMIT);
    }
    Ok(())
}

pub fn intervals(bench: &Bench, table: &mut Table) -> Result<()> {
    let target = format!("at most {COST_OF_CONSISTENCY}×");
    let titles = ["model", "plain search", "states", "memory", "consistency", "states", "memory", "cost", &target];
    table.header(&titles);
    each(bench, &[&TCHECKER[..], &IMITATOR, &HARD[..1]].concat(), |model| cost(bench, table, model)).map(drop)
}

fn cost(bench: &Bench, table: &mut Table, model: Outside) -> Result<()> {
    let task = model.task(bench)?;
    let imported = Command::new(&bench.pipta).arg("import").arg(&task.model).args(&task.question).output()?;
    ensure!(imported.status.success(), "{}", String::from_utf8_lossy(&imported.stderr).trim());
    let text = String::from_utf8(imported.stdout)?;
    let plain = bench.write(&format!("{}.pipta", model.name), &text)?;
    let faulty = bench.write(&format!("{}-faulty.pipta", model.name), &variant::with_faulty_edge(&text)?)?;
    let runs = bench.race(&[bench.check(&plain), bench.check(&faulty)])?;

    let (plain, faulty) = (Report::of(&runs[0])?, Report::of(&runs[1])?);
    let exact = is_exact(plain.goal()?) && is_exact(faulty.consistency());
    let (reached, inconsistent) = (&plain.goal()?["holds"], &faulty.consistency()["fails"]);
    ensure!(
        !exact || equal(&plain.valuations(reached)?, &faulty.valuations(inconsistent)?)?,
        "the goal is reached at {}, but the variant is inconsistent at {}",
        reached["text"],
        inconsistent["text"]
    );
    let cost = runs[1].usage.wall.div_duration_f64(runs[0].usage.wall);
    let searches = runs.iter().zip([plain, faulty]);
    let cells = searches.flat_map(|(run, report)| [time(run.usage.wall), report.states(), memory(run.usage.kibibytes)]);
    let verdict = [if exact { times(cost) } else { "unfinished".into() }, mark(exact && cost <= COST_OF_CONSISTENCY)];
    table.row([format!("`{}`", model.name)].into_iter().chain(cells).chain(verdict));
    Ok(())
}
