//! The best solution so far.

use std::sync::{Mutex, MutexGuard, PoisonError};

use bicut_basics::tolerance::overshoots;
use bicut_heuristics::better;
use bicut_model::FeasiblePoint;
use bicut_plugins::SolveResult;

/// The best solution of any thread. Which one that is does not depend on the order in which they came.
pub struct Best(Mutex<Option<FeasiblePoint>>);

impl Best {
    pub fn new(start: Option<&FeasiblePoint>) -> Self {
        Self(Mutex::new(start.cloned()))
    }

    fn lock(&self) -> MutexGuard<'_, Option<FeasiblePoint>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn offer(&self, new: FeasiblePoint) {
        let mut best = self.lock();
        let wins_tie = |old: &FeasiblePoint| !old.is_better_than(&new) && new.point().variables < old.point().variables;
        if best.as_ref().is_none_or(|old| new.is_better_than(old) || wins_tie(old)) {
            *best = Some(new);
        }
    }

    pub fn cost(&self) -> Option<f64> {
        self.lock().as_ref().map(FeasiblePoint::cost)
    }

    pub fn take(&self) -> Option<FeasiblePoint> {
        self.lock().take()
    }
}

/// Gives a result a solution, unless it has a better one.
pub fn add_solution(result: &mut SolveResult, solution: Option<FeasiblePoint>) {
    result.solution = better(result.solution.take(), solution);
    result.end.primal = result.solution.as_ref().map(FeasiblePoint::cost);
    // A bound that passes it by more than its tolerance explains is left for the last check to find.
    if let (Some(dual), Some(primal)) = (result.end.dual, result.end.primal)
        && !overshoots(dual, primal)
    {
        result.end.dual = Some(dual.min(primal));
    }
    if let Some(last) = result.trace.last_mut() {
        *last = result.end;
    }
}
