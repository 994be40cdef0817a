#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| bicut_fuzz::check(bicut_formats::parse_osil(text)));
