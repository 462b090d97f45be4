//! Files as people save them give the same model as clean ones.

use crate::{FIXTURES, import_as, read};

type Variant = fn(&str) -> Vec<u8>;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(bytes).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    let commented =
        text.replacen("A kiln", "Un four \0", 1).replacen("Two relays", "Deux \0", 1).replacen("A writer", "\0", 1);
    commented.bytes().map(|byte| if byte == 0 { 0xe9 } else { byte }).collect()
}

const VARIANTS: [(&str, Variant); 10] = [
    ("byte-order mark", |text| format!("\u{feff}{text}").into()),
    ("UTF-16LE", |text| utf16(text, u16::to_le_bytes)),
    ("UTF-16BE", |text| utf16(text, u16::to_be_bytes)),
    ("Windows-1252", windows_1252),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("tabs", |text| text.replace("    ", "\t").into()),
    ("no final newline", |text| text.trim_end().into()),
    ("no-break spaces", |text| text.replace(' ', "\u{a0}").into()),
    ("pasted symbols", |text| text.replace("<=", "≤").replace(">=", "≥").replace('-', "−").replace('\'', "’").into()),
];

#[test]
fn every_variant_gives_the_same_text_and_notes() {
    for (name, property) in FIXTURES {
        let outcome = |variant: Variant| {
            let property = property.map(|property| variant(&read(property)));
            let imported = import_as(name, variant(&read(name)), property.as_deref()).unwrap();
            let notes: Vec<_> = imported.notes.into_iter().map(|note| (note.position.line, note.message)).collect();
            (imported.text, notes)
        };
        let clean = outcome(|text| text.into());
        for (kind, variant) in VARIANTS {
            assert_eq!(outcome(variant), clean, "{name} with {kind}");
        }
    }
}

#[test]
fn an_empty_file_is_refused_in_each_format() {
    let messages = ["a.imi", "a.nm", "a.tck"].map(|name| crate::refusal(name, "", None));
    let expected =
        ["this IMITATOR model has no automaton", "this PRISM model has no automaton", "expected `system:NAME` first"];
    assert_eq!(messages, expected.map(|message| format!("1:1: {message}")));
}
