//! Making a solution of another solver's point, which uses that solver's tolerances to the full.

use std::time::Instant;

use bicut_model::{FeasiblePoint, Model};

use crate::polish::{move_onto_rows, polish};

/// A value this near to zero or to a bound may stand for it. The least that serves is used.
const SNAPS: [f64; 4] = [1e-9, 1e-7, 1e-5, 1e-3];
/// A solution may cost this share more than the values did. Any more, and it is another solution.
const MAX_LOSS: f64 = 1e-3;

/// Whether a solution is about as good as the values from which it was made.
pub fn keeps_value(model: &Model, values: &[f64], solution: &FeasiblePoint) -> bool {
    let cost = model.cost().value(&model.lift(values.to_vec())) + model.cost_constant();
    solution.cost() <= cost + MAX_LOSS * cost.abs().max(1.0)
}

/// A solution beside some values. Newton steps alone do not reach a row such as x y = 0 or x² ≤ 0, whose tolerance
/// shrinks as they approach it. From a degenerate point they can also end far away, so the first solution that keeps
/// the value is taken, or else the best.
pub fn mend(model: &Model, values: &[f64], deadline: Instant) -> Option<FeasiblePoint> {
    let snapped = |distance: f64| {
        let (mut values, mut is_held) = (values.to_vec(), Vec::new());
        for (variable, value) in model.variables().iter().zip(&mut values) {
            let targets = [variable.bounds.nearest(0.0), variable.bounds.lower, variable.bounds.upper];
            let target = targets.into_iter().find(|target| (*value - target).abs() <= distance);
            // The rows may need a value that was zero all along.
            is_held.push(variable.integer || target.is_some_and(|target| target != *value));
            *value = target.unwrap_or(*value);
        }
        let is_at_zero = |index: usize| is_held[index] || values[index] == 0.0;
        let holding = |is_held: &dyn Fn(usize) -> bool| move_onto_rows(model, values.clone(), is_held, deadline);
        holding(&is_at_zero).or_else(|| holding(&|index| is_held[index]))
    };
    let polished = polish(model, values.to_vec(), deadline).into_iter();
    let unmoved = std::iter::once_with(|| model.solution(values.to_vec()).ok()).flatten();
    let mut worse = Vec::new();
    for solution in polished.chain(SNAPS.into_iter().filter_map(snapped)).chain(unmoved) {
        if keeps_value(model, values, &solution) {
            return Some(solution);
        }
        worse.push(solution);
    }
    worse.into_iter().min_by(|a, b| a.cost().total_cmp(&b.cost()))
}
