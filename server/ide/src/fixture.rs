//! For tests: a model with `$0` at the cursor goes in, and text that a person can review comes out.

use pipta_report::Snapshot;
use pipta_syntax::{Span, TextEdit, apply};

/// A model that uses the whole language but for measures.
pub(crate) const TOUR: &str = include_str!("../../../syntax/tests/tour.pipta");
/// Costs, measures and requirements.
pub(crate) const MEASURED: &str = include_str!("../../../syntax/tests/measured.pipta");

/// The text without its `$0`, and where that stood.
pub(crate) fn cursor(fixture: &str) -> (Snapshot, u32) {
    let offset = fixture.find("$0").expect("a fixture has a cursor");
    (Snapshot::new(&fixture.replacen("$0", "", 1)), offset as u32)
}

/// `TOUR`, with the cursor where `excerpt` has it.
pub(crate) fn in_tour(excerpt: &str) -> (Snapshot, u32) {
    cursor(&TOUR.replacen(&excerpt.replace("$0", ""), excerpt, 1))
}

/// The lines that have a mark, each mark drawn as `«text»note`.
pub(crate) fn draw(text: &str, marks: impl IntoIterator<Item = (Span, String)>) -> String {
    let edits = marks.into_iter().map(|(span, note)| TextEdit::replace(span, format!("«{}»{note}", span.of(text))));
    let drawn = apply(text, &edits.collect::<Vec<_>>());
    drawn.lines().filter(|line| line.contains('«')).map(|line| format!("  {}\n", line.trim())).collect()
}

/// Each case, followed by what `show` makes of it.
pub(crate) fn each(cases: &[&str], show: impl Fn(&str) -> String) -> String {
    cases.iter().map(|case| format!("{case}\n{}\n", show(case))).collect()
}
