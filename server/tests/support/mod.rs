//! What the tests share: a way to run the command, an LSP client, and a few models.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

pub use pipta_client::{self as client, items, string};
use serde_json::Value;

pub const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// Inconsistent when `gamma >= 2`, because of edge `b`.
pub const SOMETIMES: &str = "\
param gamma;
clock x, y;

automaton Example {
    initial location l0 {
        on a when y < 2 {
            [0.5, 1] -> l1 do y := 0;
            [0, 0.5] -> l2 do x := 0;
        }
    }
    location l1 {
        on b when 2 <= x <= gamma {
            [0, 0.2] -> l0 do y := 0;
            [0, 0.3] -> l2;
        }
    }
    location l2;
}

goal finished: Example.l2;
";

/// Inconsistent where `p` is whole, so no search for its answer ends.
pub const ENDLESS: &str = "\
param p;

automaton Counter {
    clock x, y;

    initial location Count {
        on tick when x == 1 -> Count do x := 0;
        on hit when x == 0 && y == p {
            0.5 -> Count;
        }
    }
}
";

pub fn pipta() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pipta"));
    command.env_remove("NO_COLOR").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// A finished command.
#[derive(Debug, PartialEq)]
pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

/// Runs `pipta` in `folder`, with `input` on standard input.
pub fn run_in(folder: impl AsRef<Path>, arguments: &[&str], input: impl AsRef<[u8]>) -> Ran {
    let mut child = pipta().current_dir(folder).args(arguments).spawn().unwrap();
    // The command may end without reading it.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Ran { status: output.status.code().unwrap_or(-1), out: text(&output.stdout), err: text(&output.stderr) }
}

/// Runs `pipta` in the project's root.
pub fn run(arguments: &[&str], input: impl AsRef<[u8]>) -> Ran {
    run_in(ROOT, arguments, input)
}

/// The model's entry in the output of `check --format json`.
pub fn check(model: &str, options: &[&str]) -> Value {
    run(&[&["check", "--format", "json", "-"], options].concat(), model).json()["files"][0].take()
}

/// The codes of a list of diagnostics, from the command line or the server.
pub fn codes(diagnostics: &Value) -> Vec<&str> {
    items(diagnostics).iter().map(|diagnostic| string(&diagnostic["code"])).collect()
}

/// The first diagnostic with this code.
pub fn with_code<'a>(diagnostics: &'a Value, code: &str) -> &'a Value {
    let found = items(diagnostics).iter().find(|diagnostic| diagnostic["code"] == code);
    found.unwrap_or_else(|| panic!("no {code} in {diagnostics:#}"))
}

/// A figure of a running process's memory, such as `VmHWM` for its peak.
#[cfg(target_os = "linux")]
pub fn kibibytes(process: u32, name: &str) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(':')).unwrap();
    line.trim_end_matches("kB").trim().parse().unwrap()
}
