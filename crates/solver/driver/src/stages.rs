//! The solves that a status needs. `infeasible` and `unbounded` are each settled by a further one.

use std::time::{Duration, Instant};

use bicut_basics::clock;
use bicut_basics::status::Status;
use bicut_basics::tolerance::FEASIBILITY;
use bicut_cut_loop::{Relaxation, RootBox, Run};
use bicut_model::{FeasiblePoint, Model, ModelBuilder, Quadratic, Retry, Sense, retry_widened};
use bicut_plugins::{SolveResult, SolveSettings, Task, add_message};

use crate::best::add_solution;
use crate::{boxing, rays};

/// The least time that the tree gets to confirm an external solver's word.
const MIN_CONFIRMATION_TIME: Duration = Duration::from_millis(300);

/// The shares of a user's `tolerance` by which the rows are widened in turn.
const TOLERANCE_SHARES: [f64; 4] = [1e-3, 1e-2, 1e-1, 1.0];
/// The least nodes of the search for a point within the usual tolerance, and what is said if there is one.
const MIN_USUAL_NODES: usize = 500;
const NEARLY_FEASIBLE: &str =
    "some point misses no row by over 1e-6, which other solvers accept; set `tolerance = 1e-6` to solve the model so";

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
    if result.status == Status::Infeasible && result.end.certified {
        say_if_nearly_feasible(task, start, &mut result);
    }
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
    } else if own.solution.is_some() && result.status == Status::Infeasible && task.model.tolerance() > 0.0 {
        return solve_widened_externally(task);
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

/// The model has solutions within the user's tolerance, and none within the solver's own.
fn solve_widened_externally(task: Task<'_>) -> SolveResult {
    let attempt =
        |widened: &Model| Some(bicut_external::solve(Task { model: &widened.clone().with_tolerance(0.0), ..task }));
    let (mut result, note) = match retry_widened(task.model, &[task.model.tolerance()], attempt) {
        Retry::Served(result, note) => (result, Some(note)),
        Retry::Failed(conflict) => (Status::Infeasible.into(), conflict),
    };
    result.solution = result.solution.and_then(|found| task.model.solution(found.point().variables.clone()).ok());
    result.end.primal = result.solution.as_ref().map(FeasiblePoint::cost);
    if matches!(result.status, Status::Infeasible | Status::Unbounded) {
        result.message = Some(format!("the solver says `{}`, but bicut's own tree finds a solution", result.status));
        result.status = Status::SolverFailure;
    }
    add_message(&mut result, note);
    result
}

/// The tree, in a box that a first solution closes where the rows leave it open.
pub fn search(task: Task<'_>, start: Instant) -> SolveResult {
    let deadline = task.deadline(start);
    if clock::has_passed(deadline) {
        return Status::TimeLimit.into();
    }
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
    let first = boxing::first_solution(task, &root, deadline).filter(task.accepts);
    if let Some(result) = first.as_ref().and_then(unbounded_from) {
        return result;
    }
    let root = first.as_ref().and_then(|known| boxing::around_optimum(task, known, deadline)).unwrap_or(root);
    let mut run = *task.run;
    run.start = first.as_ref();
    let mut result = bicut_tree::solve(Task { run: &run, ..task }, &root, start);
    // The limit may have come before the tree was set up.
    add_solution(&mut result, first);
    result.solution.as_ref().filter(|_| result.end.dual.is_none()).and_then(unbounded_from).unwrap_or(result)
}

/// A model without an exact solution may have one within the tolerance, if its data was rounded.
fn settle_infeasibility(task: Task<'_>, start: Instant, mut first: SolveResult) -> SolveResult {
    let is_settled = |second: &SolveResult| second.solution.is_some() || second.status == Status::Unbounded;
    let is_open = |second: &SolveResult| second.status.is_limit() && task.model.tolerance() > 0.0;
    let attempt = |widened: &Model| {
        Some(solve_widened(task, widened, start)).filter(|second| is_settled(second) || is_open(second))
    };
    match retry_widened(task.model, &tolerances_to_try(task.model.tolerance()), attempt) {
        Retry::Served(mut second, note) => {
            let open = "the model has no exact solution, and none within `tolerance` is known";
            second.message = if is_settled(&second) { second.message.or(Some(note)) } else { Some(open.to_owned()) };
            second
        }
        Retry::Failed(conflict) => {
            first.message = conflict.or(first.message);
            say_if_nearly_feasible(task, start, &mut first);
            first
        }
    }
}

/// The least widening that serves changes the optimum least. Without a tolerance, a model is widened by bicut's own rule.
fn tolerances_to_try(users: f64) -> Vec<f64> {
    let mut tolerances = if users > 0.0 { TOLERANCE_SHARES.map(|share| share * users).to_vec() } else { Vec::new() };
    tolerances.push(0.0);
    tolerances
}

/// Only solutions of the task's own model count.
fn solve_widened(task: Task<'_>, widened: &Model, start: Instant) -> SolveResult {
    let original = task.model;
    let in_original = |found: &FeasiblePoint| original.solution(found.point().variables.clone()).ok();
    let task = Task { model: widened, accepts: &|found| in_original(found).is_some(), ..task };
    let mut result = search(task, start);
    if result.status == Status::Unbounded {
        result = settle_unboundedness(task, start, result);
    }
    result.solution = result.solution.as_ref().and_then(in_original);
    result
}

/// Searches for a point that other solvers would accept, about as long as the proof of infeasibility took.
fn say_if_nearly_feasible(task: Task<'_>, start: Instant, result: &mut SolveResult) {
    if task.model.tolerance() >= FEASIBILITY {
        return;
    }
    let usual = without_objective(task.model).with_tolerance(FEASIBILITY);
    let node_limit = (2 * result.end.nodes).max(MIN_USUAL_NODES).min(task.settings.node_limit);
    let (run, settings) = (bare(task.run), SolveSettings { node_limit, ..task.settings.clone() });
    let task = Task { model: &usual, run: &run, settings: &settings, watch: &|_| {}, ..task };
    if retry_widened(&usual, &[FEASIBILITY], |widened| solve_widened(task, widened, start).solution).result().is_some()
    {
        add_message(result, Some(NEARLY_FEASIBLE.to_owned()));
    }
}

fn without_objective(model: &Model) -> Model {
    let mut builder = ModelBuilder::from(model);
    builder.set_objective(Sense::Minimize, Quadratic::default(), 0.0);
    builder.build().expect("its rows are those of a model")
}

/// A run for another objective, under which the known points have other values.
fn bare(run: &Run<'_>) -> Run<'static> {
    let mut bare = Run::default();
    bare.seed = run.seed;
    bare.deadline = run.deadline;
    bare
}

/// The tree has found a ray that is one of the model too. So the model is unbounded if it has any solution.
fn settle_unboundedness(task: Task<'_>, start: Instant, mut first: SolveResult) -> SolveResult {
    if first.solution.is_some() {
        return first;
    }
    let (model, run) = (without_objective(task.model), bare(task.run));
    let second = solve_in_tree(Task { model: &model, run: &run, watch: &|_| {}, ..task }, start);
    first.end.certified = second.status == Status::Infeasible && second.end.certified;
    first.end.seconds = second.end.seconds;
    (first.status, first.message) = match second.status {
        _ if second.solution.is_some() => (Status::Unbounded, first.message.take()),
        Status::Infeasible => (Status::Infeasible, second.message),
        status => (status, Some("the relaxation is unbounded, and no solution is known".to_owned())),
    };
    first
}
