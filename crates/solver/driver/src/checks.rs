//! The last check of a result.

use bicut_basics::status::Status;
use bicut_basics::tolerance;
use bicut_model::{FeasiblePoint, Model};
use bicut_plugins::SolveResult;

/// Fails a result whose bound, or claim of infeasibility, contradicts a solution. An invalid result keeps no bound.
pub fn check_against(result: &mut SolveResult, model: &Model, known: &[FeasiblePoint]) {
    // A solution that uses the user's tolerance may well beat a bound on the exact ones.
    let is_tolerant = model.tolerance() > 0.0;
    if let Some(primal) = result.end.primal.filter(|_| is_tolerant) {
        result.end.dual = result.end.dual.map(|dual| dual.min(primal));
    }
    if let Some(best) =
        known.iter().chain(result.solution.iter().filter(|_| !is_tolerant)).map(FeasiblePoint::cost).reduce(f64::min)
    {
        let overshoots = result.end.dual.is_some_and(|dual| tolerance::overshoots(dual, best));
        if result.status == Status::Infeasible || overshoots {
            let value = model.sense().sign() * best;
            result.message = Some(format!("the solver excludes a feasible point of value {value}"));
            result.status = Status::InvalidBound;
        }
    }
    if matches!(result.status, Status::InvalidCut | Status::InvalidBound) {
        result.end.dual = None;
        result.end.certified = false;
        result.solver_root_bound = None;
        result.root.clear();
        result.trace.clear();
    }
}
