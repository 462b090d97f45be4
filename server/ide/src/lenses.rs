//! Code lenses: the class and verdict of the model, and the verdict of each goal.

use pipta_analysis::{Answer, Class, Findings, Progress, classify};
use pipta_report::{Snapshot, Words};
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
            verdict(snapshot, |findings| Some(&findings.consistency), |words, answer| words.consistency(answer));
        Lens { span: first.name.span, title: class.unwrap_or_default() + &verdict }
    }));
    let goals = tree.items.iter().filter_map(|item| if let Item::Goal(goal) = item { Some(goal) } else { None });
    lenses.extend(goals.map(|goal| {
        let index = snapshot.lowered().and_then(|lowered| lowered.map.goal_at(goal.name.span.start));
        let title = verdict(
            snapshot,
            |findings| Some(&findings.goals.get(index?.index())?.answer),
            |words, answer| words.goal(answer),
        );
        Lens { span: goal.name.span, title }
    }));
    lenses.sort_by_key(|lens| lens.span);
    lenses
}

fn verdict(
    snapshot: &Snapshot,
    answer: impl FnOnce(&Findings) -> Option<&Answer>,
    word: impl FnOnce(&Words, &Answer) -> String,
) -> String {
    const BROKEN: &str = "no verdict while there are errors";
    let Some(lowered) = snapshot.lowered() else { return BROKEN.into() };
    let Some(report) = &snapshot.report else { return "not analysed yet".into() };
    let Some(answer) = report.findings.as_ref().ok().and_then(answer) else { return BROKEN.into() };
    let going_on = if !answer.exact && report.progress == Progress::Running { " (analysing…)" } else { "" };
    word(&Words::new(lowered), answer).split("; ").map(shortened).collect::<Vec<_>>().join("; ") + going_on
}

/// Drops whole pieces of a set, so that what is left is still true.
fn shortened(clause: &str) -> String {
    let cut = clause.match_indices(" || ").map(|(offset, _)| offset).find(|offset| *offset > MAX_CLAUSE);
    cut.map_or(clause.to_owned(), |cut| format!("{} || …", &clause[..cut]))
}
