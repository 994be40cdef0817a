//! Changing a sample, and expecting its refusal.

use bicut_formats::InputError;

pub type Parse<T> = fn(&str) -> Result<T, InputError>;

pub fn changed(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "{from}");
    text.replacen(from, to, 1)
}

pub fn assert_refused<T: std::fmt::Debug>(parse: Parse<T>, text: &str, cases: &[(&str, &str, usize, &str)]) {
    for &(from, to, line, cause) in cases {
        let error = parse(&changed(text, from, to)).expect_err(to);
        assert!(error.line == Some(line) && error.cause.contains(cause), "{to}: {error}");
    }
}
