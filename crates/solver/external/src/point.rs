//! A solver's point, which meets that solver's tolerances and perhaps not bicut's.

use std::collections::HashMap;
use std::time::Instant;

use bicut_basics::clock;
use bicut_heuristics::{Budget, find_solution, keeps_value, mend};
use bicut_model::{FeasiblePoint, Model, Point};

use crate::error::Failure;

/// No solver's default tolerance is above this, as a share of a value's or a row's size if that is above one.
const SOLVER_TOLERANCE: f64 = 1e-5;
/// For a point's value to count, no row's size counts as larger: a big M would excuse any miss.
const MAX_SIZE: f64 = 1e3;

/// What became of a point.
pub struct Checked {
    /// `None` if it was dropped.
    pub solution: Option<FeasiblePoint>,
    /// Its cost with its integers rounded, if it then still meets a solver's tolerances. A leak through a big M does not.
    pub tolerated_cost: Option<f64>,
    /// Says so if it was mended or dropped.
    pub message: Option<String>,
}

/// Only a point that no solver should have accepted is a failure.
pub fn check(model: &Model, named: &HashMap<String, f64>, deadline: Instant) -> Result<Checked, Failure> {
    let mut values = Vec::new();
    for variable in model.variables() {
        values.push(*named.get(&variable.name).ok_or_else(|| Failure::MissingValue(variable.name.clone()))?);
    }
    let (given, rounded) = (model.lift(values.clone()), model.rounded(values.clone()));
    let cost = |point: &Point| model.cost().value(point) + model.cost_constant();
    // A worse solution is not the solver's, and must not stand beside its `optimal`.
    let is_as_good = |solution: &FeasiblePoint| keeps_value(model, &values, solution);
    let searched =
        || find_solution(model, Some(&given), Budget::new(0, 0, clock::time_left(deadline))).filter(is_as_good);
    let solution = mend(model, &values, deadline).filter(is_as_good).or_else(searched);
    let message = match (model.solution(values), &solution) {
        (Ok(_), _) => None,
        (Err(violation), Some(_)) => Some(format!("the solver's point was mended, since {violation}")),
        (Err(violation), None) if is_tolerated(model, &given, f64::INFINITY) => {
            Some(format!("the solver's point was dropped, since {violation}; its bound and status stand"))
        }
        (Err(violation), None) => return Err(violation.into()),
    };
    Ok(Checked { solution, tolerated_cost: is_tolerated(model, &rounded, MAX_SIZE).then(|| cost(&rounded)), message })
}

fn is_tolerated(model: &Model, point: &Point, most_size: f64) -> bool {
    let is_small = |miss: f64, size: f64| miss <= SOLVER_TOLERANCE * size.clamp(1.0, most_size);
    let are_variables_met = model.variables().iter().zip(&point.variables).all(|(variable, &value)| {
        let is_integral = !variable.integer || is_small((value - value.round()).abs(), 1.0);
        is_integral && is_small(variable.bounds.distance(value), value.abs())
    });
    let mut rows = model.rows().iter();
    are_variables_met && rows.all(|row| is_small(row.bounds.distance(row.expression.value(point)), row.size(point)))
}
