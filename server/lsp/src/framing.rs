//! Messages on the wire: a `Content-Length` header, an empty line, and JSON.
//!
//! tower-lsp's own reader ends the session at the first malformed message, so this one stands in for it.

use std::io::{self, BufRead, Read, Write};

use serde_json::Value;

const MAX_HEADER: u64 = 1 << 16;
const MAX_BODY: u64 = 128 << 20;

/// The next message or what is wrong with it; `None` once the input has ended.
pub(crate) fn read(input: &mut impl BufRead) -> Option<Result<Value, String>> {
    let mut length = None;
    let mut any_header = false;
    loop {
        let mut line = Vec::new();
        input.take(MAX_HEADER).read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if line.is_empty() && any_header {
            break;
        }
        any_header |= !line.is_empty();
        // Anywhere in the line, to find the next message after one whose length was wrong.
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse::<u64>().ok();
        }
    }
    let Some(length) = length else {
        return Some(Err("the message has no valid Content-Length header".into()));
    };
    if length > MAX_BODY {
        return Some(Err(format!("the message has {length} bytes; the limit is {MAX_BODY}")));
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|&read| read as u64 == length)?;
    let body = String::from_utf8_lossy(&body);
    let message = serde_json::from_str(&body).or_else(|_| serde_json::from_str(&without_lone_surrogates(&body)));
    Some(message.map_err(|error| format!("the message is not JSON: {error}")))
}

pub(crate) fn write(output: &mut dyn Write, message: &Value) -> io::Result<()> {
    let body = message.to_string();
    output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
    output.flush()
}

/// An editor's text may hold half a UTF-16 pair. Refusing that edit would leave every later one out of step.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::new();
    let mut rest = json;
    while let Some(backslash) = rest.find('\\') {
        mended.push_str(&rest[..backslash]);
        rest = &rest[backslash..];
        let (length, lone) = match unit(rest) {
            Some(0xD800..=0xDBFF) if matches!(unit(&rest[6..]), Some(0xDC00..=0xDFFF)) => (12, false),
            Some(0xD800..=0xDFFF) => (6, true),
            _ => (1 + usize::from(rest.starts_with("\\\\")), false),
        };
        mended.push_str(if lone { "\\uFFFD" } else { &rest[..length] });
        rest = &rest[length..];
    }
    mended + rest
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn messages(mut input: &[u8]) -> Vec<Option<Value>> {
        std::iter::from_fn(|| read(&mut input)).map(Result::ok).collect()
    }

    #[test]
    fn reading_goes_on_after_a_message_with_a_wrong_or_missing_length() {
        let input = b"Content-Length: 2\r\n\r\n[1, 2]content-length:1\n\n7Type: x\r\n\r\n{}Content-Length: 1\r\n\r\n8";
        assert_eq!(messages(input), [None, Some(json!(7)), None, Some(json!(8))]);
    }

    #[test]
    fn a_huge_length_is_refused_and_a_cut_message_ends_the_input() {
        assert_eq!(messages(b"Content-Length: 99999999999\r\n\r\nContent-Length: 9\r\n\r\n1"), [None]);
    }

    #[test]
    fn half_a_surrogate_pair_becomes_one_replacement_character() {
        let body = r#""\ud83d \ud83d\ude00 \\ud83d \ude00""#;
        let input = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        assert_eq!(messages(input.as_bytes()), [Some(json!("\u{FFFD} 😀 \\ud83d \u{FFFD}"))]);
    }
}
