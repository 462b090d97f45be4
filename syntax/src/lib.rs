//! From .pipta text to a checked model, and the formatter.
//!
//! Each stage runs on whatever the one before understood, so one mistake hides no other:
//! `lexer` -> `parser` -> `names` -> `typing` (rules that hold of the text) -> `lower` (rules that need values).

#[macro_use]
mod diagnostic;

mod advice;
pub mod ast;
mod check;
pub mod encoding;
pub mod foreign;
mod format;
mod lexer;
pub mod limits;
mod lines;
mod lower;
mod names;
mod number;
mod parser;
mod settings;
mod source_map;
mod spelling;
mod text;
mod typing;

pub use check::{Checked, Lowered, check, check_with, codes};
pub use diagnostic::{Code, Diagnostic, Fix, Label, Severity};
pub use format::{format, format_edits};
pub use lexer::{KEYWORDS, Token, TokenKind, is_name, is_reserved};
pub use lines::{ColumnUnit, LineColumn, LineIndex};
pub use names::{Access, Names, Occurrence, Symbol, SymbolId, SymbolKind};
pub use number::{parse_number, show_number};
pub use settings::SettingError;
pub use source_map::{BranchSource, EdgeSource, Named, SourceMap};
pub use text::{Span, TextEdit, apply, indentation, line_end, removal};
