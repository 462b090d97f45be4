//! `check --format sarif`: SARIF 2.1.0, for code scanning. The schema is OASIS's, so its objects are written as literals.

use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use pipta_syntax::{Code, Diagnostic, Fix, Severity, Span};
use serde_json::{Value, json};

use crate::runs::related;
use crate::snapshot::Snapshot;
use crate::source::{Position, Source};

/// A longer run is folded, since code scanning services limit the locations of a result.
const MAX_EVENTS: usize = 300;

#[derive(Default)]
pub struct Log {
    /// The codes that occur in the results.
    rules: Vec<&'static Code>,
    results: Vec<Value>,
}

impl Log {
    pub fn add(&mut self, path: &str, snapshot: &Snapshot, diagnostics: &[Diagnostic]) {
        let file = File { artifact: json!({ "uri": uri(path) }), snapshot };
        for diagnostic in diagnostics {
            let rule = self.rules.iter().position(|rule| rule.name == diagnostic.code.name).unwrap_or_else(|| {
                self.rules.push(diagnostic.code);
                self.rules.len() - 1
            });
            self.results.push(file.result(diagnostic, rule));
        }
    }

    /// `successful` says that every file was checked, whatever was found in it.
    pub fn finish(self, successful: bool) -> Value {
        let rules = self.rules.iter().map(|code| {
            json!({
                "id": code.name,
                "shortDescription": { "text": code.summary },
                "fullDescription": { "text": code.explanation },
                "help": { "text": code.cure },
            })
        });
        let driver =
            json!({ "name": "pipta", "version": env!("CARGO_PKG_VERSION"), "rules": rules.collect::<Value>() });
        json!({
            "$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
            "version": "2.1.0",
            "runs": [{
                "tool": { "driver": driver },
                "invocations": [{ "executionSuccessful": successful }],
                "columnKind": "unicodeCodePoints",
                "newlineSequences": ["\r\n", "\n", "\r"],
                "results": self.results,
            }],
        })
    }
}

struct File<'a> {
    artifact: Value,
    snapshot: &'a Snapshot,
}

impl File<'_> {
    fn result(&self, diagnostic: &Diagnostic, rule: usize) -> Value {
        let related = related(self.snapshot, diagnostic).into_iter().enumerate().map(|(id, label)| {
            json!({ "id": id, "physicalLocation": self.location(label.span), "message": message(&label.message) })
        });
        let help = diagnostic.help.as_ref().map(|help| format!("\n{help}")).unwrap_or_default();
        let mut result = json!({
            "ruleId": diagnostic.code.name,
            "ruleIndex": rule,
            "level": match diagnostic.severity {
                Severity::Error => "error",
                Severity::Warning => "warning",
                Severity::Information | Severity::Hint => "note",
            },
            "message": message(&format!("{}{help}", diagnostic.message)),
            "locations": [{ "physicalLocation": self.location(diagnostic.span) }],
            "relatedLocations": related.collect::<Value>(),
            "fixes": diagnostic.fixes.iter().map(|fix| self.fix(fix)).collect::<Value>(),
        });
        if let Some(flow) = self.code_flow(diagnostic) {
            result["codeFlows"] = json!([flow]);
        }
        result
    }

    /// The diagnostic's run, as one thread: a viewer shows threads side by side, and the automata take turns.
    fn code_flow(&self, diagnostic: &Diagnostic) -> Option<Value> {
        let (source, timeline) = (Source::new(self.snapshot, self.snapshot.lowered()?), diagnostic.timeline.as_ref()?);
        let locations = source.rows(timeline, MAX_EVENTS).into_iter().enumerate().map(|(order, row)| {
            let place = self.location(row.span.unwrap_or(diagnostic.span));
            json!({ "location": { "physicalLocation": place, "message": message(&row.sentence) }, "executionOrder": order })
        });
        let valuation = source.words.valuation(&timeline.valuation);
        let title = if valuation.is_empty() { "The run".into() } else { format!("The run at {valuation}") };
        Some(json!({ "message": message(&title), "threadFlows": [{ "locations": locations.collect::<Value>() }] }))
    }

    fn fix(&self, fix: &Fix) -> Value {
        let replacements = fix
            .edits
            .iter()
            .map(|edit| json!({ "deletedRegion": self.region(edit.span), "insertedContent": { "text": edit.text } }));
        let change = json!({ "artifactLocation": self.artifact, "replacements": replacements.collect::<Value>() });
        json!({ "description": message(&fix.title), "artifactChanges": [change] })
    }

    fn location(&self, span: Span) -> Value {
        json!({ "artifactLocation": self.artifact, "region": self.region(span) })
    }

    fn region(&self, span: Span) -> Value {
        let [start, end] = [span.start, span.end].map(|offset| Position::new(&self.snapshot.lines, offset));
        json!({ "startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column })
    }
}

/// In a SARIF message, braces mark placeholders unless doubled.
fn message(text: &str) -> Value {
    json!({ "text": text.replace('{', "{{").replace('}', "}}") })
}

/// A relative path stays relative, which is what code scanning matches against a repository.
fn uri(path: &str) -> String {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
    let slashed = path.replace(std::path::MAIN_SEPARATOR, "/");
    let encoded = utf8_percent_encode(slashed.trim_start_matches("./"), ESCAPED).to_string();
    match Path::new(path).is_absolute() {
        true => format!("file:///{}", encoded.trim_start_matches('/')),
        false => encoded,
    }
}
