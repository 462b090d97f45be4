//! Positions and URIs as the protocol has them.

use percent_encoding::percent_decode_str;
use pipta_report::codes;
use pipta_syntax::{ColumnUnit, LineColumn, LineIndex, Span};
use tower_lsp::jsonrpc::{Error, ErrorCode};
use tower_lsp::lsp_types::{
    Diagnostic, DiagnosticSeverity, NumberOrString, Position, PositionEncodingKind, Range, Url,
};

pub(crate) const SOURCE: &str = "pipta";

/// What a column may count, by the protocol's names.
pub(crate) const ENCODINGS: [(PositionEncodingKind, ColumnUnit); 3] = [
    (PositionEncodingKind::UTF8, ColumnUnit::Utf8),
    (PositionEncodingKind::UTF16, ColumnUnit::Utf16),
    (PositionEncodingKind::UTF32, ColumnUnit::Chars),
];

/// The range's span, clamped to the text, and turned round if the range is reversed.
pub(crate) fn span(lines: &LineIndex, range: Range, unit: ColumnUnit) -> Span {
    let offset =
        |position: Position| lines.offset(LineColumn { line: position.line, column: position.character }, unit);
    let (start, end) = (offset(range.start), offset(range.end));
    Span { start: start.min(end), end: start.max(end) }
}

/// A key that is equal for all spellings of one document's URI: `c%3A` and `C:` both occur, even from one editor.
pub(crate) fn identity(uri: &Url) -> Vec<u8> {
    let mut bytes: Vec<u8> = percent_decode_str(uri.as_str()).collect();
    if let [b'f', b'i', b'l', b'e', b':', b'/', b'/', b'/', drive, b':', ..] = bytes.as_mut_slice() {
        drive.make_ascii_lowercase();
    }
    bytes
}

pub(crate) fn file_name(uri: &Url) -> String {
    percent_decode_str(uri.path().rsplit('/').next().unwrap_or_default()).decode_utf8_lossy().into_owned()
}

/// A panic, where the user will see it.
pub(crate) fn failure(message: &str) -> Diagnostic {
    let code = NumberOrString::String(codes::NOT_CHECKED.name.into());
    let (severity, source) = (Some(DiagnosticSeverity::ERROR), Some(SOURCE.into()));
    Diagnostic { severity, code: Some(code), source, message: message.into(), ..Default::default() }
}

pub(crate) fn error(code: ErrorCode, message: impl Into<String>) -> Error {
    Error { code, message: message.into().into(), data: None }
}
