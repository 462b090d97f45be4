//! Tests of the features that draw on an analysis.

mod annotations;
mod hovers;
mod prefixes;
mod random;
mod refactorings;
mod repairs;

use std::sync::Arc;

use pipta_analysis::{Limits, analyse};
use pipta_report::Snapshot;
use pipta_syntax::{Fix, apply};

use super::fixture::cursor;

const RUNNING: &str = include_str!("../../../../examples/running-example.pipta");

/// A model too large for `limits`. It is inconsistent where `p >= 3`, and nothing more shows in its first states.
const LARGE: &str = "param p;
automaton Counter {
    var n: 0..1000 = 0;
    initial location Count {
        on tick when n < 1000 -> Count do n := n + 1;
        on hit when n == 1 && p >= 3 { 0.5 -> Count; }
        on late when n == 1000 { [0, 1] -> Far; [0, 1] -> Count; }
    }
    location Far { { 0.2 -> Far; } }
}
goal far: Counter.n == 999;
";

/// Counted in states, so that a loaded machine gets the same answers.
fn limits() -> Limits {
    Limits { max_states: Some(120), ..Limits::default() }
}

fn analysed(snapshot: Snapshot) -> Snapshot {
    analysed_within(snapshot, &limits())
}

fn analysed_within(snapshot: Snapshot, limits: &Limits) -> Snapshot {
    Snapshot { report: snapshot.model().map(|model| Arc::new(analyse(model, limits))), ..snapshot }
}

/// The analysed model, with the cursor where `excerpt` has it.
fn place(model: &str, excerpt: &str) -> (Snapshot, u32) {
    let (snapshot, offset) = cursor(&model.replacen(&excerpt.replace("$0", ""), excerpt, 1));
    // Enough for exact answers on all fixtures but `LARGE`, since a partial one depends on the order of the search.
    let limits = Limits { max_states: Some(800), ..Limits::default() };
    (analysed_within(snapshot, &limits), offset)
}

/// Each title, with the lines before and after.
fn changes(snapshot: &Snapshot, fixes: &[Fix]) -> String {
    let change = |fix: &Fix| {
        let edited = apply(&snapshot.text, &fix.edits);
        let only_in = |sign: char, one: &str, other: &str| -> String {
            let mut others: Vec<_> = other.lines().collect();
            let is_new =
                |line: &&str| others.iter().position(|other| other == line).map(|at| others.remove(at)).is_none();
            one.lines().filter(is_new).map(|line| format!("    {sign} {line}\n")).collect()
        };
        let (before, after) = (only_in('-', &snapshot.text, &edited), only_in('+', &edited, &snapshot.text));
        format!("  {}{}\n{before}{after}", fix.title, if fix.preferred { " ★" } else { "" })
    };
    fixes.iter().map(change).collect()
}
