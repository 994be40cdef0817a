//! Why a setting is refused.

use super::value::{Admits, Value};
use crate::spelling::UnknownName;

/// Why a setting is refused. Each message says what to do.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SettingError {
    /// No parameter has this name.
    #[error(transparent)]
    Unknown(#[from] UnknownName),
    /// A parameter without a default has no value.
    #[error("`{name}` is missing; give {admits}")]
    Missing {
        /// The parameter.
        name: &'static str,
        /// The values that it admits.
        admits: Admits,
    },
    /// The value has the wrong type or lies out of range.
    #[error("`{name}` is {}; make it {admits}", shown(value))]
    NotAdmitted {
        /// The parameter.
        name: &'static str,
        /// The value that was given.
        value: Value,
        /// The values that it admits.
        admits: Admits,
    },
    /// The struct that reads the settings does not match their declarations: a fault of the code.
    #[error("the settings are not read as they were declared: {0}")]
    Undeclared(String),
}

fn shown(value: &Value) -> String {
    match value {
        Value::Text(text) => format!("the text \"{text}\""),
        _ => value.to_string(),
    }
}

impl From<SettingError> for String {
    fn from(error: SettingError) -> Self {
        error.to_string()
    }
}
