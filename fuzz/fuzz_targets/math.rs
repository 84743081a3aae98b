#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| exprc_fuzz::check(exprc::Language::Math, bytes));
