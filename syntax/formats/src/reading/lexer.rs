//! Splits text into tokens. The three languages differ here only in comments and in the characters of a name.

use std::ops::Range;

use crate::Format;
use crate::error::{Place, Result, refuse};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Name,
    Number,
    /// In double quotes, which `text` leaves out.
    Quoted,
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub(crate) kind: Kind,
    /// For a symbol, its plain spelling.
    pub(crate) text: &'a str,
    pub(crate) place: Place,
}

/// Longest first.
const SYMBOLS: [&str; 13] = ["<=>", "|||", "<=", ">=", "<>", "!=", "==", ":=", "&&", "||", "=>", "->", ".."];
const SINGLES: &str = "<>=!&|+-*/%^()[]{}':,;?#";

/// The plain spelling of a symbol pasted from a paper or a word processor.
pub(crate) fn pasted(character: char) -> Option<&'static str> {
    Some(match character {
        '≤' | '⩽' => "<=",
        '≥' | '⩾' => ">=",
        '≠' => "!=",
        '−' | '–' | '‐' | '‑' => "-",
        '×' | '∗' => "*",
        '∧' => "&&",
        '∨' => "||",
        '¬' => "!",
        '→' => "->",
        '⇒' => "=>",
        '′' | '’' => "'",
        _ => return None,
    })
}

pub(crate) fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{2060}')
}

/// The tokens of `text[range]`, closed by one of kind `End`.
pub(crate) fn tokens(text: &str, range: Range<usize>, format: Format) -> Result<Vec<Token<'_>>> {
    let mut tokens = Vec::new();
    let mut rest = &text[range.clone()];
    loop {
        rest = rest.trim_start_matches(is_blank);
        let place = Place((range.end - rest.len()) as u32);
        let Some(first) = rest.chars().next() else {
            tokens.push(Token { kind: Kind::End, text: "", place });
            return Ok(tokens);
        };
        if let Some(length) = comment(rest, format, place)? {
            rest = &rest[length..];
            continue;
        }
        let (kind, text, length) = token(rest, first, format, place)?;
        tokens.push(Token { kind, text, place });
        rest = &rest[length..];
    }
}

fn comment(rest: &str, format: Format, place: Place) -> Result<Option<usize>> {
    match format {
        Format::Prism if rest.starts_with("//") => Ok(Some(rest.find('\n').unwrap_or(rest.len()))),
        Format::Imitator if rest.starts_with("(*") => {
            let (bytes, mut offset, mut depth) = (rest.as_bytes(), 2, 1);
            while depth > 0 {
                let (step, change) = match bytes.get(offset..offset + 2) {
                    Some(b"(*") => (2, 1),
                    Some(b"*)") => (2, -1),
                    Some(_) => (1, 0),
                    None => {
                        return refuse(
                            place,
                            "this comment is never closed; comments nest, so each `(*` needs its `*)`",
                        );
                    }
                };
                offset += step;
                depth += change;
            }
            Ok(Some(offset))
        }
        _ => Ok(None),
    }
}

/// The kind, text and length of the token that `rest` starts with.
fn token(rest: &str, first: char, format: Format, place: Place) -> Result<(Kind, &str, usize)> {
    let whole = |kind, length| Ok((kind, &rest[..length], length));
    if first.is_alphabetic() || first == '_' || (first == '$' && format == Format::TChecker) {
        let continues =
            |c: char| c.is_alphanumeric() || c == '_' || (format == Format::TChecker && matches!(c, '.' | '$'));
        return whole(Kind::Name, rest.find(|c| !continues(c)).unwrap_or(rest.len()));
    }
    if let length @ 1.. = number_length(rest.as_bytes(), format) {
        return whole(Kind::Number, length);
    }
    if matches!(first, '"' | '“') {
        let inside = &rest[first.len_utf8()..];
        return match inside.char_indices().find(|(_, c)| matches!(c, '"' | '”' | '\n')) {
            Some((end, quote @ ('"' | '”'))) => {
                Ok((Kind::Quoted, &inside[..end], first.len_utf8() + end + quote.len_utf8()))
            }
            _ => refuse(place, "this quotation mark is never closed"),
        };
    }
    if "<|>!=:&-.".contains(first)
        && let Some(symbol) = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol))
    {
        return whole(Kind::Symbol, symbol.len());
    }
    match pasted(first) {
        Some("-") if rest[first.len_utf8()..].starts_with('>') => Ok((Kind::Symbol, "->", first.len_utf8() + 1)),
        Some(symbol) => Ok((Kind::Symbol, symbol, first.len_utf8())),
        None if SINGLES.contains(first) => whole(Kind::Symbol, 1),
        None => refuse(place, format!("unexpected character `{}`", first.escape_debug())),
    }
}

fn number_length(bytes: &[u8], format: Format) -> usize {
    let digits = |from: usize| bytes.iter().skip(from).take_while(|byte| byte.is_ascii_digit()).count();
    let mut length = digits(0);
    if bytes.get(length) == Some(&b'.') && digits(length + 1) > 0 {
        length += 1 + digits(length + 1);
    }
    if format == Format::Imitator && bytes.starts_with(b"0b") && digits(2) > 0 {
        return 2 + digits(2);
    }
    if format == Format::Prism && length > 0 && matches!(bytes.get(length), Some(b'e' | b'E')) {
        let start = length + 1 + usize::from(matches!(bytes.get(length + 1), Some(b'+' | b'-')));
        if digits(start) > 0 {
            length = start + digits(start);
        }
    }
    length
}
