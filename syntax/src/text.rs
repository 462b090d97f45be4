//! Places in a text, and edits to it.

use std::ops::Range;

/// A range of bytes, the end excluded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        let narrow = |offset| u32::try_from(offset).unwrap_or(u32::MAX);
        Self { start: narrow(start), end: narrow(end) }
    }

    pub fn empty(offset: u32) -> Self {
        Self { start: offset, end: offset }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The part of `text` that the span covers; nothing if the span lies outside.
    pub fn of(self, text: &str) -> &str {
        text.get(self.range()).unwrap_or_default()
    }

    /// The least span that covers both.
    pub fn to(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn len(self) -> u32 {
        self.end.saturating_sub(self.start)
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// Whether a cursor at `offset` is within the span or at either end.
    pub fn touches(self, offset: u32) -> bool {
        self.start <= offset && offset <= self.end
    }

    pub fn covers(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TextEdit {
    pub span: Span,
    pub text: String,
}

impl TextEdit {
    pub fn replace(span: Span, text: impl Into<String>) -> Self {
        Self { span, text: text.into() }
    }

    pub fn insert(offset: u32, text: impl Into<String>) -> Self {
        Self::replace(Span::empty(offset), text)
    }

    pub fn delete(span: Span) -> Self {
        Self::replace(span, "")
    }
}

/// The text after edits that all refer to the original. They may come in any order, and should not overlap.
pub fn apply(text: &str, edits: &[TextEdit]) -> String {
    let mut edits: Vec<_> = edits.iter().collect();
    edits.sort_by_key(|edit| edit.span);
    let mut result = String::with_capacity(text.len());
    let mut done = 0;
    for edit in edits {
        result.push_str(Span { start: done, end: edit.span.start }.of(text));
        result.push_str(&edit.text);
        done = done.max(edit.span.end);
    }
    result.push_str(text.get(done as usize..).unwrap_or_default());
    result
}

pub(crate) const LINE_BREAKS: [char; 2] = ['\n', '\r'];

/// Searching bytes is several times quicker than searching characters, which tells on a file of one long line.
fn is_line_break(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// The line end that `text` uses, judged by its first.
pub fn line_end(text: &str) -> &'static str {
    match text.bytes().position(is_line_break).map(|at| &text[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

/// The lines that `span` touches, without the last line end.
pub(crate) fn lines_of(text: &str, span: Span) -> Span {
    let before = Span { start: 0, end: span.start }.of(text);
    let after = text.get(span.end as usize..).unwrap_or_default();
    let start = before.bytes().rposition(is_line_break).map_or(0, |at| at + 1);
    Span::new(start, span.end as usize + after.bytes().position(is_line_break).unwrap_or(after.len()))
}

/// The blanks that begin the line of `offset`.
pub fn indentation(text: &str, offset: u32) -> &str {
    let line = lines_of(text, Span::empty(offset)).of(text);
    &line[..line.len() - line.trim_start().len()]
}

/// Deletes `span`, with its lines if nothing else is on them, or else with the blanks after it.
pub fn removal(text: &str, span: Span) -> TextEdit {
    // Only the blanks beside it are read: one long line may hold thousands of things to remove.
    let is_blank = |character: char| character.is_whitespace() && !LINE_BREAKS.contains(&character);
    let before = Span { start: 0, end: span.start }.of(text).trim_end_matches(is_blank);
    let after = text.get(span.end as usize..).unwrap_or_default().trim_start_matches(is_blank);
    let end = text.len() - after.len();
    if before.bytes().next_back().is_none_or(is_line_break) && after.bytes().next().is_none_or(is_line_break) {
        let line_end = if after.starts_with("\r\n") { 2 } else { after.len().min(1) };
        return TextEdit::delete(Span::new(before.len(), end + line_end));
    }
    TextEdit::delete(Span::new(span.start as usize, end))
}

/// A piece of the user's text for a message: on one line, and short.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut characters = text.split_whitespace().flat_map(|word| [' '].into_iter().chain(word.chars())).skip(1);
    let mut short: String = characters.by_ref().take(LONGEST).filter(|c| !c.is_control()).collect();
    short.extend(characters.next().map(|_| '…'));
    short
}
