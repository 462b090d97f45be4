//! Files as people save them.

use pipta_syntax::encoding::{DecodeError, Decoded, Encoding, decode};

use crate::{TOUR, lowered};

#[test]
fn each_encoding_is_recognised_and_written_back() {
    let utf16 = |big_endian, bom| Encoding::Utf16 { big_endian, bom };
    for (bytes, encoding) in [
        (&b"// \xC3\xA9\r\n"[..], Encoding::Utf8),
        (b"\xEF\xBB\xBF// \xC3\xA9\r\n", Encoding::Utf8WithBom),
        (b"// \xE9\r\n", Encoding::Windows1252),
        (b"\xFF\xFE/\0/\0 \0\xE9\0\r\0\n\0", utf16(false, true)),
        (b"/\0/\0 \0\xE9\0\r\0\n\0", utf16(false, false)),
        (b"\xFE\xFF\0/\0/\0 \0\xE9\0\r\0\n", utf16(true, true)),
        (b"\0/\0/\0 \0\xE9\0\r\0\n", utf16(true, false)),
    ] {
        assert_eq!(decode(bytes), Ok(Decoded { text: "// é\r\n".into(), encoding }));
        assert_eq!(encoding.encode("// é\r\n"), bytes);
    }
}

#[test]
fn no_byte_of_windows_1252_and_no_character_is_lost() {
    let bytes: Vec<u8> = (1..=255).collect();
    let Decoded { text, encoding } = decode(&bytes).unwrap();
    assert_eq!(encoding.encode(&text), bytes);
    assert_eq!(decode(&encoding.encode("γ ≤ 1")).unwrap().text, "γ ≤ 1");
}

#[test]
fn what_is_not_text_is_refused_with_the_cause() {
    assert_eq!(decode(b"\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\0\0"), Err(DecodeError::Binary));
    assert_eq!(decode(b"\xFF\xFE\0\0a\0\0\0"), Err(DecodeError::Utf32));
    assert_eq!(decode(b"\xFF\xFEa\0\n\0b"), Err(DecodeError::Malformed { encoding: "UTF-16", line: 2 }));
    assert_eq!(decode(b"\xEF\xBB\xBF\n\n\xE9"), Err(DecodeError::Malformed { encoding: "UTF-8", line: 3 }));
}

#[test]
fn line_ends_blanks_and_pasted_symbols_do_not_change_the_model() {
    let pasted = [("<=", "≤"), (">=", "≥"), ("->", "→"), ("&&", "∧"), ("||", "∨"), ("!", "¬"), ("-", "−")];
    for variant in [
        TOUR.replace('\n', "\r\n"),
        TOUR.replace('\n', "\r"),
        TOUR.replace(' ', "\t"),
        TOUR.replace(' ', "\u{A0}"),
        TOUR.replace(' ', "\u{202F}\u{200B}"),
        TOUR.replace('-', "−"),
        TOUR.trim_end().into(),
        format!("\u{FEFF}{TOUR}\u{1A}"),
        pasted.iter().fold(TOUR.into(), |text: String, (plain, symbol)| text.replace(plain, symbol)),
    ] {
        assert_eq!(lowered(&variant).model, lowered(TOUR).model);
    }
}
