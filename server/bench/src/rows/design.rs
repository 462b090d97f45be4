//! One analysis with open parameters, against a sweep of `--set`.

use std::time::Duration;

use anyhow::{Result, ensure};
use pipta_polyhedra::Budget;
use serde_json::json;

use crate::answer::Report;
use crate::session::Session;
use crate::settings::{Bench, read, workspace};
use crate::table::{Table, mark, percentile, time, times};

const REQUIREMENT: &str = "reliable";
/// The sweep takes this many values of each parameter.
const SIDE: u32 = 20;

pub fn sweep(bench: &Bench, table: &mut Table) -> Result<()> {
    table.header(&["work", "time", "target", ""]);
    let path = workspace().join("examples/retransmission.pipta");
    let run = bench.race(&[bench.check(&path)])?.remove(0);
    let report = Report::of(&run)?;
    let answer = report.requirement(REQUIREMENT);
    ensure!(answer["undecided"].as_f64().is_some_and(|share| share <= 0.01), "more than 1% is undecided");
    table.latency("99% of the domain decided", run.usage.wall, Duration::from_secs(5));

    let mut pictures = Vec::new();
    for _ in 0..bench.settings.runs {
        let mut session = Session::open(bench, json!({}), read(&path)?)?;
        pictures.push(session.finished()? + session.parameter_map()?);
    }
    table.latency("from opening the file to its parameter map", percentile(&pictures, 50), Duration::from_millis(500));

    let (holds, fails) = (report.valuations(&answer["holds"])?, report.valuations(&answer["fails"])?);
    let mut total = Duration::ZERO;
    for (column, row) in (0..SIDE * SIDE).map(|index| (index % SIDE, index / SIDE)) {
        let timeout = format!("timeout={}/{}", 2 * (SIDE - 1) + 18 * column, SIDE - 1);
        let loss = format!("loss={row}/{}", 4 * (SIDE - 1));
        let run = bench.run_within(bench.check(&path).args(["--set", &timeout, "--set", &loss]), bench.limit())?;
        total += run.usage.wall;
        let point = report.parameters().imitator(&format!("{timeout} & {loss}"))?;
        let opposite = if Report::of(&run)?.requirement(REQUIREMENT)["verdict"] == "always" { &fails } else { &holds };
        ensure!(!point.is_subset(opposite, &Budget::unlimited())?, "the answers differ at {timeout}, {loss}");
    }
    let ratio = total.div_duration_f64(run.usage.wall);
    let figure = format!("{}, or {} as long", time(total), times(ratio));
    table.row([format!("a {SIDE} by {SIDE} sweep of `--set`"), figure, "at least 10×".into(), mark(ratio >= 10.0)]);
    Ok(())
}
