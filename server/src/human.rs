//! Diagnostics and answers for a person at a terminal.

use std::{fmt, io};

use ariadne::{Color, Config, IndexType, Label, ReportKind};
use clap::builder::styling::AnsiColor;
use pipta_analysis::{Answer, Progress, Run, Sequel, Verdict};
use pipta_model::QuestionId;
use pipta_report::{self as report, Outcome, Position, Source, Words, codes};
use pipta_syntax::foreign::Property;
use pipta_syntax::{Diagnostic, Lowered, Named, Severity, Span};

use crate::input::Input;
use crate::output::{self, Colour, printable};
use crate::status::Failure;
use crate::table;

/// How many diagnostics of each severity are shown for one file; JSON has the rest.
const MAX_SHOWN: usize = 20;
/// Source lines longer than this, in bytes, are not quoted.
const MAX_LINE: usize = 500;

impl Input {
    /// The model, for a command that cannot go on without it. Errors are shown on standard error.
    pub(crate) fn lowered(&self) -> Result<&Lowered, Failure> {
        self.snapshot.lowered().ok_or_else(|| self.refuse(&self.snapshot.checked.diagnostics, "has errors"))
    }

    /// Shows the errors among `diagnostics` on standard error, and fails with the name followed by `why`.
    pub(crate) fn refuse(&self, diagnostics: &[Diagnostic], why: &str) -> Failure {
        let errors: Vec<_> =
            diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error).cloned().collect();
        output::note(&self::diagnostics(self, &errors, Colour::of(&io::stderr())));
        Failure::model(format!("{} {why}", self.name))
    }
}

/// Diagnostics that need action quote the source; hints take a line each, after the others.
pub(crate) fn diagnostics(input: &Input, diagnostics: &[Diagnostic], colour: Colour) -> String {
    if diagnostics.is_empty() {
        return String::new();
    }
    let (name, text) = (printable(&input.name), printable(&input.snapshot.text));
    let mut cache = (name.as_str(), ariadne::Source::from(text.as_str()));
    let source = input.snapshot.lowered().map(|lowered| Source::new(&input.snapshot, lowered));
    let mut seen = [0; 4];
    let (mut reports, mut hints) = (String::new(), String::new());
    for diagnostic in diagnostics {
        let seen = &mut seen[diagnostic.severity as usize];
        *seen += 1;
        let mut spans = diagnostic.labels.iter().map(|label| label.span).chain([diagnostic.span]);
        if *seen > MAX_SHOWN {
            continue;
        } else if *diagnostic.code == codes::PROPERTY_LEFT_OUT {
            reports += &format!("{}: {}\n", heading(diagnostic, colour), printable(&diagnostic.message));
        } else if diagnostic.severity == Severity::Hint {
            hints += &one_line(input, diagnostic, colour);
        } else if text.is_empty() || spans.any(|span| is_on_long_line(&text, span)) {
            reports += &one_line(input, diagnostic, colour);
            reports.extend(diagnostic.help.iter().map(|help| format!("  {}\n", printable(help))));
        } else {
            reports += &quoted(&mut cache, diagnostic, colour);
        }
        if let Some((source, timeline)) = source.as_ref().zip(diagnostic.timeline.as_ref()) {
            reports += &table::timeline(source, &input.snapshot.lines, (timeline, report::SHOWN_EVENTS), "  ", colour);
        }
    }
    let hidden: usize = seen.iter().map(|seen| seen.saturating_sub(MAX_SHOWN)).sum();
    if hidden > 0 {
        hints += &format!("… and {} more; `pipta check --format json` lists them\n", hidden);
    }
    reports + &hints
}

fn is_on_long_line(text: &str, span: Span) -> bool {
    let run = |bytes: &mut dyn Iterator<Item = &u8>| {
        bytes.take(MAX_LINE + 1).take_while(|byte| !b"\r\n".contains(byte)).count()
    };
    [span.start, span.end]
        .into_iter()
        .filter_map(|offset| text.as_bytes().split_at_checked(offset as usize))
        .any(|(before, after)| run(&mut before.iter().rev()) + run(&mut after.iter()) > MAX_LINE)
}

fn colours(severity: Severity) -> (AnsiColor, Color) {
    match severity {
        Severity::Error => (AnsiColor::Red, Color::Red),
        Severity::Warning => (AnsiColor::Yellow, Color::Yellow),
        Severity::Information => (AnsiColor::Blue, Color::Blue),
        Severity::Hint => (AnsiColor::Cyan, Color::Cyan),
    }
}

/// `warning[inconsistent-for-some]`.
fn heading(diagnostic: &Diagnostic, colour: Colour) -> String {
    let text = format!("{}[{}]", report::severity_name(diagnostic.severity), diagnostic.code.name);
    colour.strong(Some(colours(diagnostic.severity).0), &text)
}

fn one_line(input: &Input, diagnostic: &Diagnostic, colour: Colour) -> String {
    let Position { line, column } = Position::new(&input.snapshot.lines, diagnostic.span.start);
    let (name, message) = (printable(&input.name), printable(&diagnostic.message));
    format!("{name}:{line}:{column}: {}: {message}\n", heading(diagnostic, colour))
}

fn quoted(cache: &mut (&str, ariadne::Source<&str>), diagnostic: &Diagnostic, colour: Colour) -> String {
    let (name, text) = (cache.0, cache.1.text());
    // ariadne draws nothing for an empty span, so that becomes the character before it.
    let place = |span: Span| {
        let (start, end) = (span.start as usize, span.end.max(span.start) as usize);
        let before = text.get(..start).filter(|_| start == end).map(|before| before.trim_end_matches(['\r', '\n']));
        let last = before.and_then(|before| before.char_indices().next_back());
        (name, last.map_or(start..end, |(offset, character)| offset..offset + character.len_utf8()))
    };
    let mut labels: Vec<_> = diagnostic.labels.iter().map(|label| (label.span, printable(&label.message))).collect();
    if labels.iter().all(|(span, _)| *span != diagnostic.span) {
        labels.push((diagnostic.span, "here".into()));
    }
    // Out of order, each would start a new excerpt.
    labels.sort_by_key(|(span, _)| span.end);
    let config = Config::default().with_color(colour.0).with_index_type(IndexType::Byte);
    let start = diagnostic.span.start as usize;
    let mut report = ariadne::Report::build(ReportKind::Error, (name, start..start)).with_config(config);
    report.add_labels(labels.into_iter().map(|(span, message)| {
        let tint = if span == diagnostic.span { colours(diagnostic.severity).1 } else { Color::Blue };
        Label::new(place(span)).with_message(message).with_color(tint)
    }));
    report.with_helps(diagnostic.help.iter().map(|help| printable(help)));
    let mut bytes = Vec::new();
    // Writing to memory does not fail.
    let _ = report.finish().write(cache, &mut bytes);
    // ariadne's first line makes way for a heading that looks like a hint's.
    let excerpt: String =
        String::from_utf8_lossy(&bytes).lines().skip(1).map(|line| format!("{}\n", line.trim_end())).collect();
    format!("{}: {}\n{excerpt}", heading(diagnostic, colour), printable(&diagnostic.message))
}

/// A measure with more pieces only has their range.
const MAX_PIECES: usize = 16;

/// The class and the answers; nothing for a model with errors. With `runs`, each goal that is reached has its run.
pub(crate) fn summary(input: &Input, runs: bool, colour: Colour) -> String {
    let name = colour.strong(None, &printable(&input.name));
    let Some(((lowered, report), findings)) = input.snapshot.analysed().zip(input.snapshot.findings()) else {
        return format!("{name}: no verdict, as the model has errors\n");
    };
    let words = Words::new(lowered).in_full();
    let line = |subject: &str, answer: &Answer, wanted: Verdict, text: String| {
        let tint = match answer.verdict() {
            verdict if verdict == wanted => AnsiColor::Green,
            Verdict::Always | Verdict::Never => AnsiColor::Red,
            Verdict::Sometimes | Verdict::Unknown => AnsiColor::Yellow,
        };
        let witness = answer.witness.as_ref().filter(|_| answer.verdict() != Verdict::Always);
        let witness = witness.map(|witness| format!(" (witness: {})", words.valuation(witness))).unwrap_or_default();
        format!("  {subject}{}{witness}\n", colour.strong(Some(tint), &text))
    };

    let kinds = words.parameters.iter().zip(&report.classification.parameters);
    let kinds: Vec<_> = kinds.map(|(name, kind)| format!("{name}: {}", kind.name())).collect();
    let mut text = match report.classification.class.name() {
        _ if kinds.is_empty() => format!("{name}: no parameters\n"),
        class => format!("{name}: class {class} ({})\n", kinds.join(", ")),
    };
    if !findings.domain_description.is_everything() {
        text += &format!("  domain: {}\n", findings.domain_description.text(&words.parameters));
    }
    text += &line("", &findings.consistency, Verdict::Always, words.consistency(&findings.consistency));
    text.extend(input.snapshot.asked_properties().filter_map(|property| property_line(input, property, colour)));
    // The measures and requirements of an imported model are there for its properties.
    let is_shown = |id: &QuestionId| lowered.map.foreign.is_none() || matches!(id, QuestionId::Goal(_));
    for (question, Named { name, .. }) in input.snapshot.questions().into_iter().filter(|(id, _)| is_shown(id)) {
        let answer = words.question(question, findings);
        text += &match question {
            QuestionId::Goal(id) => {
                let is_never = lowered.model.goals[id.index()].never;
                let (never, wanted) = if is_never { ("never ", Verdict::Never) } else { ("", Verdict::Always) };
                let found = &findings.goals[id.index()];
                let shown = runs && !found.answer.holds.region.is_empty();
                let run = if shown { run_to_goal(input, lowered, found.run.as_ref(), colour) } else { String::new() };
                line(&format!("goal {never}{name}: "), &found.answer, wanted, answer) + &run
            }
            QuestionId::Measure(id) => {
                let (measure, found) = (&lowered.model.measures[id], &findings.measures[id]);
                let listed = found.pieces.iter().filter(|_| (2..=MAX_PIECES).contains(&found.pieces.len()));
                let pieces: String = listed.map(|piece| format!("    {}\n", words.piece(measure, piece))).collect();
                format!(
                    "  measure {name}: {}\n{pieces}",
                    colour.strong((!found.complete).then_some(AnsiColor::Yellow), &answer)
                )
            }
            QuestionId::Requirement(id) => {
                line(&format!("require {name}: "), &findings.requirements[id.index()].answer, Verdict::Always, answer)
            }
        };
    }
    if let Some(design) = &findings.design {
        text += &line("everything ", design, Verdict::Always, words.design(design));
    }
    if let Progress::Stopped(stop) = report.progress {
        let states = report::count(report.statistics.states, "state");
        let stop = if report::is_given_up(findings) { "the search was given up".into() } else { stop.to_string() };
        text += &format!("  {} {stop} after {states}\n", colour.strong(Some(AnsiColor::Yellow), "partial:"));
    }
    text
}

fn run_to_goal(input: &Input, lowered: &Lowered, run: Option<&Run>, colour: Colour) -> String {
    let Some(run) = run else { return "    no run to it was found within the limits\n".into() };
    let (source, valuation) = (Source::new(&input.snapshot, lowered), Words::new(lowered).valuation(&run.valuation));
    let table = table::timeline(
        &source,
        &input.snapshot.lines,
        (&source.timeline(run, Sequel::State), report::SHOWN_EVENTS),
        "    ",
        colour,
    );
    match (table.is_empty(), valuation.is_empty()) {
        (true, _) => "    in the initial state\n".into(),
        (false, true) => table,
        (false, false) => format!("    at {valuation}:\n{table}"),
    }
}

fn property_line(input: &Input, property: &Property, colour: Colour) -> Option<String> {
    let tint = match input.snapshot.outcome(property) {
        Some(Outcome::Truth(truth)) => Some(if truth { AnsiColor::Green } else { AnsiColor::Red }),
        Some(Outcome::Number(value)) if value.is_final() => None,
        _ => Some(AnsiColor::Yellow),
    };
    let noun = if property.name.starts_with("property") { "" } else { "property " };
    let (answer, text) =
        (input.snapshot.property_text(property)?, Vec::from_iter(property.text.split_whitespace()).join(" "));
    Some(format!("  {noun}{}: {}  ({})\n", printable(&property.name), colour.strong(tint, &answer), printable(&text)))
}

/// The last line after several files.
#[derive(Default)]
pub(crate) struct Tally {
    files: usize,
    errors: usize,
    warnings: usize,
}

impl Tally {
    pub(crate) fn add(&mut self, diagnostics: &[Diagnostic]) {
        let of = |severity| diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count();
        self.files += 1;
        self.errors += of(Severity::Error);
        self.warnings += of(Severity::Warning);
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { files, errors, warnings } = *self;
        write!(
            formatter,
            "{}: {}, {}",
            report::count(files, "file"),
            report::count(errors, "error"),
            report::count(warnings, "warning")
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use pipta_report::Snapshot;

    /// ariadne panics at some spans, and silently drops others.
    #[test]
    fn every_error_of_every_prefix_of_a_model_is_shown_with_its_place() {
        let model = "/* é\u{2028} */ param γ;\r\nautomaton A {\r\tinitial location l { when x ≤ γ → m; }\n}";
        for (end, _) in model.char_indices() {
            let input = Input { name: "file".into(), snapshot: Snapshot::new(&model[..end]) };
            for diagnostic in &input.snapshot.checked.diagnostics {
                let shown = diagnostics(&input, std::slice::from_ref(diagnostic), Colour(false));
                let Position { line, column } = Position::new(&input.snapshot.lines, diagnostic.span.start);
                assert!(shown.contains(&format!("file:{line}:{column}")), "{:?}\n{shown}", &model[..end]);
            }
        }
    }
}
