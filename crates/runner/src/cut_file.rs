//! The file of a run's cuts.

use bicut_basics::fingerprint;
use bicut_model::Model;
use bicut_records::JobKey;
use bicut_separation::{FoundCut, WrittenCut};

/// The version of the file. A key may be added under the same version.
const FORMAT: u32 = 1;

/// The most characters that a file's name takes from an instance's name, and from a method's label.
const MAX_NAME_PART: usize = 80;

/// One JSON object, with each cut on a line of its own.
pub fn cuts_as_json(model: &Model, method: &str, cuts: &[FoundCut]) -> String {
    let written =
        cuts.iter().map(|found| serde_json::to_string(&WrittenCut::new(model, found)).expect("a cut is JSON"));
    let lines: Vec<String> = written.collect();
    format!("{{\"format\":{FORMAT},\"method\":{},\"cuts\":[\n{}\n]}}\n", serde_json::json!(method), lines.join(",\n"))
}

/// A file's name, without its ending, that people can read, and that no other job has.
pub fn name(instance: &str, label: &str, key: &JobKey) -> String {
    let plain = |text: &str| {
        let safe = text
            .chars()
            .map(|character| if character.is_ascii_alphanumeric() || character == '-' { character } else { '_' });
        String::from_iter(safe.take(MAX_NAME_PART))
    };
    format!("{}.{}.{}", plain(instance), plain(label), fingerprint(format!("{} {}", key.instance, key.method)))
}
