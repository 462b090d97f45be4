//! What can be folded away: the inside of braces, and runs of comments.

use pipta_report::Snapshot;
use pipta_syntax::TokenKind;
use pipta_syntax::ast::Item;

/// The lines after `first`, up to and with `last`, are hidden. Both count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fold {
    pub first: u32,
    pub last: u32,
    pub comment: bool,
}

pub fn folds(snapshot: &Snapshot) -> Vec<Fold> {
    let (tree, line) = (&snapshot.checked.tree, |offset| snapshot.lines.line(offset));
    let mut folds: Vec<Fold> = Vec::new();
    for comment in tree.comments.iter().filter(|comment| comment.starts_line) {
        let (first, last) = (line(comment.span.start), line(comment.span.end));
        match folds.last_mut() {
            Some(run) if run.last + 1 == first => run.last = last,
            _ => folds.push(Fold { first, last, comment: true }),
        }
    }
    let locations = || tree.automata().flat_map(|automaton| &automaton.locations);
    let items = tree.items.iter().filter_map(|item| match item {
        Item::Automaton(automaton) => Some(automaton.body),
        Item::Cost(cost) => Some(cost.body),
        _ => None,
    });
    let distributions = locations().flat_map(|location| &location.edges).map(|edge| edge.distribution);
    for body in items.chain(locations().filter_map(|location| location.body)).chain(distributions) {
        // The line of the `}` stays in sight.
        let closed = tree.token_at(body.end.saturating_sub(1)).is_some_and(|token| token.kind == TokenKind::CloseBrace);
        folds.push(Fold {
            first: line(body.start),
            last: line(body.end).saturating_sub(closed.into()),
            comment: false,
        });
    }
    folds.retain(|fold| fold.first < fold.last);
    folds.sort_unstable();
    folds
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cost_folds() {
        assert_eq!(folds(&Snapshot::new("cost c {\n1 per step;\n}")), [Fold { first: 0, last: 1, comment: false }]);
    }

    #[test]
    fn braces_and_comments_fold_even_while_one_is_open() {
        let text = "// One\n// two.\nautomaton A { // beside\n/* three\n*/\n  initial location L {\n    {\n      1 -> L;\n    }\n    \
            { 1 -> L; }\n  }\n  location M {\n    -> L;";
        let found: Vec<_> =
            folds(&Snapshot::new(text)).iter().map(|fold| (fold.first, fold.last, fold.comment)).collect();
        assert_eq!(found, [(0, 1, true), (2, 12, false), (3, 4, true), (5, 9, false), (6, 7, false), (11, 12, false)]);
    }
}
