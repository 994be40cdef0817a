//! Moving a nearly feasible point onto its rows, by Newton steps.
//!
//! A point that uses the tolerance can have a value that no exact solution has, and one from a solver
//! may miss a tolerance that is finer than the solver's.

use std::time::Instant;

use bicut_basics::clock;
use bicut_basics::tolerance::TIGHT_FEASIBILITY;
use bicut_lp::{LpStatus, ScaledLp};
use bicut_model::{FeasiblePoint, Interval, Model, Point, Row, VarId};
use bicut_relaxation::{Affine, Column, Scaling};

const MAX_STEPS: usize = 6;
/// A point that misses a row by more than this share of its size or its largest coefficient is not near.
const NEAR: f64 = 1e-4;

/// A solution at or beside some values, with their integers rounded.
pub fn polish(model: &Model, values: Vec<f64>, deadline: Instant) -> Option<FeasiblePoint> {
    let is_noise = |value: f64| value != 0.0 && value.abs() < TIGHT_FEASIBILITY;
    // In a row whose terms should all be zero, a solver's noise is too small for a Newton step to see.
    let cleaned = values
        .iter()
        .any(|&value| is_noise(value))
        .then(|| Vec::from_iter(values.iter().map(|&value| if is_noise(value) { 0.0 } else { value })));
    let is_held = |index: usize| model.variables()[index].integer;
    move_onto_rows(model, values, &is_held, deadline).or_else(|| move_onto_rows(model, cleaned?, &is_held, deadline))
}

/// The variables that are held, by their positions, keep their values.
pub(crate) fn move_onto_rows(
    model: &Model,
    values: Vec<f64>,
    is_held: &dyn Fn(usize) -> bool,
    deadline: Instant,
) -> Option<FeasiblePoint> {
    let mut point = model.rounded(values);
    let is_far = |row: &Row| miss(row, &point) > NEAR * row.size(&point).max(row.expression.scale());
    if model.rows().iter().any(is_far) {
        return None;
    }
    let mut best = None;
    for step in 0..=MAX_STEPS {
        best = model.solution(point.variables.clone()).ok().or(best);
        if step == MAX_STEPS || model.rows().iter().all(|row| miss(row, &point) <= resolution(row, &point)) {
            break;
        }
        let Some(values) = newton_step(model, &point, is_held, deadline) else { break };
        point = model.rounded(values);
    }
    best
}

fn miss(row: &Row, point: &Point) -> f64 {
    row.bounds.distance(row.expression.value(point))
}

/// A row that is missed by no more than this is met.
fn resolution(row: &Row, point: &Point) -> f64 {
    (TIGHT_FEASIBILITY * row.size(point).min(1.0)).max(row.rounding_error(point) / 2.0)
}

/// The least relative change of the variables not held that meets the linearised rows. Each variable has
/// a column for going up and one for going down.
fn newton_step(model: &Model, point: &Point, is_held: &dyn Fn(usize) -> bool, deadline: Instant) -> Option<Vec<f64>> {
    if clock::has_passed(deadline) {
        return None;
    }
    let mut columns = Vec::new();
    for (index, (variable, &value)) in model.variables().iter().zip(&point.variables).enumerate() {
        let cost = 1.0 / value.abs().max(variable.bounds.magnitude().min(1.0)).max(TIGHT_FEASIBILITY);
        for room in [variable.bounds.upper - value, value - variable.bounds.lower] {
            let bounds = Interval::new(0.0, if is_held(index) { 0.0 } else { room.max(0.0) });
            columns.push(Column { cost, bounds, needed_bounds: bounds });
        }
    }
    let mut rows = Vec::new();
    for row in model.rows() {
        let mut change = Affine::exact();
        let mut add = |id: VarId, slope: f64| {
            change.add(2 * id.index(), slope);
            change.add(2 * id.index() + 1, -slope);
        };
        row.expression.linear.iter().for_each(|&(id, a)| add(id, a));
        for &(id, a) in &row.expression.products {
            let (x, y) = model.products()[id.index()];
            add(x, a * point.variables[y.index()]);
            add(y, a * point.variables[x.index()]);
        }
        let (activity, resolution) = (row.expression.value(point), resolution(row, point));
        let room = |side: f64| if (side - activity).abs() <= resolution { 0.0 } else { side - activity };
        rows.push(change.within(Interval::new(room(row.bounds.lower), room(row.bounds.upper)), &columns));
    }
    let mut lp = ScaledLp::scaled(&columns, Scaling::around(&columns, &rows, &vec![0.0; columns.len()]));
    lp.add_rows(&rows);
    lp.stop_early(f64::INFINITY, Some(1000 + 10 * rows.len()));
    if lp.solve(deadline) != LpStatus::Optimal {
        return None;
    }
    let mut values = point.variables.clone();
    for (value, [up, down]) in values.iter_mut().zip(lp.values.as_chunks().0) {
        *value += up - down;
        // What is left after a cancellation stands for zero.
        if value.abs() <= TIGHT_FEASIBILITY * (up - down).abs() {
            *value = 0.0;
        }
    }
    Some(values)
}
