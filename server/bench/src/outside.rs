//! Other tools' models, and how each tool is asked about them.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use pipta_polyhedra::{Polyhedron, Region};
use serde_json::Value;

use crate::answer::Report;
use crate::process::Run;
use crate::settings::{Bench, read};

#[derive(Clone, Copy)]
pub struct Outside {
    pub name: &'static str,
    question: Question,
}

#[derive(Clone, Copy)]
enum Question {
    /// Can the processes be in these locations at once? With TChecker's better search order.
    TChecker { locations: [&'static str; 2], order: &'static str },
    /// The name of an `.imiprop` file.
    Imitator { property: &'static str },
}

const fn tchecker(name: &'static str, locations: [&'static str; 2], order: &'static str) -> Outside {
    Outside { name, question: Question::TChecker { locations, order } }
}

const fn imitator(name: &'static str, property: &'static str) -> Outside {
    Outside { name, question: Question::Imitator { property } }
}

pub const TCHECKER: [Outside; 4] = [
    tchecker("fischer_9", ["P1:cs", "P2:cs"], "bfs"),
    tchecker("csmacd_9", ["Bus:Idle", "Station1:Start"], "bfs"),
    tchecker("train_gate_5", ["Train1:Cross", "Train2:Cross"], "bfs"),
    tchecker("fddi_20", ["P1:q1", "P2:q1"], "dfs"),
];

pub const IMITATOR: [Outside; 5] = [
    imitator("FischerPS08-4", "FischerPS08-AGnot"),
    imitator("RCP_CS01", "RCP_CS01-EF"),
    imitator("BRPAAPP21_RC", "BRPAAPP21_RC-AGnot"),
    imitator("jobshop_3_4", "jobshop_3_4-EF"),
    imitator("accel-1000", "accel-EF"),
];

/// Only the first has a target.
pub const HARD: [Outside; 3] = [
    imitator("FischerPS08-5", "FischerPS08-AGnot"),
    imitator("fischerHRSV02_2", "fischerHRSV02_2-AGnot"),
    imitator("BRPDKRT97", "BRPDKRT97-AGnot"),
];

const LABELS: [&str; 2] = ["bench_first", "bench_second"];
/// IMITATOR writes its answer to this file, with the extension `res`.
const RESULT: &str = "imitator";

/// A model ready for both tools.
pub struct Task {
    pub model: PathBuf,
    /// What tells `pipta check` and `pipta import` the question.
    pub question: [OsString; 2],
    /// `None` if the other tool's path is not set.
    pub peer: Option<Command>,
}

impl Outside {
    pub fn task(self, bench: &Bench) -> Result<Task> {
        let models = bench.models()?;
        match self.question {
            Question::TChecker { locations, order } => {
                let file = format!("{}.tck", self.name);
                let model = bench.write(&file, &labelled(&read(&models.join("tchecker").join(&file))?, locations)?)?;
                let labels = LABELS.join(",");
                let mut peer = bench.settings.tchecker.as_ref().map(Command::new);
                if let Some(peer) = &mut peer {
                    peer.args(["-a", "covreach", "-s", order, "-l", &labels]).arg(&model);
                }
                Ok(Task { model, question: ["--labels".into(), labels.into()], peer })
            }
            Question::Imitator { property } => {
                let model = models.join(format!("imitator/{}.imi", self.name));
                let property = models.join(format!("imitator/{property}.imiprop"));
                let mut peer = bench.settings.imitator.as_ref().map(Command::new);
                if let Some(peer) = &mut peer {
                    peer.args([&model, &property]).args(["-output-prefix", RESULT]);
                    // An earlier model's answer must not pass for this one's.
                    bench.write(&format!("{RESULT}.res"), "")?;
                }
                Ok(Task { model, question: ["--property".into(), property.into()], peer })
            }
        }
    }

    /// The side of pipta's answer that the other tool prints: for a safety property, where the goal is not reached.
    pub fn side(self, goal: &Value) -> &Value {
        let safety = matches!(self.question, Question::Imitator { .. }) && goal["never"] == true;
        &goal[if safety { "fails" } else { "holds" }]
    }

    pub fn peer_answer(self, run: &Run, folder: &Path, ours: &Report) -> Result<Region> {
        if let Question::TChecker { .. } = self.question {
            return match run.output.lines().find_map(|line| line.strip_prefix("REACHABLE ")) {
                Some("true") => Ok(Polyhedron::orthant(0).into()),
                Some("false") => Ok(Region::empty(0)),
                _ => bail!("TChecker gave no answer: {}", run.errors),
            };
        }
        let result = read(&folder.join(format!("{RESULT}.res")))?;
        let (constraint, rest) = (result.split_once("BEGIN CONSTRAINT"))
            .and_then(|(_, rest)| rest.split_once("END CONSTRAINT"))
            .with_context(|| format!("IMITATOR gave no answer: {}", run.errors))?;
        let exact = rest.lines().any(|line| line.starts_with("Constraint soundness") && line.ends_with(": exact"));
        ensure!(exact, "IMITATOR's answer is not exact");
        ours.parameters().imitator(constraint)
    }
}

/// TChecker is asked about labels, which some of its generators do not write.
fn labelled(text: &str, locations: [&str; 2]) -> Result<String> {
    let mut text = text.to_owned();
    for (location, label) in locations.into_iter().zip(LABELS) {
        let head = format!("location:{location}{{");
        let start = text.find(&head).with_context(|| format!("there is no location {location}"))? + head.len();
        let attributes = text[start..].split('}').next().unwrap_or_default();
        match attributes.find("labels:") {
            Some(place) => text.insert_str(start + place + "labels:".len(), &format!("{label},")),
            None if attributes.trim().is_empty() => text.insert_str(start, &format!("labels:{label}")),
            None => text.insert_str(start, &format!("labels:{label} : ")),
        }
    }
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_join_the_attributes_that_are_there() {
        let text = "location:A:a{initial:}\nlocation:A:b{}\nlocation:B:a{labels:old}";
        assert_eq!(
            labelled(text, ["A:a", "B:a"]).unwrap(),
            "location:A:a{labels:bench_first : initial:}\nlocation:A:b{}\nlocation:B:a{labels:bench_second,old}"
        );
        assert!(labelled(text, ["A:b", "B:a"]).unwrap().contains("A:b{labels:bench_first}"));
        assert!(labelled(text, ["A:c", "B:a"]).is_err());
    }
}
