//! A solver's answer, and what of it is believed.

use std::collections::HashMap;
use std::time::Instant;

use bicut_basics::clock;
use bicut_basics::status::Status;
use bicut_basics::tolerance::BOUND_OVERSHOOT;
use bicut_heuristics::{Budget, find_solution, polish};
use bicut_model::{FeasiblePoint, Model};
use bicut_outcome::{SolveResult, Task};
use serde::Deserialize;

use crate::error::Failure;

/// Solvers divide their gap in different ways, and polishing a solution costs a little of its value.
const GAP_ALLOWANCE: f64 = 2.0;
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
#[derive(Default, Deserialize)]
pub struct Answer {
    pub status: String,
    pub message: Option<String>,
    pub version: Option<String>,
    pub dual_bound: Option<f64>,
    pub nodes: Option<f64>,
    /// Its own time, without its start.
    pub seconds: Option<f64>,
    pub solution: Option<HashMap<String, f64>>,
}

impl Answer {
    /// Stands for the answer of a solver that did not keep to its time limit.
    pub fn killed() -> Self {
        let message = Some("the solver was killed without an answer, so the bound is the cut loop's".to_owned());
        Self { status: Status::TimeLimit.to_string(), message, ..Self::default() }
    }

    /// Gives the values of a solution the model's names, where the LP file had others.
    pub fn rename(&mut self, model: &Model, written: &[String]) {
        let Some(values) = &self.solution else { return };
        let renamed = model.variables().iter().zip(written).filter_map(|(variable, written)| {
            Some((variable.name.clone(), *values.get(written).or(values.get(&variable.name))?))
        });
        self.solution = Some(renamed.collect());
    }

    /// Adds the answer to the result of the cut loop. Its solution is repaired until the deadline.
    pub fn accept(self, task: Task<'_>, deadline: Instant, result: &mut SolveResult) -> Result<(), Failure> {
        let status = STATUSES.into_iter().find(|status| status.to_string() == self.status);
        result.status = status.unwrap_or(Status::SolverFailure);
        result.version = self.version;
        if result.status.is_failure() {
            result.message = Some(self.message.unwrap_or_else(|| format!("the solver ended with `{}`", self.status)));
            return Ok(());
        }
        result.message = self.message.or(result.message.take());
        let end = &mut result.end;
        end.nodes = self.nodes.unwrap_or(0.0) as usize;
        if matches!(result.status, Status::Infeasible | Status::Unbounded) {
            (end.dual, end.certified) = (None, false);
            return Ok(());
        }
        let dual = self.dual_bound.map(|bound| task.model.sense().sign() * bound);
        if dual > end.dual {
            (end.dual, end.certified) = (dual, false);
        }
        result.solution = self.solution.map(|values| checked(task.model, &values, deadline)).transpose()?;
        end.primal = result.solution.as_ref().map(FeasiblePoint::cost);
        if result.status != Status::Optimal {
            return Ok(());
        }
        let value = end.primal.ok_or(Failure::NoSolution)?;
        let bound = end.dual.unwrap_or(f64::NEG_INFINITY);
        if value - bound > GAP_ALLOWANCE * (task.settings.gap * value.abs().max(bound.abs())).max(BOUND_OVERSHOOT) {
            if dual.is_some() {
                let sign = task.model.sense().sign();
                return Err(Failure::OpenGap { bound: sign * bound, value: sign * value });
            }
            result.message = Some("the solver gives no dual bound, so `optimal` is its word alone".to_owned());
        }
        Ok(())
    }
}

/// Solvers use their tolerances to the full, so their solutions are moved onto the rows.
fn checked(model: &Model, named: &HashMap<String, f64>, deadline: Instant) -> Result<FeasiblePoint, Failure> {
    let mut values = Vec::new();
    for variable in model.variables() {
        values.push(*named.get(&variable.name).ok_or_else(|| Failure::MissingValue(variable.name.clone()))?);
    }
    let start = model.lift(values.clone());
    let value = model.cost().value(&start) + model.cost_constant();
    let is_as_good = |solution: &FeasiblePoint| solution.cost() <= value + 1e-3 * value.abs().max(1.0);
    let searched =
        || find_solution(model, Some(&start), Budget::new(0, 0, clock::time_left(deadline))).filter(is_as_good);
    match polish(model, values.clone(), deadline).or_else(searched) {
        Some(solution) => Ok(solution),
        None => Ok(model.solution(values)?),
    }
}
