//! The tree on the presolved model. Only solutions of the user's own model count.

use std::time::Instant;

use bicut_basics::status::Status;
use bicut_basics::tolerance::TIGHT_FEASIBILITY;
use bicut_cut_loop::Origin;
use bicut_heuristics::{better, mend};
use bicut_model::{Domain, FeasiblePoint};
use bicut_plugins::{SolveResult, SolveSettings, Task};
use bicut_presolve::{Presolved, presolve_for_tree};

use crate::best::{Best, add_solution};
use crate::{parts, stages};

/// On its way back a solution may lose this share of the gap, which the tree leaves unused.
const GAP_SHARE: f64 = 0.01;

/// An end without an optimum is the original model's to confirm and to explain, so that is then solved too.
pub fn solve(task: Task<'_>, start: Instant) -> SolveResult {
    if !task.settings.presolve {
        return stages::solve_in_tree(task, start);
    }
    // A script is written for the user's own variables and rows.
    let has_script = !bicut_separation::scripts(task.method).is_empty();
    let origin = has_script.then(|| Origin::new(task.model, task.run.known_points)).flatten();
    let presolved = presolve_for_tree(task.model, task.deadline(start));
    let solve_reduced = |task: Task<'_>| match &presolved {
        _ if has_script && origin.is_none() => None,
        Some(presolved) => solve_presolved(task, presolved, origin.clone(), start),
        None => {
            let mut run = *task.run;
            run.origin = origin.as_ref();
            parts::solve(Task { run: &run, ..task }, start)
        }
    };
    let mut first = solve_reduced(task);
    // Presolving stays on where it has left the families nothing to cut, or they would get another tree than other methods.
    if first.as_ref().is_some_and(|first| first.status == Status::NotApplicable) && applies(task) {
        first = solve_reduced(Task {
            settings: &SolveSettings { may_lack_families: true, ..task.settings.clone() },
            ..task
        });
    }
    or_else(first, task, |task| stages::solve_in_tree(task, start))
}

/// Whether some family applies to the model as written, or may once its factors have bounds.
fn applies(Task { model, method, .. }: Task<'_>) -> bool {
    Domain::of(model)
        .map_or(true, |domain| method.prepare(model, &domain).iter().any(|(_, separator)| separator.is_ok()))
}

/// A result if it settles the model, and else that of another solve, which starts from its solution.
fn or_else(first: Option<SolveResult>, task: Task<'_>, solve: impl FnOnce(Task<'_>) -> SolveResult) -> SolveResult {
    let Some(first) = first else { return solve(task) };
    if first.status.is_limit()
        || matches!(first.status, Status::Optimal | Status::InvalidCut | Status::InvalidBound | Status::ScriptFailure)
    {
        return first;
    }
    let (mut run, start) = (*task.run, better(first.solution, task.run.start.cloned()));
    run.start = start.as_ref();
    let mut second = solve(Task { run: &run, ..task });
    if second.status.is_limit() && first.end.dual > second.end.dual {
        second.end.dual = first.end.dual;
        second.end.certified = first.end.certified;
    }
    add_solution(&mut second, start);
    second
}

fn solve_presolved(
    task: Task<'_>,
    presolved: &Presolved<'_>,
    origin: Option<Origin<'_>>,
    start: Instant,
) -> Option<SolveResult> {
    let origin = match origin {
        Some(origin) => Some(origin.presolved(presolved.kept(), presolved.removed())?),
        None => None,
    };
    // A solution is kept when it is accepted: at the limit there may be no time to restore it again.
    let (original, deadline, gap) = (task.model, task.deadline(start), task.settings.gap);
    let best = Best::new(task.run.start);
    let accepts = |solution: &FeasiblePoint| {
        let values = presolved.original_values(&solution.point().variables);
        let restored = original.solution(values.clone()).ok().or_else(|| mend(original, &values, deadline));
        let size = solution.cost().abs();
        let most = solution.cost() + (GAP_SHARE * gap * size).max(TIGHT_FEASIBILITY * size.max(1.0));
        restored.filter(|restored| restored.cost() <= most).map(|restored| best.offer(restored)).is_some()
    };
    let known: Vec<FeasiblePoint> = task.run.known_points.iter().filter_map(|point| presolved.forward(point)).collect();
    let first = task.run.start.and_then(|point| presolved.forward(point)).filter(accepts);
    let mut run = *task.run;
    run.known_points = &known;
    run.start = first.as_ref();
    run.origin = origin.as_ref();
    let reduced = Task { model: &presolved.model, run: &run, accepts: &accepts, ..task };
    let mut result = match parts::solve(reduced, start) {
        Some(result) if result.status == Status::NotApplicable => result,
        first => or_else(first, reduced, |task| stages::search(task, start)),
    };
    result.solution = None;
    add_solution(&mut result, best.take());
    Some(result)
}
