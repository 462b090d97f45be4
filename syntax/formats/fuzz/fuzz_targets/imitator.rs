#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    pipta_formats_fuzz::import_and_export("model.imi".as_ref(), data);
});
