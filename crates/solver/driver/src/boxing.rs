//! Upper bounds for factors that have none: no optimum is worse than a known solution.

use std::time::Instant;

use bicut_basics::parameters::Settings;
use bicut_cut_loop::relax;
use bicut_heuristics::{Budget, find_solution};
use bicut_model::{Domain, MAX_MAGNITUDE, Model, ModelBuilder, Propagator, VarId};
use bicut_outcome::Task;

const RESTARTS: usize = 50;
/// The solution is feasible to a tolerance only, so the box also holds those that are this share worse.
const MARGIN: f64 = 0.01;

/// The model with bounds that keep its optimum, if the method takes unbounded factors and the objective bounds them all.
pub fn around_optimum(Task { model, method, run, .. }: Task<'_>, deadline: Instant) -> Option<(Model, Domain)> {
    let mut domain = method.domain(model).ok()?;
    let time_left = || deadline.saturating_duration_since(Instant::now());
    let limit = Settings::default().with("time_limit", time_left().as_secs_f64() / 2.0);
    let start = relax(model, &method.clone().configured(&limit).ok()?, run).point;
    let value = find_solution(model, start.as_ref(), Budget::new(run.seed, RESTARTS, time_left()))?.cost();
    let mut propagator = Propagator::new(model);
    propagator.set_cutoff(value + MARGIN * value.abs().max(1.0));
    propagator.tighten_all(&mut domain).then_some(())?;
    let mut builder = ModelBuilder::from(model);
    for (index, &bounds) in domain.variables.iter().enumerate() {
        let own = &mut builder.variable_mut(VarId::new(index)).bounds;
        // Larger ones are derived again.
        if bounds.lower.abs() < MAX_MAGNITUDE {
            own.lower = bounds.lower;
        }
        if bounds.upper.abs() < MAX_MAGNITUDE {
            own.upper = bounds.upper;
        }
    }
    let boxed = builder.build().ok()?;
    let domain = Domain::of(&boxed).ok()?;
    Some((boxed, domain))
}
