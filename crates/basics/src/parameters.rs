//! Named, documented and validated settings. One declaration serves the config reader, the command
//! line, `bicut methods` and the key under which a result is stored.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

/// The value of a setting.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// Yes or no.
    Flag(bool),
    /// A whole number.
    Integer(i64),
    /// Any finite number.
    Real(f64),
    /// A word.
    Text(String),
}

impl Value {
    /// The value as a number, if it is one.
    pub fn as_number(&self) -> Option<f64> {
        match self {
            Self::Integer(value) => Some(*value as f64),
            Self::Real(value) => Some(*value),
            _ => None,
        }
    }

    /// Reads a value as typed on a command line.
    pub fn parse(text: &str) -> Self {
        let typed = text.parse().map(Self::Flag).ok();
        let typed = typed.or_else(|| text.parse().map(Self::Integer).ok());
        typed.or_else(|| text.parse().map(Self::Real).ok()).unwrap_or_else(|| text.into())
    }

    /// Equality under which 1 and 1.0 are the same.
    pub fn same_as(&self, other: &Self) -> bool {
        self == other || self.as_number().is_some_and(|number| other.as_number() == Some(number))
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Real(number)
    }
}

impl From<i64> for Value {
    fn from(number: i64) -> Self {
        Self::Integer(number)
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(value) => value.fmt(out),
            Self::Integer(value) => value.fmt(out),
            Self::Real(value) => value.fmt(out),
            Self::Text(value) => value.fmt(out),
        }
    }
}

/// The values that a parameter admits.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Admits {
    /// True or false.
    Flag,
    /// Whole numbers between two ends, both included.
    Integers(i64, i64),
    /// Numbers between two ends, both included.
    Reals(f64, f64),
    /// Numbers above zero, up to an end that is included.
    Positive(f64),
    /// One of some words.
    Words(&'static [&'static str]),
    /// Any text.
    Text,
}

impl fmt::Display for Admits {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag => write!(out, "true or false"),
            Self::Text => write!(out, "text"),
            Self::Integers(from, to) => write!(out, "a whole number from {from} to {to}"),
            Self::Reals(from, to) => write!(out, "a number in [{from}, {to}]"),
            Self::Positive(to) => write!(out, "a number in (0, {to}]"),
            Self::Words(words) => write!(out, "one of \"{}\"", words.join("\", \"")),
        }
    }
}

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
}

impl Parameter {
    /// A parameter that must be given.
    pub fn required(name: &'static str, admits: Admits, about: &'static str) -> Self {
        Self { name, about, admits, default: None }
    }

    /// A parameter with a default.
    pub fn new(name: &'static str, default: impl Into<Value>, admits: Admits, about: &'static str) -> Self {
        Self { name, about, admits, default: Some(default.into()) }
    }

    /// The value in its canonical type, or a message that says what is admitted.
    pub fn admit(&self, value: &Value) -> Result<Value, String> {
        let number = value.as_number();
        let admitted = match (&self.admits, value) {
            (Admits::Flag, Value::Flag(_)) | (Admits::Text, Value::Text(_)) => Some(value.clone()),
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
        admitted.ok_or_else(|| match value {
            Value::Text(text) => format!("`{}` is the text \"{text}\"; make it {}", self.name, self.admits),
            _ => format!("`{}` is {value}; make it {}", self.name, self.admits),
        })
    }
}

/// Values by name. The getters are for settings that were resolved against their parameters, and
/// panic on a name that was not declared with that type: that is a fault of the code, not of input.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Settings(BTreeMap<String, Value>);

impl Settings {
    /// These settings with one more.
    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.0.insert(name.to_owned(), value.into());
        self
    }

    /// Checks these settings against `parameters` and fills in the defaults.
    pub fn resolve(&self, parameters: &[Parameter]) -> Result<Self, String> {
        let names = || parameters.iter().map(|parameter| parameter.name);
        if let Some(stray) = self.0.keys().find(|key| names().all(|name| name != *key)) {
            return Err(crate::spelling::unknown("setting", stray, names()));
        }
        parameters.iter().try_fold(Self::default(), |resolved, parameter| {
            let value = self.get(parameter.name).or(parameter.default.as_ref());
            let value = value.ok_or_else(|| format!("`{}` is missing; give {}", parameter.name, parameter.admits))?;
            Ok(resolved.with(parameter.name, parameter.admit(value)?))
        })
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
