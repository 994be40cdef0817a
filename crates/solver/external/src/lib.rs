//! Another solver after the cut loop: HiGHS as a MILP solver, SCIP, Gurobi or any command. Its answer
//! is checked against the model.

mod answer;
mod binding;
mod bounds;
mod callback;
mod command;
mod course;
mod error;
mod export;
mod milp;
mod point;
mod process;
mod questions;
mod template;

use std::time::Instant;

use bicut_basics::clock;
use bicut_basics::status::Status;
use bicut_cut_loop::relax;
use bicut_heuristics::better;
use bicut_model::{Domain, DomainError, FeasiblePoint};
use bicut_plugins::{Handoff, SolveResult, SolverKind, Task, add_message};
pub use binding::{keep_binding, make_linear};
pub use command::{check_installed, options_warning};
use error::Failure;
pub use error::SetupError;
pub use export::{Extended, check_exportable, with_cuts};
pub use questions::{Unanswered, answer};
pub use template::template;

/// The least and the most time for moving a solver's solution onto the rows.
const REPAIR_SECONDS: (f64, f64) = (0.25, 10.0);
/// A point that misses no row by more than this share of its largest coefficient is exact but for rounding.
const EXACT: f64 = 1e-13;
/// A cut loop that is shorter than this does not come out of the solver's time.
const NEGLIGIBLE_SECONDS: f64 = 0.1;

fn solver_seconds(task: Task<'_>) -> f64 {
    let limit = task.settings.solve_time_limit;
    let left = task.run.deadline.map_or(limit, |deadline| clock::time_left(deadline).as_secs_f64());
    if left + NEGLIGIBLE_SECONDS >= limit { limit } else { left }
}

/// Runs the cut loop, lets the solver go on from there, and checks its answer.
pub fn solve(task: Task<'_>) -> SolveResult {
    let is_highs = task.settings.solver == SolverKind::Highs;
    if is_highs && let Err(refusal) = milp::check_exact(task.model) {
        let mut result = SolveResult::from(Status::Refused);
        result.message = Some(refusal.to_string());
        return result;
    }
    // Under a limit on the whole, the cut loop gets half.
    let mut run = *task.run;
    run.deadline = run.deadline.map(|deadline| Instant::now() + clock::time_left(deadline) / 2);
    let (handoff, mccormick) = (task.settings.handoff, bicut_separation::without_cuts());
    let method = if handoff == Handoff::Callback { &mccormick } else { task.method };
    let mut root = relax(task.model, method, &run);
    if method.families().iter().all(|family| !family.describe().has_cuts) {
        // The solver gets nothing from this relaxation, so it is not charged for it.
        root.rounds.iter_mut().for_each(|round| round.seconds = 0.0);
        root.separating_seconds = 0.0;
    }
    let mut result = SolveResult::from(&root);
    // The solver has its own ways with a factor that lacks a bound.
    let lacks_bounds = || matches!(Domain::of(task.model), Err(DomainError::UnboundedFactor(_)));
    let goes_on = match root.status {
        Status::Unbounded | Status::NotApplicable | Status::SolverFailure => lacks_bounds(),
        status => matches!(status, Status::Ok | Status::TimeLimit),
    };
    if !goes_on {
        return result;
    }
    result.message = result.message.filter(|_| root.status != Status::Unbounded);
    let start = Instant::now();
    let deadline = start + clock::time_left(task.deadline(start)) / 2;
    match handoff {
        Handoff::Linear => make_linear(task.model, &mut root, deadline),
        Handoff::Binding => keep_binding(task.model, &mut root, deadline),
        _ => {}
    }
    result.end.seconds += start.elapsed().as_secs_f64();
    (task.watch)(&result.end);
    let (start, seconds) = (Instant::now(), solver_seconds(task));
    let after_cuts = result.end;
    let with_rows = || command::call(task, &with_cuts(task.model, &root.cuts)?.model, seconds, None);
    let mut answer = match handoff {
        Handoff::Callback => callback::call(task, seconds, &mut result),
        _ if is_highs => milp::call(task, &root, seconds),
        _ => with_rows(),
    };
    let course = answer.as_mut().map(|answer| std::mem::take(&mut answer.course)).unwrap_or_default();
    let used = answer.as_ref().ok().and_then(|answer| answer.seconds).filter(|&seconds| seconds >= 0.0);
    let used = used.unwrap_or(f64::INFINITY).min(start.elapsed().as_secs_f64());
    result.end.seconds += used;
    let repair_by = clock::after((seconds - used).clamp(REPAIR_SECONDS.0, REPAIR_SECONDS.1));
    if let Err(failure) = answer.and_then(|answer| answer.accept(task, repair_by, &mut result)) {
        result.status = if let Failure::Families(status, _) = failure { status } else { Status::SolverFailure };
        result.message = Some(failure.to_string());
    }
    if matches!(result.status, Status::InvalidCut | Status::NotApplicable) {
        (result.end.dual, result.end.certified) = (None, false);
        result.root.clear();
    }
    result.solution = better(result.solution.take(), task.run.start.cloned());
    result.end.primal = result.solution.as_ref().map(|solution| solution.cost());
    // The solver has had the cuts. If its point misses both them and the rows, that is its tolerance.
    let is_witness = |solution: &&FeasiblePoint| solution.violation() <= EXACT || task.run.start == Some(solution);
    if let Some(solution) = result.solution.as_ref().filter(is_witness) {
        root.check_against(task.model, solution);
    }
    if matches!(root.status, Status::InvalidCut | Status::InvalidBound) {
        result.status = root.status;
        result.message = root.message;
        result.failure = root.failure;
    }
    course.add_to(&mut result, after_cuts, task.model.sense().sign());
    add_message(&mut result, options_warning(task.settings));
    result.trace.push(result.end);
    (task.watch)(&result.end);
    result
}
