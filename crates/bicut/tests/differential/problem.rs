//! What the judge asks of a drawn model, whatever its kind.

use std::fmt::Display;

use bicut::model::Model;

use crate::instance::{Instance, size, sum};

/// It displays as the text of a file.
pub trait Problem: Display {
    /// That of its format.
    fn extension(&self) -> &'static str;

    /// The names of its variables.
    fn names(&self) -> Vec<String>;

    /// What is wrong with a solution that is said to have some value, in a minimisation.
    fn fault(&self, point: &[f64], value: f64) -> Option<String>;

    /// Whether some factor may lack a bound.
    fn has_open_factor(&self) -> bool;

    /// Whether only a denominator near zero can give so low a value. The model then has no optimum to report.
    fn is_at_pole(&self, _value: f64) -> bool {
        false
    }

    fn read(&self) -> Model {
        let text = self.to_string();
        let model = match self.extension() {
            "nl" => bicut::parse_nl(text.as_bytes()),
            "lp" => bicut::parse_lp(&text),
            _ => bicut::parse_pip(&text),
        };
        model.unwrap_or_else(|error| panic!("{error}\n{text}"))
    }
}

impl Problem for Instance {
    fn extension(&self) -> &'static str {
        "pip"
    }

    fn names(&self) -> Vec<String> {
        self.variables.iter().map(|variable| variable.name.clone()).collect()
    }

    fn fault(&self, point: &[f64], value: f64) -> Option<String> {
        let is_off = (value - sum(&self.objective, point)).abs() > 1e-12 * size(&self.objective, point);
        self.violated(point).or(is_off.then(|| "its value".to_owned()))
    }

    fn has_open_factor(&self) -> bool {
        let mut factors = self.terms().filter(|term| term.factors.len() > 1).flat_map(|term| &term.factors);
        factors.any(|&factor| self.variables[factor].upper.is_infinite())
    }
}
