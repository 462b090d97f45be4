//! Latencies of the language server.

use std::process::Stdio;
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::{Value, json};

use crate::answer::Report;
use crate::fischer::{self, Delays};
use crate::session::Session;
use crate::settings::{Bench, read, workspace};
use crate::table::{Table, mark, percentile, time};

const PAPER_EXAMPLES: [&str; 6] = [
    "running-example",
    "implementation",
    "consistent-reachability",
    "lower-upper",
    "infinity-is-no-valuation",
    "root-contention-node",
];

/// Between two keystrokes or requests.
const PAUSE: Duration = Duration::from_millis(10);
/// For a search to get going, or a finished one to be cleared away.
const SETTLING: Duration = Duration::from_millis(500);

fn at_once_and_unlimited() -> Value {
    json!({ "debounce": 0, "timeout": 0, "maxMemory": 8192 })
}

pub fn typing(bench: &Bench, table: &mut Table) -> Result<()> {
    const LIMIT: Duration = Duration::from_millis(10);
    const TYPED: &str = " && x < 75";
    table.header(&["work", "95th percentile", "target", ""]);
    let text = fischer::long_model(2000);
    let guards: Vec<_> = text.match_indices(" -> Critical").map(|(offset, _)| offset).collect();

    let mut session = Session::open(bench, json!({}), text.clone())?;
    session.diagnostics();
    let mut samples = Vec::new();
    // From the end, so that the places of the other guards stay as they are.
    for &end in guards.iter().rev().step_by(5) {
        for typed in 0..TYPED.len() {
            sleep(PAUSE);
            session.edit(end + typed, 0, &TYPED[typed..=typed]);
            let (latency, broken) = session.diagnostics();
            let whole = typed == 0 || TYPED[..=typed].ends_with(|last: char| last.is_ascii_digit());
            ensure!(broken != whole, "wrong diagnostics after typing `{}`", &TYPED[..=typed]);
            samples.push(latency);
        }
    }
    table.latency("a keystroke to its diagnostics", percentile(&samples, 95), LIMIT);
    drop(session);

    let mut session = Session::open(bench, at_once_and_unlimited(), text)?;
    sleep(SETTLING);
    for request in ["hover", "completion"] {
        let mut samples = Vec::new();
        for &end in &guards {
            sleep(PAUSE);
            samples.push(session.ask(&format!("textDocument/{request}"), end + " -> Cr".len())?);
        }
        session.ensure_busy()?;
        table.latency(&format!("{request} during the analysis"), percentile(&samples, 95), LIMIT);
    }
    Ok(())
}

pub fn examples(bench: &Bench, table: &mut Table) -> Result<()> {
    // A variable with a new range makes a new model, so that no answer or zone graph can be reused.
    let probe = |edit: usize| format!("var probe: 0..{edit} = 0;\n");
    table.header(&["example", "median", "target", ""]);
    for name in PAPER_EXAMPLES {
        let text = probe(1) + &read(&workspace().join(format!("examples/{name}.pipta")))?;
        let mut session = Session::open(bench, json!({ "debounce": 0 }), text)?;
        session.verdict().context(name)?;
        let mut samples = Vec::new();
        for edit in 1..=21 {
            sleep(PAUSE);
            session.replace(&probe(edit), &probe(edit + 1))?;
            samples.push(session.verdict().context(name)?);
        }
        table.latency(&format!("`{name}`"), percentile(&samples, 50), Duration::from_millis(5));
    }
    Ok(())
}

pub fn reuse(bench: &Bench, table: &mut Table) -> Result<()> {
    const EDITS: [(&str, &str, &str); 3] = [
        ("a comment", "// Fischer's", "// This is Fischer's"),
        ("an interval", "[0.9, 1]", "[0.95, 1]"),
        ("an interval, ruling a branch out", "[0, 0.1]", "[0, 0]"),
    ];
    table.header(&["edit", "to the finished analysis", "of the first", "at most 20%"]);
    let (mut first, mut later) = (Vec::new(), EDITS.map(|_| Vec::new()));
    for _ in 0..bench.settings.runs {
        let mut session = Session::open(bench, at_once_and_unlimited(), fischer::model(8, Delays::Constant))?;
        first.push(session.finished()?);
        for ((_, old, new), samples) in EDITS.iter().zip(&mut later) {
            sleep(PAUSE);
            session.replace(old, new)?;
            samples.push(session.finished()?);
        }
    }
    let first = percentile(&first, 50);
    table.row(["opening the file".into(), time(first), String::new(), String::new()]);
    for ((edit, ..), samples) in EDITS.into_iter().zip(later) {
        let median = percentile(&samples, 50);
        let share = format!("{:.1}%", 100.0 * median.div_duration_f64(first));
        table.row([edit.into(), time(median), share, mark(median * 5 <= first)]);
    }
    Ok(())
}

pub fn idle(bench: &Bench, table: &mut Table) -> Result<()> {
    const WATCH: Duration = Duration::from_secs(5);
    table.header(&["work", "CPU", "target", ""]);
    let mut session = Session::open(bench, json!({}), fischer::model(3, Delays::Parametric))?;
    session.finished()?;
    sleep(SETTLING);
    let before = session.processor_time()?;
    sleep(WATCH);
    let work = format!("{} s with an analysed model open", WATCH.as_secs());
    table.latency(&work, session.processor_time()? - before, Duration::from_millis(1));
    Ok(())
}

pub fn cancel(bench: &Bench, table: &mut Table) -> Result<()> {
    const LIMIT: Duration = Duration::from_millis(50);
    table.header(&["work", "worst", "target", ""]);
    for delays in Delays::BOTH {
        let endless = fischer::model(20, delays);
        let (mut edits, mut interruptions) = (Vec::new(), Vec::new());
        for run in 0..bench.settings.runs {
            let head_start = SETTLING * (2 + u32::from(run));
            edits.push(stop_by_edit(bench, &endless, head_start)?);
            interruptions.push(stop_by_signal(bench, &endless, head_start)?);
        }
        let name = delays.name();
        table.latency(&format!("an edit to the next verdict, {name}"), percentile(&edits, 100), LIMIT);
        table.latency(&format!("Ctrl-C to the exit, {name}"), percentile(&interruptions, 100), LIMIT);
    }
    Ok(())
}

/// A document has one search at a time, so the verdict on a trivial text comes only after the old search has ended.
fn stop_by_edit(bench: &Bench, endless: &str, head_start: Duration) -> Result<Duration> {
    let mut session = Session::open(bench, at_once_and_unlimited(), endless.into())?;
    sleep(head_start);
    session.ensure_busy()?;
    session.edit(0, session.text.len(), "automaton A { initial location L; }");
    let latency = session.finished()?;
    let before = session.processor_time()?;
    sleep(SETTLING * 2);
    // Freeing the old zone graph takes some time, but less than building it did.
    ensure!(session.processor_time()? - before < SETTLING, "the old search goes on");
    Ok(latency)
}

fn stop_by_signal(bench: &Bench, endless: &str, head_start: Duration) -> Result<Duration> {
    let mut check = bench.check(&bench.write("endless.pipta", endless)?);
    let child = check.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    sleep(head_start);
    let start = Instant::now();
    kill(Pid::from_raw(child.id().try_into()?), Signal::SIGINT)?;
    let output = child.wait_with_output()?;
    let latency = start.elapsed();
    let [output, errors] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    ensure!(Report::read(&output, &errors)?.was_interrupted(), "the search had ended before Ctrl-C");
    Ok(latency)
}
