//! Numbers in the formats whose fields are separated by blanks.

use bicut_model::{Interval, MAX_MAGNITUDE};

/// Bounds of this size and more mean infinity, as in CPLEX and Gurobi.
pub const INFINITE_BOUND: f64 = 1e20;

/// Any number, infinite ones too. Fortran writes the exponent with a D.
pub fn any(text: &str) -> Result<f64, String> {
    let number = text.parse().or_else(|_| text.replacen(['d', 'D'], "e", 1).parse::<f64>());
    number.ok().filter(|number| !number.is_nan()).ok_or_else(|| match text.contains(',') {
        true => format!("`{text:.60}` holds a comma; write decimals with a point and no separators"),
        false => format!("found `{text:.60}`, expected a number"),
    })
}

/// The number, if a model can hold it.
pub fn moderate(number: f64) -> Result<f64, String> {
    if number.is_nan() {
        return Err("a value is not a number".to_owned());
    }
    if number.abs() >= MAX_MAGNITUDE {
        return Err(format!(
            "the number {number:e} is too large; rescale the model so that all numbers are below 1e15"
        ));
    }
    Ok(number + 0.0)
}

pub fn coefficient(text: &str) -> Result<f64, String> {
    moderate(any(text)?)
}

/// A bound, which is infinite from the size `infinity`.
pub fn bound(text: &str, infinity: f64) -> Result<f64, String> {
    as_bound(any(text)?, infinity)
}

pub fn as_bound(number: f64, infinity: f64) -> Result<f64, String> {
    if number.abs() >= infinity { Ok(number * f64::INFINITY) } else { moderate(number) }
}

/// The bounds, unless one is infinite on the wrong side.
pub fn attainable(bounds: Interval) -> Result<Interval, String> {
    if bounds.lower == f64::INFINITY || bounds.upper == f64::NEG_INFINITY {
        return Err("no number meets this infinite bound; check its sign".to_owned());
    }
    Ok(bounds)
}
