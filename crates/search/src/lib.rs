//! Feasible points, which give the gap its denominator and every cut its check.

mod concave;
mod trust_region;

use std::time::{Duration, Instant};

use bicut_basics::random::Random;
use bicut_model::{Domain, FeasiblePoint, Model, Point};

/// How long to search. The result depends on the seed and the restarts alone, unless the time runs out.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Effort {
    /// The seed of the random restarts.
    pub seed: u64,
    /// The number of descents after the first.
    pub restarts: usize,
    /// The time limit.
    pub time_limit: Duration,
}

impl Effort {
    /// See the fields.
    pub fn new(seed: u64, restarts: usize, time_limit: Duration) -> Self {
        Self { seed, restarts, time_limit }
    }
}

/// The best point that local search finds, starting from the optimum of a relaxation if one is given.
pub fn find_point(model: &Model, start: Option<&Point>, effort: Effort) -> Option<FeasiblePoint> {
    let domain = Domain::of(model).ok()?;
    let mut random = Random::new(effort.seed, "feasible points");
    let deadline = Instant::now() + effort.time_limit;
    match model.only_pair_costs() {
        Some(costs) => concave::Descent::new(model, costs, deadline).search(start, effort.restarts, &mut random),
        None => trust_region::Descent::new(model, &domain, deadline).search(start, effort.restarts, &mut random),
    }
}

/// The cheaper of two points; the first on a tie.
pub fn cheaper(first: Option<FeasiblePoint>, second: Option<FeasiblePoint>) -> Option<FeasiblePoint> {
    first.into_iter().chain(second).reduce(|a, b| if b.cost() < a.cost() { b } else { a })
}
