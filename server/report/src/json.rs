//! `check --format json`. Scripts depend on these fields: add to them, but never rename or remove one.

use pipta_analysis::{Answer, Findings, GoalAnswer, Obstacle, Progress, Report, Run};
use pipta_model::{GoalId, Rational};
use pipta_polyhedra::{Condition, Description, LimitReached};
use pipta_syntax::{Diagnostic, Lowered, Span};
use serde_json::{Map, Value, json};

use crate::snapshot::Snapshot;
use crate::source::line_and_column;
use crate::words::{Words, class_name, kind_name, severity_name, verdict_name};

pub fn document(files: Vec<Value>) -> Value {
    json!({ "version": 1, "files": files })
}

pub fn file(path: &str, snapshot: &Snapshot, diagnostics: &[Diagnostic]) -> Value {
    let diagnostics: Vec<_> = diagnostics.iter().map(|found| diagnostic(snapshot, found)).collect();
    let mut file = json!({
        "path": path, "diagnostics": diagnostics, "class": null, "parameters": {}, "domain": null,
        "consistency": null, "goals": {}, "stopped": null, "statistics": { "states": 0, "seconds": 0.0 },
    });
    let Some((lowered, report)) = snapshot.analysed() else { return file };
    file["statistics"] =
        json!({ "states": report.statistics.states, "seconds": report.statistics.elapsed.as_secs_f64() });
    if let Ok(findings) = &report.findings {
        Answers { snapshot, lowered, words: Words::new(lowered) }.fill(&mut file, report, findings);
    }
    file
}

fn diagnostic(snapshot: &Snapshot, diagnostic: &Diagnostic) -> Value {
    let related =
        diagnostic.labels.iter().map(|label| placed(snapshot, label.span, json!({ "message": label.message })));
    let fixes = diagnostic.fixes.iter().map(|fix| {
        let edits = fix.edits.iter().map(|edit| placed(snapshot, edit.span, json!({ "text": edit.text })));
        json!({ "title": fix.title, "preferred": fix.preferred, "edits": edits.collect::<Value>() })
    });
    let head = json!({ "code": diagnostic.code.name, "severity": severity_name(diagnostic.severity), "message": diagnostic.message });
    let mut value = placed(snapshot, diagnostic.span, head);
    value["help"] = json!(diagnostic.help);
    value["related"] = related.collect();
    value["fixes"] = fixes.collect();
    value
}

/// The object with a `start` and an `end`.
fn placed(snapshot: &Snapshot, span: Span, mut object: Value) -> Value {
    for (key, offset) in [("start", span.start), ("end", span.end)] {
        let (line, column) = line_and_column(&snapshot.lines, offset);
        object[key] = json!({ "line": line, "column": column });
    }
    object
}

/// The sets of an answer: `{"text": …, "union": …}`.
pub fn set(description: &Description, parameters: &[&str]) -> Value {
    let condition = |condition: &Condition| {
        let coefficients = condition
            .coefficients
            .iter()
            .map(|(index, value)| (parameters[*index].to_owned(), json!(value.to_string())));
        let coefficients: Map<_, _> = coefficients.collect();
        json!({ "coefficients": coefficients, "relation": condition.relation.symbol(), "constant": condition.constant.to_string() })
    };
    let union: Value =
        description.union.iter().map(|conjunction| conjunction.iter().map(condition).collect::<Value>()).collect();
    json!({ "text": description.text(parameters), "union": union })
}

struct Answers<'a> {
    snapshot: &'a Snapshot,
    lowered: &'a Lowered,
    words: Words<'a>,
}

impl Answers<'_> {
    fn fill(&self, file: &mut Value, report: &Report, findings: &Findings) {
        file["class"] = json!(class_name(report.classification.class));
        file["parameters"] = self.by_parameter(report.classification.parameters.iter().map(|kind| kind_name(*kind)));
        file["domain"] = set(&findings.domain_description, &self.words.parameters);
        file["consistency"] = self.answer(&findings.consistency);
        for (index, goal) in findings.goals.iter().enumerate() {
            file["goals"][&*self.lowered.map.goal(GoalId::new(index)).name] = self.goal(index, goal);
        }
        if let Progress::Stopped(stop) = report.progress {
            file["stopped"] = json!(match stop {
                LimitReached::Time => "timeout",
                LimitReached::States => "max-states",
                LimitReached::Memory => "max-memory",
                LimitReached::Cancelled => "interrupted",
            });
        }
    }

    fn answer(&self, answer: &Answer) -> Value {
        json!({
            "verdict": verdict_name(answer.verdict()),
            "exact": answer.exact,
            "witness": answer.witness.as_deref().map(|witness| self.valuation(witness)),
            "holds": set(&answer.holds.description, &self.words.parameters),
            "fails": set(&answer.fails.description, &self.words.parameters),
        })
    }

    fn goal(&self, index: usize, goal: &GoalAnswer) -> Value {
        let mut value = self.answer(&goal.answer);
        value["never"] = json!(self.lowered.model.goals[index].never);
        value["obstacle"] = json!(goal.obstacle.map(|obstacle| match obstacle {
            Obstacle::Structure => "structure",
            Obstacle::Time => "time",
            Obstacle::Intervals => "intervals",
            Obstacle::Consistency => "consistency",
        }));
        value["run"] = json!(goal.run.as_ref().map(|run| self.run(run)));
        value
    }

    fn run(&self, run: &Run) -> Value {
        let Lowered { model, map } = self.lowered;
        let steps = run.steps.iter().map(|step| {
            let moves = step.moves.iter().map(|taken| {
                json!({
                    "automaton": map.automaton(model.automaton_of(taken.branch.edge)).name,
                    "from": map.location(model.edge(taken.branch.edge).source).short,
                    "to": map.location(model.branch(taken.branch).target).short,
                    "line": line_and_column(&self.snapshot.lines, map.branch(taken.branch).whole.start).0,
                })
            });
            moves.collect::<Value>()
        });
        json!({ "valuation": self.valuation(&run.valuation), "steps": steps.collect::<Value>() })
    }

    fn valuation(&self, valuation: &[Rational]) -> Value {
        self.by_parameter(valuation.iter().map(Rational::to_string))
    }

    fn by_parameter(&self, values: impl Iterator<Item = impl Into<Value>>) -> Value {
        self.words.parameters.iter().copied().zip(values).collect()
    }
}
