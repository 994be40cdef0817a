//! Whether a ray of the relaxation shows the model to be unbounded.

use bicut_model::{Expression, Interval, Model, Point, VarId};

/// Along a ray, a sum that changes by less than this share of its terms stays level.
const NOISE: f64 = 1e-11;

/// If each product has a factor that the ray leaves alone, the model is linear along it from any solution. It is then
/// enough that the objective falls, and that nothing moves towards a bound.
pub fn is_ray_from(model: &Model, solution: &Point, ray: &Point) -> bool {
    let (start, step) = (|id: VarId| solution.variables[id.index()], |id: VarId| ray.variables[id.index()]);
    let slope = |expression: &Expression| {
        let products = expression.products.iter().map(|&(id, a)| {
            let (x, y) = model.products()[id.index()];
            a * (start(x) * step(y) + start(y) * step(x))
        });
        let terms = Vec::from_iter(expression.linear.iter().map(|&(id, a)| a * step(id)).chain(products));
        let (sum, size) = (terms.iter().sum::<f64>(), terms.iter().map(|term| term.abs()).sum::<f64>());
        if sum.abs() > NOISE * size { sum } else { 0.0 }
    };
    let is_open = |bounds: Interval, step: f64| step == 0.0 || bounds.scaled(step).upper == f64::INFINITY;
    model.products().iter().all(|&(x, y)| step(x) == 0.0 || step(y) == 0.0)
        && slope(model.cost()) < 0.0
        && model.variables().iter().zip(&ray.variables).all(|(variable, &step)| is_open(variable.bounds, step))
        && model.rows().iter().all(|row| is_open(row.bounds, slope(&row.expression)))
}
