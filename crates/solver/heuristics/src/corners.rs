//! The solutions that need no search.

use bicut_model::{FeasiblePoint, Interval, Model};

use crate::better;

/// The best of three points, if one is a solution: all variables nearest to zero, at their lower bounds, or at their
/// upper ones. It takes a few passes over the model, so there is time for it at any limit.
pub fn best_corner(model: &Model) -> Option<FeasiblePoint> {
    let ends: [fn(Interval) -> f64; 3] = [|bounds| bounds.nearest(0.0), |bounds| bounds.lower, |bounds| bounds.upper];
    let corners = ends.map(|end| {
        let value = |bounds| if end(bounds).is_finite() { end(bounds) } else { bounds.nearest(0.0) };
        let mut values = Vec::from_iter(model.variables().iter().map(|variable| value(variable.bounds)));
        settle_objective_variables(model, &mut values);
        model.solution(model.rounded(values).variables).ok()
    });
    corners.into_iter().reduce(better)?
}

/// Many files carry their objective in a variable that one row defines, or bounds. It takes what that row leaves it.
fn settle_objective_variables(model: &Model, values: &mut [f64]) {
    let point = model.rounded(values.to_vec());
    let mut uses = model.product_degrees();
    model.rows().iter().flat_map(|row| &row.expression.linear).for_each(|(id, _)| uses[id.index()] += 1);
    for row in model.rows() {
        let is_own = |index: usize| uses[index] == 1 && !model.variables()[index].bounds.is_bounded();
        if let Some(&(id, a)) = row.expression.linear.iter().find(|(id, _)| is_own(id.index())) {
            let activity = row.expression.value(&point);
            values[id.index()] += (row.bounds.nearest(activity) - activity) / a;
        }
    }
}
