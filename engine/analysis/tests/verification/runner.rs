//! Runs a property on the written cases and on random networks, and shrinks what fails.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{env, fs, thread};

use pipta_reference::generator;

use crate::case::{Case, lower};

const DEFAULT_CASES: u64 = 360;
const FAILURES_SHOWN: usize = 3;

pub type Outcome = Result<(), String>;
type Property = fn(&Case) -> Outcome;

/// In how many random networks the property came across each thing that it notes.
#[derive(Debug, Default)]
pub struct Tally {
    cases: u64,
    counts: BTreeMap<&'static str, u64>,
}

impl Tally {
    /// Guards against a property that passes because nothing exercises it.
    pub fn assert_percentages(&self, least: &[(&str, u64)]) {
        for &(what, percent) in least {
            assert!(!self.is_large() || self.percent(what) >= percent, "under {percent}% have {what}: {self:#?}");
        }
    }

    fn percent(&self, what: &str) -> u64 {
        self.counts.get(what).unwrap_or(&0) * 100 / self.cases
    }

    /// A run that only repeats a few seeds says nothing about frequencies.
    fn is_large(&self) -> bool {
        setting("PIPTA_CASES", DEFAULT_CASES) >= DEFAULT_CASES
    }
}

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |value| value.parse().unwrap_or_else(|_| panic!("{name} must be a whole number")))
}

/// The name and text of each model in a folder of this crate.
pub fn models_in(folder: &str) -> BTreeMap<String, String> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let paths =
        entries.map(|entry| entry.unwrap().path()).filter(|path| path.extension().is_some_and(|e| e == "pipta"));
    paths.map(|path| (path.file_stem().unwrap().to_str().unwrap().into(), fs::read_to_string(path).unwrap())).collect()
}

pub fn written_cases() -> BTreeMap<String, String> {
    models_in("tests/verification/cases")
}

/// Tries the written cases, then `PIPTA_CASES / divisor` random networks.
pub fn check(divisor: u64, property: Property) -> Tally {
    check_on(written_cases(), generator::network, divisor, property)
}

/// Tries only random models, of some kind.
pub fn check_models(generate: fn(u64) -> String, divisor: u64, property: Property) -> Tally {
    check_on(BTreeMap::new(), generate, divisor, property)
}

pub fn check_on(
    written: BTreeMap<String, String>,
    generate: fn(u64) -> String,
    divisor: u64,
    property: Property,
) -> Tally {
    let written = written.into_iter();
    // These seeds give rounds of each length.
    let failure = |text: &str| [0, 1, 2].into_iter().find_map(|seed| attempt(text, seed, property).err());
    let failures = written.filter_map(|(name, text)| Some(format!("{name}: {}", failure(&text)?)));
    let failures: Vec<_> = failures.collect();
    let (enough, failures) = (failures.len() + FAILURES_SHOWN, Mutex::new(failures));
    let (first, cases) = (setting("PIPTA_SEED", 0), setting("PIPTA_CASES", DEFAULT_CASES).div_ceil(divisor));
    let (next, tally) = (AtomicU64::new(first), Mutex::new(Tally { cases, ..Tally::default() }));
    let work = || {
        while failures.lock().unwrap().len() < enough {
            let seed = next.fetch_add(1, Ordering::Relaxed);
            if seed >= first + cases {
                break;
            }
            let text = generate(seed);
            match attempt(&text, seed, property) {
                Ok(seen) => {
                    seen.into_iter().for_each(|what| *tally.lock().unwrap().counts.entry(what).or_default() += 1)
                }
                Err(failure) => {
                    let (text, failure) = shrink(text, failure, |text| attempt(text, seed, property).err());
                    failures
                        .lock()
                        .unwrap()
                        .push(format!("PIPTA_SEED={seed} PIPTA_CASES=1, shrunk: {failure}\n{text}"));
                }
            }
        }
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(work);
        }
    });
    let (failures, tally) = (failures.into_inner().unwrap(), tally.into_inner().unwrap());
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
    println!("{tally:#?}");
    tally
}

fn attempt(text: &str, seed: u64, property: Property) -> Result<BTreeSet<&'static str>, String> {
    let run = || {
        let case = Case::new(lower(text)?, seed);
        property(&case).map(|()| case.seen.take())
    };
    catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(format!("panic: {}", message.unwrap_or_default()))
    })
}

/// Cuts out what it can while the same kind of failure remains.
fn shrink(mut text: String, mut failure: String, fails: impl Fn(&str) -> Option<String>) -> (String, String) {
    let kind = failure.split(':').next().unwrap_or_default().to_owned();
    loop {
        let length = text.len();
        let mut position = 0;
        while position < text.len() {
            let cut = |end: usize| [&text[..position], &text[end..]].concat();
            let mut smaller = cuts(&text, position).into_iter().map(cut);
            match smaller.find_map(|text| Some((fails(&text).filter(|failure| failure.starts_with(&kind))?, text))) {
                Some(found) => (failure, text) = found,
                None => position += 1,
            }
        }
        if text.len() == length {
            return (text, failure);
        }
    }
}

/// The ends of the pieces that start here and may be dispensable: a line with its block, or a part of a line.
fn cuts(text: &str, start: usize) -> Vec<usize> {
    const PARTS: [(&str, &[&str]); 9] = [
        (" && ", &[" && ", " ->", " {", ";"]),
        ("when ", &["->", "{"]),
        (" do ", &[";"]),
        (", ", &[", ", ";"]),
        ("urgent ", &["location"]),
        ("committed ", &["location"]),
        ("on a ", &["when", "->", "{"]),
        ("on b ", &["when", "->", "{"]),
        ("never ", &["g"]),
    ];
    let rest = &text[start..];
    let line = rest.split_inclusive('\n').next().unwrap_or_default();
    if start == 0 || text[..start].ends_with('\n') {
        let closing = format!("\n{}}}\n", " ".repeat(line.len() - line.trim_start().len()));
        let block = rest.find(&closing).filter(|_| line.ends_with("{\n"));
        return vec![start + block.map_or(line.len(), |end| end + closing.len())];
    }
    let parts = PARTS.iter().filter(|(opening, _)| line.starts_with(opening));
    let end = |(_, closings): &(_, &[&str])| closings.iter().filter_map(|closing| line[1..].find(closing)).min();
    parts.filter_map(end).map(|end| start + 1 + end).collect()
}
