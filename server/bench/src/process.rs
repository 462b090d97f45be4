//! Wall time, processor time and peak memory of whole processes.

use std::ffi::OsString;
use std::fs::File;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::signal::{Signal, kill};
use nix::sys::time::TimeValLike;
use nix::unistd::Pid;
use serde::{Deserialize, Serialize};

use crate::settings::{Bench, read};

/// The first argument that makes this program a stopwatch around another.
pub const STOPWATCH: &str = "--as-stopwatch";
const OUTPUT: &str = "output.txt";
/// Time for a program that has its own limit to print what it has proved.
const GRACE: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Usage {
    pub wall: Duration,
    pub processor: Duration,
    pub kibibytes: u64,
    /// The process was killed at the limit.
    pub overran: bool,
}

pub struct Run {
    pub usage: Usage,
    pub output: String,
    pub errors: String,
}

/// Linux counts a parent's peak memory into its child's, and sums the children's times, so each command gets a
/// small parent of its own. The arguments are a limit in seconds, then the command.
pub fn stopwatch(arguments: &[OsString]) -> Result<()> {
    let [limit, program, arguments @ ..] = arguments else { bail!("expected a limit and a command") };
    let limit = Duration::from_secs(limit.to_string_lossy().parse()?);
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::null()).stdout(File::create(OUTPUT)?);
    let start = Instant::now();
    let mut child = command.spawn().with_context(|| format!("cannot run {}", program.display()))?;
    let (id, (running, ended)) = (Pid::from_raw(child.id().try_into()?), mpsc::channel::<()>());
    let watchdog = std::thread::spawn(move || {
        ended.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) && kill(id, Signal::SIGKILL).is_ok()
    });
    let status = child.wait()?;
    let wall = start.elapsed();
    drop(running);
    let overran = watchdog.join().is_ok_and(|killed| killed);
    ensure!(overran || status.code().is_some(), "{} ended with {status}", program.display());
    let used = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    let processor = Duration::from_micros((used.user_time() + used.system_time()).num_microseconds().try_into()?);
    let usage = Usage { wall, processor, kibibytes: used.max_rss().try_into()?, overran };
    println!("{}", serde_json::to_string(&usage)?);
    Ok(())
}

impl Bench {
    pub fn run_within(&self, command: &Command, limit: Duration) -> Result<Run> {
        let mut stopwatch = Command::new(std::env::current_exe()?);
        stopwatch.arg(STOPWATCH).arg((limit + GRACE).as_secs().to_string());
        let report =
            stopwatch.arg(command.get_program()).args(command.get_args()).current_dir(&self.folder).output()?;
        let errors = String::from_utf8_lossy(&report.stderr).trim().to_owned();
        ensure!(report.status.success(), "{errors}");
        Ok(Run { usage: serde_json::from_slice(&report.stdout)?, output: read(&self.folder.join(OUTPUT))?, errors })
    }

    /// The median run of each command. They take turns, so that a change of load affects them alike.
    pub fn race(&self, commands: &[Command]) -> Result<Vec<Run>> {
        let mut runs: Vec<Vec<Run>> = commands.iter().map(|_| Vec::new()).collect();
        for _ in 0..self.settings.runs {
            for (command, runs) in commands.iter().zip(&mut runs) {
                if runs.iter().all(|run| run.usage.wall < self.limit()) {
                    runs.push(self.run_within(command, self.limit())?);
                }
            }
        }
        let median = |mut runs: Vec<Run>| {
            runs.sort_by_key(|run| run.usage.wall);
            runs.swap_remove(runs.len() / 2)
        };
        Ok(runs.into_iter().map(median).collect())
    }
}
