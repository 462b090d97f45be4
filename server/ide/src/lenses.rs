//! Code lenses: the class and verdict of the model, and the answer to each question.

use std::collections::HashMap;

use pipta_analysis::{Class, Findings, Progress, classify};
use pipta_report::{Snapshot, Words, is_exact};
use pipta_syntax::Span;
use pipta_syntax::ast::Item;

/// A lens has one line; the panel has the whole set.
const MAX_CLAUSE: usize = 50;

pub struct Lens {
    pub span: Span,
    pub title: String,
}

/// A lens stays when it has no verdict, so that the lines below it do not jump during typing.
pub fn all(snapshot: &Snapshot) -> Vec<Lens> {
    let tree = &snapshot.checked.tree;
    let mut lenses = Vec::from_iter(tree.automata().next().map(|first| {
        let class = snapshot.model().map(|model| match classify(model).class {
            Class::NoParameters => "no parameters · ".to_owned(),
            class => format!("class {} · ", class.name()),
        });
        let verdict =
            verdict(snapshot, |words, findings| (words.consistency(&findings.consistency), findings.consistency.exact));
        Lens { span: first.name.span, title: class.unwrap_or_default() + &verdict }
    }));
    let questions = snapshot.lowered().into_iter().flat_map(|lowered| lowered.map.questions());
    let questions: HashMap<_, _> = questions.map(|(id, named)| (named.span, id)).collect();
    lenses.extend(tree.items.iter().filter_map(Item::question).map(|name| {
        let title = verdict(snapshot, |words, findings| {
            let id = questions[&name.span];
            (words.question(id, findings), is_exact(findings, id))
        });
        Lens { span: name.span, title }
    }));
    lenses.sort_by_key(|lens| lens.span);
    lenses
}

/// What all the lenses say, a line each, for an editor that has no panel to show it in.
pub fn summary(snapshot: &Snapshot) -> String {
    let model = snapshot.checked.tree.automata().next().map(|first| first.name.span);
    let line = |Lens { span, title }| match model == Some(span) {
        true => title,
        false => format!("{}: {title}", span.of(&snapshot.text)),
    };
    Vec::from_iter(all(snapshot).into_iter().map(line)).join("\n")
}

/// `answer` gives the words, and whether they are the last.
fn verdict(snapshot: &Snapshot, answer: impl FnOnce(&Words, &Findings) -> (String, bool)) -> String {
    const BROKEN: &str = "no verdict while there are errors";
    let Some(lowered) = snapshot.lowered() else { return BROKEN.into() };
    let Some(report) = &snapshot.report else { return "not analysed yet".into() };
    let Ok(findings) = &report.findings else { return BROKEN.into() };
    let (words, exact) = answer(&Words::new(lowered), findings);
    let going_on = if !exact && report.progress == Progress::Running { " (analysing…)" } else { "" };
    words.split("; ").map(shortened).collect::<Vec<_>>().join("; ") + going_on
}

/// Drops whole pieces of a set, so that what is left is still true.
fn shortened(clause: &str) -> String {
    let cut = clause.match_indices(" || ").map(|(offset, _)| offset).find(|offset| *offset > MAX_CLAUSE);
    cut.map_or(clause.to_owned(), |cut| format!("{} || …", &clause[..cut]))
}
