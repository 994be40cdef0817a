//! Rows that are second-order cones, such as x² + y² ≤ t², x² ≤ y z and x y ≥ 1.
//!
//! With a coordinate for the number one, a row is xᵀHx ≤ 0. If H has one negative eigenvalue and the others are positive,
//! that set is two opposite convex cones. Any two points of the same cone have pᵀHx ≤ 0 (Aczél's inequality). So where the
//! box meets one cone only, each of its points p gives a tangent.

use std::collections::BTreeSet;

use bicut_basics::decimal::{enclosure, enclosure_of};
use bicut_basics::rounding::{add_up, mul_up, sum_error};
use bicut_dense::Matrix;
use bicut_model::{Domain, Interval, Model, Point, ProductId, Row, VarId};

use crate::{Affine, Handler, Layout, LinearRow};

/// A row with more variables is not examined.
const MAX_VARIABLES: usize = 30;
/// The axis is rounded to multiples of one over this, so that its zeros are exact.
const AXIS_STEPS: f64 = 1024.0;
/// A tangent's point lies this share of its size inside the cone, which makes that provable.
const DEPTH: f64 = 1e-11;

const FAR_DIRECTIONS: [[f64; 2]; 6] = [[1.0, 0.0], [-1.0, 0.0], [1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]];

pub struct Cones(Vec<Cone>);

impl Cones {
    /// The factors of `untied` products have no columns of their own, on which a tangent could stand.
    pub fn new(model: &Model, untied: &[ProductId]) -> Self {
        let untied = BTreeSet::from_iter(untied);
        let rows =
            model.rows().iter().filter(|row| (1..=MAX_VARIABLES.pow(2)).contains(&row.expression.products.len()));
        let rows = rows.filter(|row| row.expression.products.iter().all(|(id, _)| !untied.contains(id)));
        Self(rows.flat_map(|row| row.sides().filter_map(move |side| Cone::of(model, row, side))).collect())
    }
}

impl Handler for Cones {
    fn tangents(
        &self,
        layout: &Layout,
        domain: &Domain,
        point: &Point,
        tolerance: f64,
        only_unbounded: bool,
    ) -> Vec<LinearRow> {
        let cones = self.0.iter().filter(|_| !only_unbounded);
        let tangent = |cone: &Cone| {
            let at = cone.coordinates.iter().map(|id| id.map_or(1.0, |id| point.variables[id.index()]));
            cone.violated_tangent(layout, domain, &Vec::from_iter(at), tolerance)
        };
        cones.filter_map(tangent).collect()
    }

    /// Those against each coordinate's direction, and against the sum and the difference of it and the next.
    fn far_tangents(&self, layout: &Layout, domain: &Domain, _: &BTreeSet<ProductId>, distance: f64) -> Vec<LinearRow> {
        let is_open = |id: &VarId| !domain.variables[id.index()].is_bounded();
        let mut rows = Vec::new();
        for cone in self.0.iter().filter(|cone| cone.coordinates.iter().flatten().any(is_open)) {
            let side = cone.coordinates.len();
            for (first, [own, next]) in (0..side).flat_map(|first| FAR_DIRECTIONS.map(|steps| (first, steps))) {
                let mut at = vec![0.0; side];
                at[(first + 1) % side] = next * distance;
                at[first] = own;
                rows.extend(cone.violated_tangent(layout, domain, &at, 0.0));
            }
        }
        rows
    }
}

struct Cone {
    /// `None` is the number one.
    coordinates: Vec<Option<VarId>>,
    /// Those of H that are not zero, on both sides of the diagonal.
    entries: Vec<(usize, usize, f64)>,
    /// A point inside one of the two cones.
    axis: Vec<f64>,
}

impl Cone {
    /// That of the side `sign · row ≥ rhs`. A convex row is left to the handler of convex forms.
    fn of(model: &Model, row: &Row, (sign, rhs): (f64, f64)) -> Option<Self> {
        let products = row.expression.products.iter().map(|&(id, a)| (model.products()[id.index()], -sign * a));
        let factors = BTreeSet::from_iter(products.clone().flat_map(|((x, y), _)| [Some(x), Some(y)]));
        let is_convex = products.clone().all(|((x, y), a)| x == y && a > 0.0);
        if is_convex
            || factors.len() > MAX_VARIABLES
            || row.expression.linear.iter().any(|term| !factors.contains(&Some(term.0)))
        {
            return None;
        }
        let has_one = rhs != 0.0 || !row.expression.linear.is_empty();
        let coordinates = Vec::from_iter(has_one.then_some(None).into_iter().chain(factors));
        let linear = row.expression.linear.iter().map(|&(x, a)| ([None, Some(x)], -sign * a));
        let mut entries = Vec::new();
        for (pair, a) in products.map(|((x, y), a)| ([Some(x), Some(y)], a)).chain(linear).chain([([None; 2], rhs)]) {
            let [i, k] = pair.map(|own| coordinates.partition_point(|&other| other < own));
            entries.extend([(i, k, a), (k, i, a)].into_iter().filter(|_| a != 0.0));
        }
        let mut cone = Self { coordinates, entries, axis: Vec::new() };
        cone.axis = cone.proven_axis()?;
        Some(cone)
    }

    /// H has one eigenvalue at most that is not positive if adding a matrix of rank one makes it positive definite.
    fn proven_axis(&self) -> Option<Vec<f64>> {
        let side = self.coordinates.len();
        let mut matrix = Matrix::from_fn(side, side, |_, _| 0.0);
        self.entries.iter().for_each(|&(i, k, a)| matrix[(i, k)] += a);
        let (values, vectors) = Matrix::from_fn(side, side, |i, k| matrix[(i, k)]).eigenvectors()?;
        let axis = Vec::from_iter((0..side).map(|i| (AXIS_STEPS * vectors[(i, 0)]).round() / AXIS_STEPS));
        let margin = sum_error(4 * side, 3.0 * values.iter().map(|value| value.abs()).sum::<f64>());
        let lifted = Matrix::from_fn(side, side, |i, k| {
            matrix[(i, k)] - 2.0 * values[0] * vectors[(i, 0)] * vectors[(k, 0)] - if i == k { margin } else { 0.0 }
        });
        (dot(&self.gradient(&axis), &axis).upper < 0.0 && lifted.has_cholesky_factor()).then_some(axis)
    }

    /// An enclosure of H p.
    fn gradient(&self, p: &[f64]) -> Vec<Interval> {
        let mut gradient = vec![Interval::point(0.0); p.len()];
        for &(i, k, a) in &self.entries {
            gradient[i] = gradient[i].plus(enclosure(a).scaled(p[k]));
        }
        gradient
    }

    fn form(&self, first: &[f64], second: &[f64]) -> f64 {
        self.entries.iter().map(|&(i, k, a)| a * first[i] * second[k]).sum()
    }

    /// 1 if a box meets the axis's cone alone, and −1 if the other. The sign of pᵀHx tells that, for p the axis or a unit
    /// vector that lies in a cone.
    fn orientation(&self, ranges: &[Interval]) -> Option<f64> {
        let over_box = |gradient: &[Interval]| {
            gradient
                .iter()
                .zip(ranges)
                .map(|(slope, range)| slope.times(*range))
                .fold(Interval::point(0.0), Interval::plus)
        };
        let along_axis = self.gradient(&self.axis);
        if let Some(sign) = [1.0, -1.0].into_iter().find(|&sign| over_box(&along_axis).scaled(sign).upper <= 0.0) {
            return Some(sign);
        }
        (0..ranges.len()).find_map(|coordinate| {
            let gradient = self.gradient(&Vec::from_iter((0..ranges.len()).map(|i| f64::from(i == coordinate))));
            let agreement = over_box(&gradient).times(along_axis[coordinate]);
            (gradient[coordinate].upper <= 0.0 && agreement.distance(0.0) > 0.0).then(|| agreement.lower.signum())
        })
    }

    /// Its point is where a violating one reaches the cone along the axis.
    fn violated_tangent(&self, layout: &Layout, domain: &Domain, at: &[f64], tolerance: f64) -> Option<LinearRow> {
        let excess = self.form(at, at);
        if excess <= tolerance * self.entries.iter().map(|&(i, k, a)| (a * at[i] * at[k]).abs()).sum::<f64>() {
            return None;
        }
        let range =
            |id: &Option<VarId>| id.map_or(Interval::point(1.0), |id| enclosure_of(domain.variables[id.index()]));
        let ranges = Vec::from_iter(self.coordinates.iter().map(range));
        let orientation = self.orientation(&ranges)?;
        let axis = Vec::from_iter(self.axis.iter().map(|entry| orientation * entry));
        let (curvature, slope) = (self.form(&axis, &axis), self.form(&axis, at));
        let step = excess / ((slope * slope - curvature * excess).sqrt() - slope);
        let step = step + DEPTH * at.iter().fold(step, |most, value| most.max(value.abs()));
        let inside = Vec::from_iter(at.iter().zip(&axis).map(|(value, entry)| value + step * entry));
        let gradient = self.gradient(&inside);
        let is_inside = dot(&gradient, &inside).upper <= 0.0 && dot(&gradient, &axis).upper < 0.0;
        (is_inside && step.is_finite()).then(|| self.row(layout, &gradient, &ranges))
    }

    /// gradient · x ≤ 0. Where a variable has a sign, one end of its coefficient's enclosure is safe.
    fn row(&self, layout: &Layout, gradient: &[Interval], ranges: &[Interval]) -> LinearRow {
        let (mut sum, mut error) = (Affine::exact(), 0.0);
        for ((id, slope), range) in self.coordinates.iter().zip(gradient).zip(ranges) {
            let coefficient = if range.upper <= 0.0 { slope.upper } else { slope.lower };
            if range.lower < 0.0 && range.upper > 0.0 {
                error = add_up(error, mul_up(slope.width(), -range.lower));
            }
            match id {
                Some(id) => layout.add_variable(&mut sum, *id, coefficient),
                None => sum.add_constant(coefficient),
            }
        }
        let mut row = sum.within(Interval::at_most(0.0), &layout.columns);
        row.error = add_up(row.error, error);
        row
    }
}

fn dot(gradient: &[Interval], point: &[f64]) -> Interval {
    gradient.iter().zip(point).map(|(slope, &value)| slope.scaled(value)).fold(Interval::point(0.0), Interval::plus)
}
