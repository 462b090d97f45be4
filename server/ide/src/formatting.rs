//! Formatting, as small edits that leave the cursor and the marks of the editor where they are.

use pipta_report::Snapshot;
use pipta_syntax::{Span, TextEdit};

/// The edits to the lines that `within` touches. `None` if the text has a syntax error.
pub fn format(snapshot: &Snapshot, within: Span) -> Option<Vec<TextEdit>> {
    let lines = &snapshot.lines;
    // A selection of whole lines ends at the start of the next.
    let to_the_end = within.end as usize == snapshot.text.len();
    let last = if to_the_end { within.end } else { within.end.saturating_sub(1).max(within.start) };
    let wanted = lines.line(within.start)..=lines.line(last);
    let mut edits = pipta_syntax::format_edits(&snapshot.text)?;
    // The blanks that hold a line break belong to the line that they indent.
    edits.retain(|edit| wanted.contains(&lines.line(edit.span.end)));
    Some(edits)
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "const A=1;\n  const B=2;\n  const C=3;  \n\n";

    fn formatted(text: &str, start: usize, end: usize) -> Option<String> {
        format(&Snapshot::new(text), Span::new(start, end)).map(|edits| pipta_syntax::apply(text, &edits))
    }

    #[test]
    fn the_whole_text_or_the_chosen_lines_are_formatted() {
        assert_eq!(formatted(TEXT, 0, TEXT.len()).unwrap(), "const A = 1;\nconst B = 2;\nconst C = 3;\n");
        assert_eq!(formatted(TEXT, 11, 24).unwrap(), "const A=1;\nconst B = 2;\n  const C=3;  \n\n");
        assert_eq!(formatted("const A=1", 0, 9), None);
    }
}
