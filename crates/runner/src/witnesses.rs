//! Solutions to check cuts against. A search that began after the cuts would keep to their side, and the best
//! solution alone says nothing of a cut that is wrong far from it.

use std::time::{Duration, Instant};

use bicut_basics::clock;
use bicut_basics::random::Random;
use bicut_basics::tolerance::TIGHT_FEASIBILITY;
use bicut_cut_loop::Run;
use bicut_heuristics::{Budget, find_solution};
use bicut_model::{Domain, FeasiblePoint, Model, ModelBuilder, Quadratic, Sense, VarId};
use bicut_separation::Method;

/// The search for a good solution.
const RESTARTS: usize = 30;
const WORK: u64 = 500_000_000;
/// The searches for others, each with an objective of its own.
const OBJECTIVES: usize = 12;
const WORK_OF_AN_OBJECTIVE: u64 = 20_000_000;
/// All of them take at most this long, and at most a quarter of the run's time.
const TIME: Duration = Duration::from_secs(3);

/// Varied solutions for a run that has an audit, or a family of the user's. Other runs get none.
pub fn witnesses(model: &Model, method: &Method, run: &Run<'_>) -> Vec<FeasiblePoint> {
    if !run.audit && method.families().iter().all(|family| family.describe().is_built_in) {
        return Vec::new();
    }
    let Ok(domain) = Domain::any(model) else { return Vec::new() };
    let deadline = Instant::now() + run.deadline.map_or(TIME, |deadline| TIME.min(clock::time_left(deadline) / 4));
    let search = |model: &Model, restarts: usize, work: u64| {
        let mut budget = Budget::new(run.seed, restarts, clock::time_left(deadline) / 2);
        budget.work = work;
        find_solution(model, None, budget)
    };
    let mut solutions = Vec::from_iter(search(model, RESTARTS, WORK));
    let mut random = Random::new(run.seed, "witnesses");
    for _ in (0..OBJECTIVES).take_while(|_| !clock::has_passed(deadline)) {
        let found = with_random_objective(model, &domain, &mut random)
            .and_then(|other| search(&other, 0, WORK_OF_AN_OBJECTIVE));
        let solution = found.and_then(|found| model.solution(found.point().variables.clone()).ok());
        solutions.extend(solution.filter(|new| solutions.iter().all(|old| old.point() != new.point())));
    }
    // One that needs its tolerance may well beat a true bound, or lie in a model that has no exact solution.
    solutions.retain(|solution| solution.violation() <= TIGHT_FEASIBILITY);
    solutions
}

/// Each bounded variable is drawn to a point of its range, or pushed to an end.
fn with_random_objective(model: &Model, domain: &Domain, random: &mut Random) -> Option<Model> {
    let (mut objective, pulls_inside) = (Quadratic::default(), random.chance(0.5));
    for (index, bounds) in domain.variables.iter().enumerate().filter(|(_, bounds)| bounds.width().is_normal()) {
        let (id, weight) = (VarId::new(index), 1.0 / bounds.width().max(1e-3));
        if pulls_inside {
            let target = random.between(bounds.lower, bounds.upper);
            objective.add_product(weight * weight, id, id).add_linear(-2.0 * weight * weight * target, id);
        } else {
            objective.add_linear(weight * random.between(-1.0, 1.0), id);
        }
    }
    let mut builder = ModelBuilder::from(model);
    builder.set_objective(Sense::Minimize, objective, 0.0);
    builder.build().ok()
}
