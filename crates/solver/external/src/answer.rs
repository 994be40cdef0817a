//! A solver's answer, and what of it is believed.

use std::collections::HashMap;
use std::time::Instant;

use bicut_basics::status::Status;
use bicut_basics::tolerance::{BOUND_OVERSHOOT, relative_gap};
use bicut_model::{FeasiblePoint, Model};
use bicut_plugins::{SolveResult, Task, add_message};
use serde::Deserialize;

use crate::course::Course;
use crate::error::Failure;
use crate::point::{self, Checked};

/// Solvers divide their gap in different ways, and polishing a solution costs a little of its value.
const GAP_ALLOWANCE: f64 = 2.0;
/// The statuses that a solver may give.
const STATUSES: [Status; 7] = [
    Status::Optimal,
    Status::TimeLimit,
    Status::NodeLimit,
    Status::SolverLimit,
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
    #[serde(flatten)]
    pub course: Course,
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
        let checked = self.solution.map(|values| point::check(task.model, &values, deadline)).transpose()?;
        let Some(Checked { solution, tolerated_cost, message }) = checked else {
            return if result.status == Status::Optimal { Err(Failure::NoSolution) } else { Ok(()) };
        };
        end.primal = solution.as_ref().map(FeasiblePoint::cost);
        let value = end.primal.into_iter().chain(tolerated_cost).reduce(f64::min);
        result.solution = solution;
        add_message(result, message);
        if result.status != Status::Optimal {
            return Ok(());
        }
        let (value, bound) = (value.ok_or(Failure::Leak)?, result.end.dual.unwrap_or(f64::NEG_INFINITY));
        if value - bound > GAP_ALLOWANCE * BOUND_OVERSHOOT
            && relative_gap(bound, value) > GAP_ALLOWANCE * task.settings.gap
        {
            if dual.is_some() {
                let sign = task.model.sense().sign();
                return Err(Failure::OpenGap { bound: sign * bound + 0.0, value: sign * value + 0.0 });
            }
            add_message(result, Some("the solver gives no dual bound, so `optimal` is its word alone".to_owned()));
        }
        Ok(())
    }
}
