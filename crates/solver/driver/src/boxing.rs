//! Bounds for factors that have none: no optimum is worse than a known solution.

use std::time::Instant;

use bicut_basics::clock;
use bicut_basics::parameters::Settings;
use bicut_basics::status::Status;
use bicut_cut_loop::{RootBox, Run, relax_in_box};
use bicut_heuristics::{Budget, better, find_solution};
use bicut_model::FeasiblePoint;
use bicut_plugins::Task;
use bicut_separation::without_cuts;

const RESTARTS: usize = 50;
/// The work of the search, and what each variable and row adds to it.
const SEARCH_WORK: (u64, u64) = (150_000_000, 200_000);
/// The relaxation only has to point the search the right way.
const GUIDE_ROUNDS: i64 = 10;
/// The solution is feasible to a tolerance only, so the box also holds those that are this share worse.
const MARGIN: f64 = 0.01;

/// A solution, from the run's start or from local search.
pub fn first_solution(
    Task { model, method, run, .. }: Task<'_>,
    root: &RootBox,
    deadline: Instant,
) -> Option<FeasiblePoint> {
    if clock::has_passed(deadline) {
        return run.start.cloned();
    }
    let mut guide = Run::default();
    guide.origin = run.origin;
    guide.deadline = Some(Instant::now() + clock::time_left(deadline) / 8);
    let method = method.clone().configured(&Settings::default().with("max_rounds", GUIDE_ROUNDS)).ok()?;
    let mut relaxed = relax_in_box(model, root, &method, &guide);
    if relaxed.status == Status::NotApplicable {
        relaxed = relax_in_box(model, root, &without_cuts(), &guide);
    }
    let mut budget = Budget::new(run.seed, RESTARTS, clock::time_left(deadline) / 4);
    budget.work = SEARCH_WORK.0 + SEARCH_WORK.1 * (model.variables().len() + model.rows().len()) as u64;
    let found = find_solution(model, relaxed.point.as_ref(), budget);
    better(run.start.cloned(), found)
}

/// A box that holds every solution as good as a known one.
pub fn around_optimum(task: Task<'_>, known: &FeasiblePoint, deadline: Instant) -> Option<RootBox> {
    let cutoff = known.cost() + MARGIN * known.cost().abs().max(1.0);
    RootBox::of(&task.model.with_cutoff(cutoff), deadline).ok()
}
