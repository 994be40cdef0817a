//! Local search for feasible solutions.

mod choice;
mod corners;
mod cover;
mod dive;
mod linearisation;
mod mending;
mod multistart;
mod polish;
mod product_only;
mod tabu;
mod trust_region;

use std::time::{Duration, Instant};

use bicut_basics::clock;
use bicut_basics::random::Random;
use bicut_model::{Domain, DomainError, FeasiblePoint, Model, Point, retry_widened};
use bicut_presolve::presolve;
pub use choice::better;
pub use corners::best_corner;
pub use mending::{keeps_value, mend};
pub use polish::polish;

/// How long to search. The result depends on the seed and the restarts alone, unless the time runs out.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Budget {
    /// The seed of the random restarts.
    pub seed: u64,
    /// The number of descents after the first.
    pub restarts: usize,
    /// The time limit.
    pub time_limit: Duration,
    /// The most work on a general model, as [`LocalSearch::work`] counts it.
    pub work: u64,
}

impl Budget {
    /// A budget without a limit on work.
    pub fn new(seed: u64, restarts: usize, time_limit: Duration) -> Self {
        Self { seed, restarts, time_limit, work: u64::MAX }
    }
}

/// The best solution that local search finds, starting from the optimum of a relaxation if one is given.
pub fn find_solution(model: &Model, start: Option<&Point>, budget: Budget) -> Option<FeasiblePoint> {
    let deadline = Instant::now() + budget.time_limit;
    let of_presolved = presolve(model, deadline).and_then(|presolved| {
        let start = start.map(|point| presolved.model.lift(presolved.kept_values(&point.variables)));
        let found = search_model(&presolved.model, start.as_ref(), budget, deadline)?;
        polish(model, presolved.original_values(&found.point().variables), deadline)
    });
    of_presolved.or_else(|| search_model(model, start, budget, deadline)).or_else(|| best_corner(model))
}

fn search_model(model: &Model, start: Option<&Point>, budget: Budget, deadline: Instant) -> Option<FeasiblePoint> {
    if clock::has_passed(deadline) {
        return None;
    }
    match Domain::any(model) {
        Ok(domain) => search_in(model, &domain, start, budget, deadline),
        // Bounds may cross by their rounding.
        Err(DomainError::Empty) => {
            let attempt = |widened: &Model| search_in(widened, &Domain::any(widened).ok()?, start, budget, deadline);
            let found = retry_widened(model, &[model.tolerance()], attempt).result()?;
            model.solution(found.point().variables.clone()).ok()
        }
        Err(_) => None,
    }
}

fn search_in(
    model: &Model,
    domain: &Domain,
    start: Option<&Point>,
    budget: Budget,
    deadline: Instant,
) -> Option<FeasiblePoint> {
    if clock::has_passed(deadline) {
        return None;
    }
    let mut random = Random::new(budget.seed, "feasible points");
    let mut search = LocalSearch::new(model, domain, deadline);
    search.allow(budget.work);
    search.search(start, None, budget.restarts, &mut random)
}

/// The local search that suits a model.
pub struct LocalSearch<'m>(Descent<'m>);

enum Descent<'m> {
    ProductOnly(Box<product_only::Descent<'m>>),
    General(Box<multistart::Search<'m>>),
}

impl<'m> LocalSearch<'m> {
    /// A search within a box, which stops at the deadline.
    pub fn new(model: &'m Model, domain: &Domain, deadline: Instant) -> Self {
        Self(match product_only::Descent::new(model, deadline) {
            Some(descent) => Descent::ProductOnly(Box::new(descent)),
            None => Descent::General(Box::new(multistart::Search::new(model, domain, deadline))),
        })
    }

    /// Descends from `start`, then restarts around the better of that result and `best`.
    pub fn search(
        &mut self,
        start: Option<&Point>,
        best: Option<&FeasiblePoint>,
        restarts: usize,
        random: &mut Random,
    ) -> Option<FeasiblePoint> {
        match &mut self.0 {
            Descent::ProductOnly(descent) => descent.search(start, best, restarts, random),
            Descent::General(descent) => descent.search(start, best, restarts, random),
        }
    }

    /// Ends later searches of a general model once they have done this much more work.
    pub fn allow(&mut self, work: u64) {
        if let Descent::General(search) = &mut self.0 {
            search.allow(work);
        }
    }

    /// The work so far, in the units of [`ScaledLp::effort`](bicut_lp::ScaledLp::effort).
    pub fn work(&self) -> u64 {
        match &self.0 {
            Descent::ProductOnly(descent) => descent.work(),
            Descent::General(descent) => descent.work(),
        }
    }
}
