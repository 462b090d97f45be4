//! The crate as its users see it.

mod diagnostics;
mod encodings;
mod formatting;
mod invariants;
mod limits;
mod lowering;
mod measures;
mod positions;
mod properties;

use pipta_syntax::{Checked, Diagnostic, Severity, check};

/// A model that uses the whole language but for measures.
const TOUR: &str = include_str!("tour.pipta");
/// Costs, measures and requirements.
const MEASURED: &str = include_str!("measured.pipta");

fn errors(checked: &Checked) -> impl Iterator<Item = &Diagnostic> {
    checked.diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error)
}

fn error_codes(text: &str) -> Vec<&'static str> {
    errors(&check(text)).map(|error| error.code.name).collect()
}

#[track_caller]
fn lowered(text: &str) -> pipta_syntax::Lowered {
    let checked = check(text);
    checked
        .lowered
        .unwrap_or_else(|| panic!("{:#?}", checked.diagnostics.iter().map(|d| &d.message).collect::<Vec<_>>()))
}

/// A model whose one location holds `body`, with a few names of each kind to use in it.
fn in_location(body: &str) -> String {
    format!(
        "const N = 2;\nparam p, q;\nclock x, y;\nvar n: 0..3 = 0;\nvar b: bool = false;\nvar a[1..N]: 0..3 = 0;\n\
         action go, send[1..N];\nautomaton A {{\n    initial location L {{\n        {body}\n    }}\n    location Done;\n}}\n"
    )
}
