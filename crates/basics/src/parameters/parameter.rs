//! The declaration of a setting.

use super::error::SettingError;
use super::value::{Admits, Value};

/// The declaration of a setting.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// Its key in a config.
    pub name: &'static str,
    /// What it does, in a line.
    pub about: &'static str,
    /// The values it admits.
    pub admits: Admits,
    /// Its value when not given; `None` if it must be given.
    pub default: Option<Value>,
    is_added_later: bool,
}

impl Parameter {
    /// A parameter that must be given.
    pub fn required(name: &'static str, admits: Admits, about: &'static str) -> Self {
        Self { name, about, admits, default: None, is_added_later: false }
    }

    /// A parameter with a default.
    pub fn new(name: &'static str, default: impl Into<Value>, admits: Admits, about: &'static str) -> Self {
        Self { name, about, admits, default: Some(default.into()), is_added_later: false }
    }

    /// For a parameter that came after results were stored. At its default it is left out of their key, which so stays the same.
    pub fn added_later(self) -> Self {
        Self { is_added_later: true, ..self }
    }

    /// Whether a value is a part of the key of a result.
    pub fn is_stored(&self, value: &Value) -> bool {
        !self.is_added_later || !self.default.as_ref().is_some_and(|default| default.same_as(value))
    }

    /// As [`validate`](Self::validate), with the error as text.
    pub fn admit(&self, value: &Value) -> Result<Value, String> {
        Ok(self.validate(value)?)
    }

    /// The value in its canonical type, if it is admitted.
    pub fn validate(&self, value: &Value) -> Result<Value, SettingError> {
        let number = value.as_number();
        let admitted = match (&self.admits, value) {
            (Admits::Flag, Value::Flag(_)) | (Admits::Text, Value::Text(_)) => Some(value.clone()),
            (Admits::Table, Value::Table(table)) => table.values().all(Value::is_single).then(|| value.clone()),
            (Admits::Words(words), Value::Text(text)) => {
                words.iter().find(|word| word.eq_ignore_ascii_case(text.trim())).map(|word| (*word).into())
            }
            (Admits::Integers(from, to), _) => number
                .filter(|x| x.fract() == 0.0 && (*from as f64..=*to as f64).contains(x))
                .map(|x| Value::Integer(x as i64)),
            (Admits::Reals(from, to), _) => number.filter(|x| (*from..=*to).contains(x)).map(Value::Real),
            (Admits::Positive(to), _) => number.filter(|x| *x > 0.0 && x <= to).map(Value::Real),
            _ => None,
        };
        admitted.ok_or_else(|| SettingError::NotAdmitted {
            name: self.name,
            value: value.clone(),
            admits: self.admits.clone(),
        })
    }
}
