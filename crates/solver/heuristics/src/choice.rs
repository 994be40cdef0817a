//! Choosing between solutions.

use bicut_model::FeasiblePoint;

/// The better of two solutions; the first on a tie.
pub fn better(first: Option<FeasiblePoint>, second: Option<FeasiblePoint>) -> Option<FeasiblePoint> {
    first.into_iter().chain(second).reduce(|a, b| if b.is_better_than(&a) { b } else { a })
}
