//! The check of a ray along which an LP is said to be unbounded.

use bicut_model::Interval;
use bicut_relaxation::{Column, LinearRow};

use crate::ActiveRows;

/// Along a ray, a row that falls by less than this share of its terms stays level.
const RAY_NOISE: f64 = 1e-11;

impl ActiveRows {
    /// Whether the solver's primal ray lowers the objective without ever meeting a bound or a row.
    pub(crate) fn has_ray(&mut self, columns: &[Column]) -> bool {
        // A column that no row holds back needs no ray from HiGHS, which has none for it.
        let descent = |column: &Column| if is_open(column.bounds, -column.cost) { -column.cost } else { 0.0 };
        let mut lone: Vec<f64> = columns.iter().map(descent).collect();
        for row in &self.rows {
            for &(column, a) in &row.entries {
                if !is_open(row.bounds, a * lone[column]) {
                    lone[column] = 0.0;
                }
            }
        }
        self.ray = self.lp.primal_ray().into_iter().chain([lone]).find(|ray| self.is_ray(columns, ray));
        self.ray.is_some()
    }

    fn is_ray(&self, columns: &[Column], ray: &[f64]) -> bool {
        slope(columns.iter().map(|column| column.cost).enumerate(), ray) < 0.0
            && columns.iter().zip(ray).all(|(column, &step)| is_open(column.bounds, step))
            && self.rows.iter().all(|row| admits_ray(row, ray))
    }
}

/// Whether a row never stops a ray.
pub(crate) fn admits_ray(row: &LinearRow, ray: &[f64]) -> bool {
    is_open(row.bounds, slope(row.entries.iter().copied(), ray))
}

/// That of a sum along a ray, or zero if it is noise.
fn slope(entries: impl Iterator<Item = (usize, f64)>, ray: &[f64]) -> f64 {
    let (mut sum, mut size) = (0.0, 0.0);
    for (column, a) in entries {
        sum += a * ray[column];
        size += (a * ray[column]).abs();
    }
    if sum.abs() > RAY_NOISE * size { sum } else { 0.0 }
}

/// Whether one can go on for ever in the direction of `step`.
fn is_open(bounds: Interval, step: f64) -> bool {
    step == 0.0 || if step > 0.0 { bounds.upper } else { bounds.lower }.is_infinite()
}
