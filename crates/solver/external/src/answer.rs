//! A solver's answer, and what of it is believed.

use std::collections::HashMap;
use std::time::Duration;

use bicut_basics::status::Status;
use bicut_basics::tolerance::{BOUND_OVERSHOOT, TIGHT_FEASIBILITY};
use bicut_heuristics::{Budget, find_solution};
use bicut_model::{FeasiblePoint, Model};
use bicut_outcome::SolveResult;
use serde::Deserialize;

use crate::error::Failure;

const REPAIR_TIME: Duration = Duration::from_secs(10);
/// The statuses that a solver may give.
const STATUSES: [Status; 6] = [
    Status::Optimal,
    Status::TimeLimit,
    Status::NodeLimit,
    Status::Infeasible,
    Status::Unbounded,
    Status::LicenceRefused,
];

/// The file that a solver writes.
#[derive(Deserialize)]
pub struct Answer {
    pub status: String,
    pub message: Option<String>,
    pub version: Option<String>,
    pub dual_bound: Option<f64>,
    pub nodes: Option<f64>,
    pub solution: Option<HashMap<String, f64>>,
}

impl Answer {
    /// Adds the answer to the result of the cut loop.
    pub fn accept(self, model: &Model, result: &mut SolveResult) -> Result<(), Failure> {
        let status = STATUSES.into_iter().find(|status| status.to_string() == self.status);
        result.status = status.unwrap_or(Status::SolverFailure);
        result.version = self.version;
        if result.status.is_failure() {
            result.message = Some(self.message.unwrap_or_else(|| format!("the solver ended with `{}`", self.status)));
            return Ok(());
        }
        let end = &mut result.end;
        end.nodes = self.nodes.unwrap_or(0.0) as usize;
        let dual = self.dual_bound.map(|bound| model.sense().sign() * bound);
        if matches!(result.status, Status::Infeasible | Status::Unbounded) {
            (end.dual, end.certified) = (None, false);
        } else if dual > end.dual {
            (end.dual, end.certified) = (dual, false);
        }
        result.solution = self.solution.map(|values| checked(model, &values)).transpose()?;
        end.primal = result.solution.as_ref().map(FeasiblePoint::cost);
        if result.status == Status::Optimal && result.solution.is_none() {
            return Err(Failure::NoSolution);
        }
        Ok(())
    }
}

/// Solvers use their tolerances to the full, so a solution that is not tightly feasible is moved onto the rows.
fn checked(model: &Model, named: &HashMap<String, f64>) -> Result<FeasiblePoint, Failure> {
    let mut values = Vec::new();
    for variable in model.variables() {
        let value = *named.get(&variable.name).ok_or_else(|| Failure::MissingValue(variable.name.clone()))?;
        let is_near = variable.bounds.distance(value) <= BOUND_OVERSHOOT;
        values.push(if is_near { variable.bounds.nearest(value) } else { value });
    }
    let as_given = model.solution(values.clone());
    if as_given.as_ref().is_ok_and(|solution| solution.violation() <= TIGHT_FEASIBILITY) {
        return Ok(as_given?);
    }
    let start = model.lift(values);
    let value = model.cost().value(&start) + model.cost_constant();
    let is_as_good = |solution: &FeasiblePoint| solution.cost() <= value + 1e-3 * value.abs().max(1.0);
    let repaired = find_solution(model, Some(&start), Budget::new(0, 0, REPAIR_TIME)).filter(is_as_good);
    Ok(repaired.map_or(as_given, Ok)?)
}
