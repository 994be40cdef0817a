//! Showing that a model with unbounded factors has no optimum, by a line along which it improves for ever.

use bicut_basics::decimal::enclosure;
use bicut_model::{Expression, FeasiblePoint, Interval, Model};

/// Each direction takes one pass over the model.
const MAX_AXES: usize = 200;

/// The name of a variable that grows along such a line from a solution. Tried are the axis of each unbounded
/// variable, and the direction in which the solution lies.
pub fn unbounded_variable<'m>(model: &'m Model, solution: &FeasiblePoint) -> Option<&'m str> {
    let (start, variables) = (&solution.point().variables, model.variables());
    let is_open = |index: usize, step: f64| variables[index].bounds.scaled(step).upper == f64::INFINITY;
    let steps =
        (0..start.len()).flat_map(|index| [(index, 1.0), (index, -1.0)]).filter(|&(index, step)| is_open(index, step));
    let axes = steps
        .take(MAX_AXES)
        .map(|(axis, step)| Vec::from_iter((0..start.len()).map(|index| if index == axis { step } else { 0.0 })));
    let outward =
        Vec::from_iter(start.iter().enumerate().map(|(index, &value)| if is_open(index, value) { value } else { 0.0 }));
    let direction = axes.chain([outward]).find(|direction| is_ray(model, start, direction))?;
    Some(&variables[direction.iter().position(|&step| step != 0.0)?].name)
}

/// Whether the cost falls without end, while no row ever moves towards one of its sides.
fn is_ray(model: &Model, start: &[f64], direction: &[f64]) -> bool {
    let [slope, curvature] = along(model, model.cost(), start, direction);
    let falls = curvature.upper < 0.0 || (curvature.upper == 0.0 && slope.upper < 0.0);
    falls
        && model.rows().iter().all(|row| {
            let parts = along(model, &row.expression, start, direction);
            row.sides().all(|(sign, _)| parts.iter().all(|part| part.scaled(sign).lower >= 0.0))
        })
}

/// Enclosures of the coefficients of t and t² at start + t · direction.
fn along(model: &Model, expression: &Expression, start: &[f64], direction: &[f64]) -> [Interval; 2] {
    let (mut slope, mut curvature) = (Interval::point(0.0), Interval::point(0.0));
    for &(id, a) in &expression.linear {
        slope = slope.plus(enclosure(a).scaled(direction[id.index()]));
    }
    for &(id, a) in &expression.products {
        let (x, y) = model.products()[id.index()];
        let [along_x, along_y] = [x, y].map(|factor| enclosure(a).scaled(direction[factor.index()]));
        slope = slope.plus(along_x.scaled(start[y.index()])).plus(along_y.scaled(start[x.index()]));
        curvature = curvature.plus(along_x.scaled(direction[y.index()]));
    }
    [slope, curvature]
}
