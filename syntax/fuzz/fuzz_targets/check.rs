#![no_main]

#[allow(dead_code)]
#[path = "../../tests/invariants.rs"]
mod invariants;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(decoded) = pipta_syntax::encoding::decode(bytes) {
        invariants::checking_is_total(&decoded.text);
    }
});
