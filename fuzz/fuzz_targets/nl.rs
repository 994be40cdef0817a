#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bicut_fuzz::check(bicut_formats::parse_nl(bytes)));
