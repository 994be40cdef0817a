//! Another solver after the cut loop: HiGHS as a MILP solver, SCIP, Gurobi or any command. Its answer
//! is checked against the model.

mod answer;
mod command;
mod error;
mod export;
mod milp;
mod template;

use std::time::Instant;

use bicut_basics::status::Status;
use bicut_cut_loop::relax;
use bicut_outcome::{SolveResult, SolverKind, Task};
pub use command::check_installed;
pub use error::SetupError;
pub use export::{check_exportable, with_cuts};
pub use template::Template;

/// Runs the cut loop, lets the solver go on from there, and checks its answer.
pub fn solve(task: Task<'_>) -> SolveResult {
    let is_highs = task.settings.solver == SolverKind::Highs;
    if is_highs && let Err(refusal) = milp::check_exact(task.model) {
        let mut result = SolveResult::from(Status::Refused);
        result.message = Some(refusal.to_string());
        return result;
    }
    let mut root = relax(task.model, task.method, task.run);
    let mut result = SolveResult::from(&root);
    if !matches!(root.status, Status::Ok | Status::TimeLimit) {
        return result;
    }
    (task.watch)(&result.end);
    let start = Instant::now();
    let answer = if is_highs { milp::call(task, &root) } else { command::call(task, &root) };
    result.end.seconds += start.elapsed().as_secs_f64();
    if let Err(failure) = answer.and_then(|answer| answer.accept(task.model, &mut result)) {
        result.status = Status::SolverFailure;
        result.message = Some(failure.to_string());
    }
    if let Some(solution) = &result.solution {
        root.check_against(task.model, solution);
    }
    if root.status.is_failure() {
        result.status = root.status;
        result.message = root.message;
    }
    result.trace.push(result.end);
    (task.watch)(&result.end);
    result
}
