//! A timeline as a table that fits a terminal of 80 columns.

use pipta_model::Timeline;
use pipta_report::{Position, Row, Source};
use pipta_syntax::LineIndex;

use crate::output::{Colour, printable, wrapped};

const WIDTH: usize = 80;
const GAP: &str = "  ";
const HEADINGS: [&str; 6] = ["step", "time", "line", "what happens", "prob.", "values"];
/// The columns before this one hold numbers. This one and the last are wrapped.
const WHAT: usize = 3;
const VALUES: usize = 5;
const NARROWEST: usize = 12;

/// Folds the middle of more than `most` events. Nothing for a run that ends where and when it starts.
pub(crate) fn timeline(
    source: &Source,
    lines: &LineIndex,
    (timeline, most): (&Timeline, usize),
    indent: &str,
    colour: Colour,
) -> String {
    let mut rows = source.rows(timeline, most);
    let goes_on = timeline.says_how_it_goes_on();
    rows.pop_if(|end| !goes_on && end.span.is_none() && end.changes.is_empty());
    if !goes_on && rows.iter().all(|row| row.step == "end" && row.changes.is_empty()) {
        return String::new();
    }
    let cells = |row: &Row| {
        let line = row.span.filter(|_| !row.is_summary).map(|span| Position::new(lines, span.start).line.to_string());
        [&row.step, &row.time, &line.unwrap_or_default(), &row.what, &row.probability, &row.changes]
            .map(|cell| printable(cell))
    };
    let table: Vec<_> = rows.iter().map(cells).collect();
    let widths = widths(&table, WIDTH - indent.len());
    let heading = laid_out(&HEADINGS.map(String::from), &widths).concat();
    let mut text = format!("{indent}{}\n", colour.strong(None, &heading));
    let margin: usize = widths[..WHAT].iter().filter(|width| **width > 0).map(|width| width + GAP.len()).sum();
    for (row, cells) in rows.iter().zip(&table) {
        let reason = wrapped(&row.reason, WIDTH.saturating_sub(indent.len() + margin + GAP.len()).max(NARROWEST));
        let reason = reason.iter().map(|line| format!("{:margin$}{GAP}{line}", ""));
        text.extend(laid_out(cells, &widths).into_iter().chain(reason).map(|line| format!("{indent}{line}\n")));
    }
    text
}

/// An empty column has width 0. The wider of the two that are wrapped gives way first.
fn widths(table: &[[String; 6]], room: usize) -> [usize; 6] {
    let mut widths = std::array::from_fn(|column| {
        let widest = table.iter().map(|cells| cells[column].chars().count()).max().unwrap_or(0);
        if widest == 0 { 0 } else { widest.max(HEADINGS[column].len()) }
    });
    let total =
        |widths: &[usize; 6]| widths.iter().filter(|width| **width > 0).map(|width| width + GAP.len()).sum::<usize>();
    while total(&widths) > room + GAP.len() && widths[WHAT].max(widths[VALUES]) > NARROWEST {
        widths[if 2 * widths[WHAT] > 3 * widths[VALUES] || widths[VALUES] <= NARROWEST { WHAT } else { VALUES }] -= 1;
    }
    widths
}

/// The lines of one row. Values are parted only after a comma, so that each stays with its name.
fn laid_out(cells: &[String; 6], widths: &[usize; 6]) -> Vec<String> {
    let columns: [Vec<String>; 6] = std::array::from_fn(|column| match column {
        WHAT => wrapped(&cells[column], widths[column]).into_iter().map(String::from).collect(),
        VALUES => {
            let glued = cells[column].replace(" = ", "\u{a0}=\u{a0}");
            wrapped(&glued, widths[column]).iter().map(|line| line.replace('\u{a0}', " ")).collect()
        }
        _ => vec![cells[column].clone()],
    });
    let line = |number: usize| {
        let shown = columns.iter().zip(widths).enumerate().filter(|(_, (_, width))| **width > 0);
        let parts = shown.map(|(column, (lines, &width))| match lines.get(number).map_or("", String::as_str) {
            part if column < WHAT => format!("{part:>width$}"),
            part => format!("{part:width$}"),
        });
        parts.collect::<Vec<_>>().join(GAP).trim_end().to_owned()
    };
    (0..columns.iter().map(Vec::len).max().unwrap_or(0)).map(line).collect()
}
