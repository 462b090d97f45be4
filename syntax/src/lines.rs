//! Between byte offsets and lines and columns.

use crate::Span;

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnUnit {
    Utf8,
    Utf16,
    Chars,
}

/// Both count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct LineColumn {
    pub line: u32,
    pub column: u32,
}

/// Lines end with LF, CRLF or CR. Whatever lies out of range, or within a character, is clamped.
#[derive(Clone, Debug)]
pub struct LineIndex {
    /// Without their line ends. Never empty.
    lines: Vec<Span>,
    /// The characters beyond ASCII, in order.
    wide: Vec<Wide>,
}

#[derive(Clone, Copy, Debug)]
struct Wide {
    span: Span,
    /// How many fewer UTF-16 units, and characters, than bytes the text has up to the end of this one.
    saved: [u32; 2],
}

impl LineIndex {
    pub fn new(text: &str) -> Self {
        let (mut lines, mut wide) = (Vec::new(), Vec::new());
        let (mut start, mut saved) = (0, [0, 0]);
        for (at, character) in text.char_indices() {
            match character {
                '\n' if text[..at].ends_with('\r') => start = at + 1,
                '\n' | '\r' => {
                    lines.push(Span::new(start, at));
                    start = at + 1;
                }
                _ if character.is_ascii() => {}
                _ => {
                    let span = Span::new(at, at + character.len_utf8());
                    saved = [saved[0] + span.len() - character.len_utf16() as u32, saved[1] + span.len() - 1];
                    wide.push(Wide { span, saved });
                }
            }
        }
        lines.push(Span::new(start, text.len()));
        Self { lines, wide }
    }

    pub fn line_count(&self) -> u32 {
        self.lines.len() as u32
    }

    /// The line that holds `offset`.
    pub fn line(&self, offset: u32) -> u32 {
        self.lines.partition_point(|line| line.start <= offset) as u32 - 1
    }

    /// A line without its line end. Past the last line, the end of the text.
    pub fn line_span(&self, line: u32) -> Span {
        self.lines.get(line as usize).copied().unwrap_or(Span::empty(self.lines[self.lines.len() - 1].end))
    }

    pub fn position(&self, offset: u32, unit: ColumnUnit) -> LineColumn {
        let line = self.line(offset);
        let span = self.line_span(line);
        let offset = self.boundary(offset.min(span.end));
        LineColumn { line, column: self.units_before(offset, unit) - self.units_before(span.start, unit) }
    }

    pub fn offset(&self, position: LineColumn, unit: ColumnUnit) -> u32 {
        let line = self.line_span(position.line);
        let units = self.units_before(line.start, unit).saturating_add(position.column);
        let passed = self.wide.partition_point(|wide| wide.span.end - wide.saved(unit) <= units);
        self.boundary(units.saturating_add(self.saved(passed, unit)).min(line.end))
    }

    /// The start of the character that holds `offset`.
    fn boundary(&self, offset: u32) -> u32 {
        let next = self.wide.get(self.wide.partition_point(|wide| wide.span.end <= offset));
        next.map_or(offset, |wide| wide.span.start.min(offset))
    }

    fn units_before(&self, offset: u32, unit: ColumnUnit) -> u32 {
        offset - self.saved(self.wide.partition_point(|wide| wide.span.end <= offset), unit)
    }

    fn saved(&self, passed: usize, unit: ColumnUnit) -> u32 {
        self.wide[..passed].last().map_or(0, |wide| wide.saved(unit))
    }
}

impl Wide {
    fn saved(&self, unit: ColumnUnit) -> u32 {
        match unit {
            ColumnUnit::Utf8 => 0,
            ColumnUnit::Utf16 => self.saved[0],
            ColumnUnit::Chars => self.saved[1],
        }
    }
}
