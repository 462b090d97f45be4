//! What every analysing command shares: limits, Ctrl-C and the progress line.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, Once};
use std::thread::JoinHandle;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use pipta_analysis::Limits;
use pipta_polyhedra::{Cancel, LimitReached};
use pipta_process::limits;
use pipta_report::Audience;

use crate::output;
use crate::status::{Failure, Status};

#[derive(clap::Args)]
#[command(next_help_heading = "Limits (for each model; 0 means none)")]
pub(crate) struct LimitOptions {
    /// Stop after this long, with what is proved so far
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds, allow_negative_numbers = true)]
    timeout: f64,

    /// Stop at this many states of the zone graph
    #[arg(long, value_name = "N")]
    pub(crate) max_states: Option<usize>,

    /// Stop at this much memory [default: half of the machine's, at most 8192]
    #[arg(long, value_name = "MIB")]
    max_memory: Option<usize>,

    /// Stop splitting boxes of probability parameters once a requirement is decided on this much of them
    #[arg(long, value_name = "PERCENT", default_value = "99", value_parser = percent, allow_negative_numbers = true)]
    coverage: f64,
}

fn percent(text: &str) -> Result<f64, &'static str> {
    let number = text.trim_end_matches('%').parse().ok();
    number.filter(|number| (0.0..=100.0).contains(number)).ok_or("expected a percentage from 0 to 100, such as 99.9")
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|seconds| *seconds >= 0.0).ok_or("expected a number of seconds, such as 10 or 0.5")
}

impl LimitOptions {
    /// The limits of the next search. From here on Ctrl-C cancels it instead of ending the process.
    pub(crate) fn limits(&self) -> Limits {
        let mebibytes = self.max_memory.unwrap_or_else(|| limits::spare_memory().min(8192));
        Limits {
            cancel: interruption(),
            coverage: Some(self.coverage / 100.0),
            ..limits::new(self.timeout, self.max_states.unwrap_or(0), mebibytes)
        }
    }
}

/// A search that has no partial answer to give met a limit before it found `what`.
pub(crate) fn stopped(stop: LimitReached, what: &str) -> Failure {
    let advice = Audience::Terminal.advice(stop);
    Failure { status: Status::Unknown, ..Failure::usage(format!("{stop} before {what} was found. {advice}.")) }
}

/// A new flag that Ctrl-C raises, or has raised already. A second Ctrl-C ends the process.
fn interruption() -> Cancel {
    static HANDLER: Once = Once::new();
    static INTERRUPTED: AtomicBool = AtomicBool::new(false);
    static FLAGS: Mutex<Vec<Cancel>> = Mutex::new(Vec::new());
    HANDLER.call_once(|| {
        // Without a handler Ctrl-C simply ends the process.
        let _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::SeqCst) {
                std::process::exit(130);
            }
            FLAGS.lock().iter().for_each(|flags| flags.iter().for_each(Cancel::cancel));
        });
    });
    let cancel = Cancel::default();
    FLAGS.lock().iter_mut().for_each(|flags| flags.push(cancel.clone()));
    if INTERRUPTED.load(Ordering::SeqCst) {
        cancel.cancel();
    }
    cancel
}

/// A line on standard error, if that is a terminal and the work takes long enough to notice. Gone when dropped.
pub(crate) struct ProgressLine(Option<(ProgressBar, mpsc::Sender<()>, JoinHandle<()>)>);

impl ProgressLine {
    pub(crate) fn new(name: &str) -> Self {
        if !std::io::stderr().is_terminal() {
            return Self(None);
        }
        let style =
            ProgressStyle::with_template("{spinner} {prefix} {elapsed} {wide_msg}").expect("the template is valid");
        let bar = ProgressBar::hidden().with_style(style).with_prefix(output::printable(name));
        let (running, ended) = mpsc::channel();
        let shown = bar.clone();
        let ticker = std::thread::spawn(move || {
            let lasts = |millis| ended.recv_timeout(Duration::from_millis(millis)) == Err(RecvTimeoutError::Timeout);
            if lasts(400) {
                shown.set_draw_target(ProgressDrawTarget::stderr());
                while lasts(100) {
                    shown.tick();
                }
                shown.finish_and_clear();
            }
        });
        Self(Some((bar, running, ticker)))
    }

    pub(crate) fn say(&self, message: impl FnOnce() -> String) {
        if let Some((bar, ..)) = &self.0 {
            bar.set_message(message());
        }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if let Some((_, running, ticker)) = self.0.take() {
            drop(running);
            drop(ticker.join());
        }
    }
}
