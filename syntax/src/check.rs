//! The stages, one after another.

use std::sync::Arc;

use pipta_model::{Model, Rational};

use crate::advice::{lints, unknown};
use crate::ast::Tree;
use crate::diagnostic::Sink;
use crate::parser::Parsed;
use crate::typing::Trial;
use crate::{Code, Diagnostic, Fix, Names, SettingError, SourceMap, Span, TextEdit, line_end};
use crate::{diagnostic, lower, names, parser, settings, typing};

codes! {
    EMPTY = "empty-model" {
        summary: "The model has no automaton",
        explanation: "A model is one or more automata, each with an initial location.",
        example: "// Nothing yet.\n",
        cure: "Begin with `automaton Main { initial location Start; }`.",
    }
}

/// Everything that is known of a text without running it.
#[derive(Clone, Debug)]
pub struct Checked {
    pub tree: Tree,
    pub names: Names,
    /// Syntax, static rules, unused names and labels, in the order of the text.
    pub diagnostics: Vec<Diagnostic>,
    /// `None` exactly if there is an error.
    pub lowered: Option<Lowered>,
}

#[derive(Clone, Debug)]
pub struct Lowered {
    pub model: Arc<Model>,
    pub map: SourceMap,
}

/// Every code that `check` can raise.
pub fn codes() -> impl Iterator<Item = &'static Code> {
    let names = [names::CODES, unknown::CODES, lints::CODES];
    let stages = parser::CODES.into_iter().chain(names).chain(typing::CODES).chain(lower::CODES);
    stages.chain([CODES, diagnostic::CODES]).flatten().copied()
}

pub fn check(text: &str) -> Checked {
    check_with(text, &[]).expect("only a setting can be refused")
}

/// Checks with constants overridden and parameters fixed. A fixed parameter leaves the model, but the rules on where
/// it may stand still apply.
pub fn check_with(text: &str, settings: &[(String, Rational)]) -> Result<Checked, SettingError> {
    let mut sink = Sink::default();
    let Parsed { tree, doubtful, skipped } = parser::parse(text, &mut sink);
    let well_formed = !sink.has_errors();
    sink.mute(doubtful);
    let (names, unresolved) = names::resolve(text, &tree, &mut sink);
    let complete = unresolved.is_empty() && !sink.has_errors();
    let typed = typing::check(text, &tree, &names, &mut sink);
    unknown::report(&Trial { text, tree: &tree, names: &names, typed: &typed }, &unresolved, &skipped, &mut sink);
    let settings = match settings::resolve(settings, &names, &typed) {
        // The declaration may be among what was not understood.
        Err(SettingError::Unknown { .. }) if !well_formed => Default::default(),
        settings => settings?,
    };
    let output = lower::lower(text, &tree, &names, &typed, &settings, &mut sink);
    output.refused.map_or(Ok(()), Err)?;
    if output.model.automata.is_empty() && !sink.has_errors() {
        sink.push(no_automaton(text, &tree));
    }
    // On broken text, a use or an `action` may be among what was not understood.
    if complete && !output.model.automata.is_empty() {
        lints::lint(text, &tree, &names, &output.label_indices, &mut sink);
    }
    let lowered = (!sink.has_errors()).then(|| Lowered { model: Arc::new(output.model), map: output.map });
    Ok(Checked { tree, names, diagnostics: sink.finish(), lowered })
}

fn no_automaton(text: &str, tree: &Tree) -> Diagnostic {
    if let Some(family) = tree.automata().find_map(|automaton| automaton.family.as_ref()) {
        return Diagnostic::error(&EMPTY, family.range.span(), "this range is empty, so the model has no automaton");
    }
    let gap = if text.is_empty() { "" } else { "\n" };
    let beginning = format!("{gap}automaton Main {{\n    initial location Start;\n}}\n").replace('\n', line_end(text));
    let edit = TextEdit::insert(text.len() as u32, beginning);
    let message = "there is no automaton yet: begin with `automaton Main { initial location Start; }`";
    Diagnostic::error(&EMPTY, Span::default(), message).with_fix(Fix::new("Add an automaton", edit).preferred())
}
