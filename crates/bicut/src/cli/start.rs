//! The file of `--start`.

use std::path::Path;

use bicut_basics::clock;
use bicut_formats::{InputError, read_solution};
use bicut_heuristics::mend;
use bicut_model::{FeasiblePoint, Model, Violation};

/// A starting value may miss a bound or an integer by this much, which is more than solvers allow themselves.
const START_TOLERANCE: f64 = 1e-4;
const MENDING_SECONDS: f64 = 10.0;

/// The values of a file are rounded, and meet another solver's tolerance, so they are moved onto the rows first.
pub fn read_start(path: &Path, model: &Model, model_file: &Path, time_limit: f64) -> Result<FeasiblePoint, InputError> {
    let values = read_solution(path, model, model_file)?;
    let refused = |cause: String| InputError::new(format!("is no solution of the model: {cause}")).in_file(path);
    for ((variable, &value), is_auxiliary) in model.variables().iter().zip(&values).zip(model.auxiliary_variables()) {
        let is_integral = !variable.integer || (value - value.round()).abs() < START_TOLERANCE;
        let is_inside = variable.bounds.distance(value) < START_TOLERANCE * value.abs().max(1.0);
        if !(is_auxiliary || (is_integral && is_inside)) {
            return Err(refused(format!("variable `{}` cannot be {value}", variable.name)));
        }
    }
    let mended = mend(model, &values, clock::after(MENDING_SECONDS.min(time_limit)));
    mended.map_or_else(|| model.solution(values), Ok).map_err(|violation| {
        let cure = match violation {
            Violation::Row { amount, .. } if amount < START_TOLERANCE => "set `tolerance` to allow that much",
            _ => "a variable that is left out counts as zero",
        };
        refused(format!("{violation}; {cure}"))
    })
}
