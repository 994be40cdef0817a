#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    let model = bicut_formats::parse_lp("min\n x + y + z\nend").expect("a model");
    if let Ok(values) = bicut_formats::parse_solution(text, &model) {
        assert!(values.len() == 3 && !values.iter().any(|value| value.is_nan()));
    }
});
