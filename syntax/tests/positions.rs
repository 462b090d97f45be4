//! Offsets, lines and columns, and what stands at them.

use pipta_syntax::{ColumnUnit, LineColumn, LineIndex, SymbolKind, check, is_name};

use crate::TOUR;

const TEXT: &str = "aγ😀b\r\nc\rd\n";
const UNITS: [ColumnUnit; 3] = [ColumnUnit::Utf8, ColumnUnit::Utf16, ColumnUnit::Chars];

#[test]
fn columns_count_in_each_unit_and_every_line_end_ends_a_line() {
    let lines = LineIndex::new(TEXT);
    assert_eq!(UNITS.map(|unit| lines.position(7, unit).column), [7, 4, 3]);
    assert_eq!([8, 9, 10, 12, 14].map(|offset| lines.line(offset)), [0, 0, 1, 2, 3]);
    for (offset, unit) in
        [0, 1, 3, 7, 8, 10, 11, 12, 13, 14].into_iter().flat_map(|offset| UNITS.map(|unit| (offset, unit)))
    {
        assert_eq!(lines.offset(lines.position(offset, unit), unit), offset);
    }
}

#[test]
fn what_is_out_of_range_is_clamped() {
    let lines = LineIndex::new(TEXT);
    let offset = |line, column| lines.offset(LineColumn { line, column }, ColumnUnit::Utf16);
    assert_eq!([offset(0, 3), offset(0, 99), offset(1, u32::MAX), offset(u32::MAX, 0)], [3, 8, 11, 14]);
    assert_eq!(lines.position(5, ColumnUnit::Chars), LineColumn { line: 0, column: 2 });
    assert_eq!(lines.position(u32::MAX, ColumnUnit::Chars), LineColumn { line: 3, column: 0 });
}

#[test]
fn half_typed_text_has_names_and_documentation() {
    let text = &TOUR[..TOUR.find("timeout / 2").unwrap() + "timeout".len()];
    let checked = check(text);
    let symbol = checked.names.symbol(checked.names.at(text.len() as u32).unwrap().symbol);
    assert_eq!((symbol.kind, symbol.statement.of(text)), (SymbolKind::Parameter, "param timeout, γ;"));
    assert_eq!(checked.tree.documentation(text, symbol.statement).unwrap(), "How long a client waits.");
}

#[test]
fn a_name_is_an_identifier_that_is_not_reserved() {
    assert!(["γ", "_x1", "never", "min", "Goal", "inγ"].into_iter().all(is_name));
    assert!(!["", "1x", "a b", "a-b", "goal", "≤"].into_iter().any(is_name));
}
