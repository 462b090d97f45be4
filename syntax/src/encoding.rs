//! Files as editors save them: from bytes to text, and back in the same form.

use crate::limits;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Utf8,
    Utf8WithBom,
    Utf16 {
        big_endian: bool,
        bom: bool,
    },
    Windows1252,
}

/// The text has no byte-order mark, and keeps its line ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    pub text: String,
    pub encoding: Encoding,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("the file is larger than the limit of {} MiB", limits::FILE_SIZE >> 20)]
    TooLarge,
    #[error("this is not a text file: it holds zero bytes")]
    Binary,
    #[error("the file is in UTF-32: save it as UTF-8")]
    Utf32,
    #[error("the file begins as {encoding}, but line {line} is not valid {encoding}: save it again as UTF-8")]
    Malformed { encoding: &'static str, line: usize },
}

/// Reads UTF-8 and UTF-16, with or without a byte-order mark. Any other text is taken as Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<Decoded, DecodeError> {
    if bytes.len() > limits::FILE_SIZE {
        return Err(DecodeError::TooLarge);
    }
    let (text, encoding) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err(DecodeError::Utf32),
        [0xEF, 0xBB, 0xBF, rest @ ..] => (utf8(rest)?, Encoding::Utf8WithBom),
        [0xFF, 0xFE, rest @ ..] => (utf16(rest, false)?, Encoding::Utf16 { big_endian: false, bom: true }),
        [0xFE, 0xFF, rest @ ..] => (utf16(rest, true)?, Encoding::Utf16 { big_endian: true, bom: true }),
        _ if bytes.contains(&0) => {
            let big_endian = unmarked_byte_order(bytes).ok_or(DecodeError::Binary)?;
            (utf16(bytes, big_endian)?, Encoding::Utf16 { big_endian, bom: false })
        }
        _ => match std::str::from_utf8(bytes) {
            Ok(text) => (text.to_owned(), Encoding::Utf8),
            Err(_) => (encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into(), Encoding::Windows1252),
        },
    };
    if text.contains('\0') { Err(DecodeError::Binary) } else { Ok(Decoded { text, encoding }) }
}

/// Whether UTF-16 is big-endian. Much of any model is ASCII, whose zero bytes all fall on one side.
fn unmarked_byte_order(bytes: &[u8]) -> Option<bool> {
    let zeros = |side: usize| bytes.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    (even.max(odd) * 16 > bytes.len() && even.max(odd) > 4 * even.min(odd)).then_some(even > odd)
}

fn utf8(bytes: &[u8]) -> Result<String, DecodeError> {
    std::str::from_utf8(bytes)
        .map(str::to_owned)
        .map_err(|error| malformed("UTF-8", &String::from_utf8_lossy(&bytes[..error.valid_up_to()])))
}

fn utf16(bytes: &[u8], big_endian: bool) -> Result<String, DecodeError> {
    let (pairs, rest) = bytes.as_chunks();
    let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    let mut text = String::with_capacity(pairs.len());
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(character.map_err(|_| malformed("UTF-16", &text))?);
    }
    if rest.is_empty() { Ok(text) } else { Err(malformed("UTF-16", &text)) }
}

fn malformed(encoding: &'static str, valid: &str) -> DecodeError {
    DecodeError::Malformed { encoding, line: crate::LineIndex::new(valid).line_count() as usize }
}

impl Encoding {
    /// The bytes that `decode` reads as `text`. A text that Windows-1252 cannot hold is written as UTF-8 instead.
    pub fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Utf8 => text.into(),
            Self::Utf8WithBom => ["\u{FEFF}", text].concat().into(),
            Self::Utf16 { big_endian, bom } => {
                let bytes = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                bom.then_some(0xFEFF).into_iter().chain(text.encode_utf16()).flat_map(bytes).collect()
            }
            Self::Windows1252 => match encoding_rs::WINDOWS_1252.encode(text) {
                (bytes, _, false) => bytes.into(),
                (_, _, true) => text.into(),
            },
        }
    }
}
