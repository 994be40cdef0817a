//! The measures that a user's script or command returns, which become columns of the results.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, PoisonError};

use serde_json::Value;

const MAX_MEASURES: usize = 50;
const MAX_NAME_BYTES: usize = 40;

/// Why some measures cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum MeasureError {
    /// A name would not serve as a column.
    #[error("the name of a measure must have 1 to {MAX_NAME_BYTES} letters, digits and `_`, and start with a letter")]
    Name,
    /// There are too many.
    #[error("it has over {MAX_MEASURES} measures")]
    TooMany,
}

/// A name, if it can be that of such a measure.
pub fn named(name: &str) -> Result<&'static str, MeasureError> {
    let is_column = name.len() <= MAX_NAME_BYTES
        && name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|character| character.is_ascii_alphanumeric() || character == '_');
    is_column.then(|| lasting(name)).ok_or(MeasureError::Name)
}

/// Takes in the numbers of an object such as `{"calls": 3}`. Each replaces an earlier one of its name. Anything
/// else is ignored, as the protocol has always ignored what it does not know.
pub fn take_in(measures: &mut BTreeMap<&'static str, f64>, given: Option<&Value>) -> Result<(), MeasureError> {
    let entries = given.and_then(Value::as_object).into_iter().flatten();
    for (name, value) in entries.filter_map(|(name, value)| Some((name.as_str(), value.as_f64()?))) {
        if measures.len() == MAX_MEASURES && !measures.contains_key(name) {
            return Err(MeasureError::TooMany);
        }
        measures.insert(named(name)?, value);
    }
    Ok(())
}

/// Results name their measures by static text, so each distinct name is kept once for the life of the process.
pub fn lasting(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let lasting = names.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
    names.insert(lasting);
    lasting
}
