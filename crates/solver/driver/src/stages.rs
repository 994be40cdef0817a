//! The solves that a status needs. `infeasible` and `unbounded` are each settled by a further one.

use std::time::{Duration, Instant};

use bicut_basics::status::Status;
use bicut_cut_loop::{Relaxation, RootBox, Run, WIDENED};
use bicut_model::{FeasiblePoint, ModelBuilder, Quadratic, Sense};
use bicut_outcome::{SolveResult, Task};

use crate::{boxing, rays};

/// The least time that the tree gets to confirm an external solver's word.
const MIN_CONFIRMATION_TIME: Duration = Duration::from_millis(300);

/// bicut's own tree, with time counted from `start`.
pub fn solve_in_tree(task: Task<'_>, start: Instant) -> SolveResult {
    let result = search(task, start);
    match result.status {
        Status::Infeasible => settle_infeasibility(task, start, result),
        Status::Unbounded => settle_unboundedness(task, start, result),
        _ => result,
    }
}

/// An external solver. Its word that there is no optimum stands only if the tree finds the same.
pub fn solve_externally(task: Task<'_>) -> SolveResult {
    let start = Instant::now();
    let mut result = bicut_external::solve(task);
    if !matches!(result.status, Status::Infeasible | Status::Unbounded) || result.end.certified {
        return result;
    }
    let mut run = *task.run;
    run.deadline = Some(task.deadline(start).max(Instant::now() + MIN_CONFIRMATION_TIME));
    let own = solve_in_tree(Task { run: &run, watch: &|_| {}, ..task }, Instant::now());
    // Solvers do not always tell an unbounded model from an infeasible one.
    if own.status == result.status || own.status == Status::Infeasible {
        result.status = own.status;
        result.end.certified = own.end.certified;
        result.message = own.message;
    } else if own.solution.is_some() && result.status == Status::Infeasible {
        // The last check names the contradiction.
        result.solution = own.solution;
    } else {
        result.message =
            Some(format!("the solver says `{}`, but bicut's own tree ends with `{}`", result.status, own.status));
        result.status = Status::SolverFailure;
    }
    result
}

/// The tree, in a box that a first solution closes where the rows leave it open.
pub fn search(task: Task<'_>, start: Instant) -> SolveResult {
    let deadline = task.deadline(start);
    let root = match RootBox::of(task.model, deadline) {
        Ok(root) => root,
        Err(error) => return SolveResult::from(&Relaxation::from(error)),
    };
    if root.domain.unbounded_factors(task.model).next().is_none() {
        return bicut_tree::solve(task, &root, start);
    }
    let unbounded_from = |solution: &FeasiblePoint| {
        let name = rays::unbounded_variable(task.model, solution)?;
        let mut result = SolveResult::from(Status::Unbounded);
        result.message = Some(format!("the objective improves without end along the variable `{name}`"));
        result.end.seconds = start.elapsed().as_secs_f64();
        result.end.primal = Some(solution.cost());
        result.solution = Some(solution.clone());
        Some(result)
    };
    let first = boxing::first_solution(task, deadline).filter(task.accepts);
    if let Some(result) = first.as_ref().and_then(unbounded_from) {
        return result;
    }
    let root = first.as_ref().and_then(|known| boxing::around_optimum(task, known, deadline)).unwrap_or(root);
    let mut run = *task.run;
    run.start = first.as_ref();
    let result = bicut_tree::solve(Task { run: &run, ..task }, &root, start);
    result.solution.as_ref().filter(|_| result.end.dual.is_none()).and_then(unbounded_from).unwrap_or(result)
}

/// A model without an exact solution may have one within the tolerance, if its data was rounded.
fn settle_infeasibility(task: Task<'_>, start: Instant, mut first: SolveResult) -> SolveResult {
    let widened = task.model.widened();
    if let Some(conflict) = widened.conflict() {
        first.message = Some(conflict);
        return first;
    }
    let task_widened = Task { model: &widened, ..task };
    let mut second = search(task_widened, start);
    if second.status == Status::Unbounded {
        return settle_unboundedness(task_widened, start, second);
    }
    let Some(found) = second.solution.take() else {
        return first;
    };
    match task.model.solution(found.point().variables.clone()) {
        Ok(solution) => {
            second.solution = Some(solution);
            second.message.get_or_insert(WIDENED.to_owned());
            second
        }
        Err(_) => first,
    }
}

/// The tree has found a ray that is one of the model too. So the model is unbounded if it has any solution.
fn settle_unboundedness(task: Task<'_>, start: Instant, mut first: SolveResult) -> SolveResult {
    if first.solution.is_some() {
        return first;
    }
    let mut builder = ModelBuilder::from(task.model);
    builder.set_objective(Sense::Minimize, Quadratic::default(), 0.0);
    let (status, message) = match builder.build() {
        Ok(model) => {
            let mut run = Run::default();
            run.seed = task.run.seed;
            run.deadline = task.run.deadline;
            let second = solve_in_tree(Task { model: &model, run: &run, watch: &|_| {}, ..task }, start);
            first.end.certified = second.status == Status::Infeasible && second.end.certified;
            first.end.seconds = second.end.seconds;
            match second.status {
                _ if second.solution.is_some() => (Status::Unbounded, first.message.take()),
                Status::Infeasible => (Status::Infeasible, second.message),
                status => (status, Some("the relaxation is unbounded, and no solution is known".to_owned())),
            }
        }
        Err(error) => (Status::SolverFailure, Some(error.to_string())),
    };
    first.status = status;
    first.message = message;
    first
}
