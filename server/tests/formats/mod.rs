//! Other tools' models: what they mean once imported, and the commands around them.

mod commands;
mod imitator;
mod prism;
mod properties;
mod reports;
mod round_trip;
mod tchecker;

use std::path::Path;

use pipta_analysis::{Findings, Limits};
use pipta_formats::{File, ImportError, ImportOptions, Imported, import_files};
use pipta_syntax::Lowered;

use crate::support::{Ran, run_in};

fn import(name: &str, model: &str, property: Option<&str>, options: &ImportOptions) -> Result<Imported, ImportError> {
    let file = |text| File { path: Path::new(name), bytes: str::as_bytes(text) };
    import_files(file(model), property.map(file), options)
}

/// `None` if the model has a run-time error.
fn analyse(lowered: &Lowered, max_states: usize) -> Option<Findings> {
    pipta_analysis::analyse(&lowered.model, &Limits { max_states: Some(max_states), ..Limits::default() }).findings.ok()
}

/// Where each goal is reached, within the domain; or just `error` or `inconsistent`.
fn reached(imported: Result<Imported, ImportError>) -> Vec<String> {
    let imported = imported.unwrap();
    let lowered = imported.checked.lowered.as_ref().unwrap();
    let Some(findings) = analyse(lowered, 200_000) else { return vec!["error".into()] };
    if !findings.consistency.fails.region.is_empty() {
        return vec!["inconsistent".into()];
    }
    assert!(findings.goals.iter().all(|goal| goal.answer.exact), "{}", imported.text);
    findings.goals.iter().map(|goal| goal.answer.holds.description.text(&lowered.map.parameter_names())).collect()
}

/// Runs `pipta check` on the model in a file called `name`, with its properties unless there are none.
fn check(name: &str, model: &str, properties: &str, options: &[&str]) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), model).unwrap();
    std::fs::write(folder.path().join("p"), properties).unwrap();
    let property: &[&str] = if properties.is_empty() { &[] } else { &["--property", "p"] };
    run_in(&folder, &[&["check", name], property, options].concat(), "")
}
