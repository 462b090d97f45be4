//! What must hold of every text. The random tests and the fuzz targets share this file.

use pipta_syntax::{Checked, Severity, Span, apply, check, format};

/// Checking ends, gives a model or an error, and speaks only of places that exist.
pub fn checking_is_total(text: &str) {
    let checked = check(text);
    let has_error = checked.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error);
    assert_eq!(checked.lowered.is_none(), has_error);
    let exists = |span: Span| assert!(text.get(span.range()).is_some(), "{span:?}");
    for diagnostic in &checked.diagnostics {
        exists(diagnostic.span);
        diagnostic.labels.iter().for_each(|label| exists(label.span));
        for fix in &diagnostic.fixes {
            fix.edits.iter().for_each(|edit| exists(edit.span));
            assert!(
                has_error || check(&apply(text, &fix.edits)).lowered.is_some() || is_label_fix(diagnostic.code.name),
                "{}",
                fix.title
            );
        }
    }
    for occurrence in checked.names.occurrences() {
        assert_eq!(occurrence.span.of(text), checked.names.symbol(occurrence.symbol).name);
    }
    if let Some(lowered) = &checked.lowered {
        let (model, map) = (&lowered.model, &lowered.map);
        assert_eq!(
            [model.clocks, model.variables.len(), model.automata.len(), model.locations.len(), model.edges.len()],
            [map.clocks.len(), map.variables.len(), map.automata.len(), map.locations.len(), map.edges.len()]
        );
        // Nothing that was written is silently left out.
        let written = |automaton: &pipta_syntax::ast::Automaton| automaton.family.is_none();
        let edges = checked
            .tree
            .automata()
            .filter(|automaton| written(automaton))
            .flat_map(|automaton| &automaton.locations)
            .flat_map(|location| &location.edges);
        for edge in edges.filter(|edge| edge.binder.is_none()) {
            let id = map.edges.iter().position(|source| source.whole == edge.span).expect("the edge is in the model");
            let updates = model.edges[id].branches.iter().map(|branch| branch.updates.len() + branch.resets.len() > 0);
            assert!(updates.eq(edge.branches.iter().map(|branch| !branch.updates.is_empty())));
        }
    }
}

/// A label's index may be out of range for the action that it becomes.
fn is_label_fix(code: &str) -> bool {
    matches!(code, "label-like-action" | "shared-label")
}

/// Formatting keeps tokens, comments and meaning, and a second time changes nothing.
pub fn formatting_is_faithful(text: &str) {
    let Some(formatted) = format(text) else { return };
    assert_eq!(format(&formatted).as_ref(), Some(&formatted));
    let (before, after) = (check(text), check(&formatted));
    let words = |text: &str, checked: &Checked| -> Vec<String> {
        let all = checked.tree.tokens.iter().chain(&checked.tree.comments);
        all.map(|token| token.span.of(text).trim_end().replace("\r\n", "\n").replace('\r', "\n")).collect()
    };
    assert_eq!(words(text, &before), words(&formatted, &after));
    assert_eq!(before.lowered.map(|lowered| lowered.model), after.lowered.map(|lowered| lowered.model));
}
