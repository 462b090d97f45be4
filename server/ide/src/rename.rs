//! Renaming, which never changes what a name refers to.

use pipta_report::Snapshot;
use pipta_syntax::{Checked, Severity, Span, SymbolId, TextEdit, apply, check, is_name, is_reserved};

const NO_NAME: &str = "there is no declared name here to rename";

/// The name that would be renamed, or why there is none.
pub fn prepare(snapshot: &Snapshot, offset: u32) -> Result<Span, String> {
    Ok(snapshot.checked.names.at(offset).ok_or(NO_NAME)?.span)
}

/// The edits, or why the name cannot be used.
pub fn rename(snapshot: &Snapshot, offset: u32, name: &str) -> Result<Vec<TextEdit>, String> {
    let (names, name) = (&snapshot.checked.names, name.trim());
    let id = names.at(offset).ok_or(NO_NAME)?.symbol;
    if is_reserved(name) {
        return Err(format!("`{name}` is a reserved word"));
    }
    if !is_name(name) {
        return Err("a name begins with a letter or `_`, and goes on with letters, digits and `_`".into());
    }
    let edits: Vec<_> = names.occurrences_of(id).map(|usage| TextEdit::replace(usage.span, name)).collect();
    // The checker knows the rules of scope: ask it, instead of stating them a second time.
    let renamed = check(&apply(&snapshot.text, &edits));
    if means_the_same(&snapshot.checked, &renamed) { Ok(edits) } else { Err(clash(snapshot, id, name)) }
}

fn means_the_same(before: &Checked, after: &Checked) -> bool {
    let clashes = |checked: &Checked| {
        let errors = checked.diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error);
        errors.filter(|error| matches!(error.code.name, "duplicate-name" | "hidden-name")).count()
    };
    // A name that was unknown may now have found its declaration, so `after` may have more.
    let mut now = after.names.occurrences().iter();
    let kept = before
        .names
        .occurrences()
        .iter()
        .all(|old| now.any(|new| (new.symbol, new.access) == (old.symbol, old.access)));
    // A cost may name the labels of several automata at once, and one that is called `time` displaces the keyword.
    let models = before.lowered.as_ref().map(|old| (&old.model, after.lowered.as_ref().map(|new| &new.model)));
    kept && models.is_none_or(|(old, new)| Some(old) == new) && clashes(after) <= clashes(before)
}

fn clash(snapshot: &Snapshot, id: SymbolId, name: &str) -> String {
    let names = &snapshot.checked.names;
    let renamed = names.symbol(id);
    let namesakes = names.symbols().map(|(_, symbol)| symbol).filter(|symbol| symbol.name == name);
    let nearest = namesakes
        .max_by_key(|other| (other.parent == renamed.parent, other.parent.is_none(), other.kind == renamed.kind));
    match nearest {
        Some(other) => {
            let line = snapshot.lines.line(other.span.start) + 1;
            format!("`{name}` would clash with the {} on line {line}", other.kind.noun())
        }
        None => format!("`{name}` would change how the text around it is read"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{cursor, draw, each, in_tour};

    #[test]
    fn renames_and_refusals() {
        let cases = [
            "var tr$0ies to attempts",
            "timeout, γ$0 to δ",
            "clock y$0 to x",
            "location Lo$0g to Done",
            "goal bo$0th to reset",
            "clock x$0 to x",
            "clock x$0 to tries",
            "clock x$0 to busy",
            "var bu$0sy to y",
            "for j$0 to Listen",
            "location Lo$0st to Ready",
            "on re$0try to reset",
            "on re$0set to retry",
            "clock x$0 to when",
            "clock x$0 to 2nd",
            "cl$0ock x to z",
        ];
        insta::assert_snapshot!(each(&cases, |case| {
            let (excerpt, name) = case.split_once(" to ").unwrap();
            let (snapshot, offset) = in_tour(excerpt);
            match rename(&snapshot, offset, name) {
                Ok(edits) => {
                    assert!(edits.iter().any(|edit| Ok(edit.span) == prepare(&snapshot, offset)));
                    assert_eq!(Snapshot::new(&apply(&snapshot.text, &edits)).model(), snapshot.model());
                    draw(&snapshot.text, edits.into_iter().map(|edit| (edit.span, edit.text)))
                }
                Err(refusal) => format!("  refused: {refusal}\n"),
            }
        }));
    }

    #[test]
    fn a_rename_never_changes_what_is_measured() {
        let model = "clock x; automaton A { initial location L { on go -> L; } } automaton B { initial location L { on go -> L; } }
            cost c { 1 per step on go; } measure m: expected c until A.L; measure t: expected time until A.L; require r: m < 1;";
        let renamed = |at: &str, name| {
            rename(&Snapshot::new(model), model.find(at).unwrap() as u32, name).map(|edits| edits.len())
        };
        assert_eq!([renamed("c {", "measure"), renamed("m:", "of")], [Ok(2), Ok(2)]);
        assert!(renamed("c {", "time").is_err() && renamed("go", "tick").is_err() && renamed("m:", "r").is_err());
    }

    #[test]
    fn a_declaration_may_take_the_name_that_its_uses_have() {
        let (snapshot, offset) = cursor("clock $0x; automaton A { initial location L { when y < 1 -> L; } }");
        assert!(Snapshot::new(&apply(&snapshot.text, &rename(&snapshot, offset, "y").unwrap())).model().is_some());
    }
}
