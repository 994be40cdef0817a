//! Values by name, checked against their declarations and read into typed structs.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::error::SettingError;
use super::parameter::Parameter;
use super::value::Value;
use crate::spelling;

/// Values by name. Validate them against their parameters, then [`read`](Self::read) them once.
///
/// The getters for single values panic on a name that was not declared with that type.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Settings(BTreeMap<String, Value>);

impl Settings {
    /// These settings with one more.
    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.0.insert(name.to_owned(), value.into());
        self
    }

    /// These settings, overridden by `changes`.
    pub fn with_all(mut self, changes: &Self) -> Self {
        self.0.extend(changes.0.clone());
        self
    }

    /// Those of these settings whose names pass a test.
    pub fn only(&self, keeps: impl Fn(&str) -> bool) -> Self {
        Self(self.0.iter().filter(|(name, _)| keeps(name)).map(|(name, value)| (name.clone(), value.clone())).collect())
    }

    /// Those of these settings that are a part of the key of a result.
    pub fn stored(&self, parameters: &[Parameter]) -> Self {
        self.only(|name| {
            parameters.iter().all(|parameter| parameter.name != name || parameter.is_stored(&self.0[name]))
        })
    }

    /// As [`validate`](Self::validate), with the error as text.
    pub fn resolve(&self, parameters: &[Parameter]) -> Result<Self, String> {
        Ok(self.validate(parameters)?)
    }

    /// Checks these settings against `parameters` and fills in the defaults.
    pub fn validate(&self, parameters: &[Parameter]) -> Result<Self, SettingError> {
        let names = || parameters.iter().map(|parameter| parameter.name);
        if let Some(stray) = self.0.keys().find(|key| names().all(|name| name != *key)) {
            return Err(spelling::unknown("setting", stray, names()).into());
        }
        let mut validated = Self::default();
        for parameter in parameters {
            let Some(value) = self.get(parameter.name).or(parameter.default.as_ref()) else {
                return Err(SettingError::Missing { name: parameter.name, admits: parameter.admits.clone() });
            };
            validated = validated.with(parameter.name, parameter.validate(value)?);
        }
        Ok(validated)
    }

    /// Validated settings as a struct with a field for each one that it needs. Words become enums.
    ///
    /// ```
    /// # use bicut_basics::parameters::Settings;
    /// #[derive(serde::Deserialize)]
    /// struct Options {
    ///     max_terms: usize,
    /// }
    ///
    /// let options: Options = Settings::default().with("max_terms", 30).with("other", true).read().unwrap();
    /// assert_eq!(options.max_terms, 30);
    /// assert!(Settings::default().with("max_term", 30).read::<Options>().is_err());
    /// ```
    pub fn read<T: DeserializeOwned>(&self) -> Result<T, SettingError> {
        let read = serde_json::to_value(self).and_then(serde_json::from_value);
        read.map_err(|error| SettingError::Undeclared(error.to_string()))
    }

    /// The value of a name, if it has one.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.0.get(name)
    }

    /// All names and values, in the order of the names.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// A numeric setting.
    pub fn real(&self, name: &str) -> f64 {
        self.get(name).and_then(Value::as_number).unwrap_or_else(|| undeclared(name, "number"))
    }

    /// A whole, non-negative setting.
    pub fn count(&self, name: &str) -> usize {
        self.real(name) as usize
    }

    /// A setting that is a word.
    pub fn word(&self, name: &str) -> &str {
        match self.get(name) {
            Some(Value::Text(text)) => text,
            _ => undeclared(name, "word"),
        }
    }

    /// A yes-or-no setting.
    pub fn flag(&self, name: &str) -> bool {
        match self.get(name) {
            Some(Value::Flag(flag)) => *flag,
            _ => undeclared(name, "flag"),
        }
    }
}

/// `name=value` pairs in the order of the names. Seeds and stored keys are made from this text.
impl fmt::Display for Settings {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<String> = self.iter().map(|(name, value)| format!("{name}={value}")).collect();
        out.write_str(&pairs.join(" "))
    }
}

fn undeclared(name: &str, kind: &str) -> ! {
    panic!("the setting `{name}` is read as a {kind} but not declared as one")
}
