//! The units in which a solver sees a program.
//!
//! Solvers have absolute tolerances, drop small entries and take large bounds for infinite. So each
//! column is shifted and scaled, each row is divided by its largest entry, and the costs by theirs.
//! None of that needs to be exact: bounds are certified on the unscaled rows, from any multipliers.

use std::borrow::Borrow;

use bicut_basics::rounding::exact_scale;
use bicut_model::Interval;

use crate::{Column, LinearRow};

/// A scaled entry below this is left out. HiGHS would drop it.
const NEGLIGIBLE: f64 = 2e-12;
/// A scaled bound beyond this is left out: a simplex step to it would lose the digits that matter.
const FAR: f64 = 1e9;
/// A row is not magnified beyond this share of the constant that shifting takes out of it, which is rounded.
const MIN_SHARE_OF_SHIFT: f64 = 1e-5;
/// A multiplier is divided by its row's unit, and must not overflow.
const MIN_ROW_UNIT: f64 = 1e-200;

/// A scaled row is widened by a rounding error above this.
const VISIBLE_ERROR: f64 = 1e-9;

/// How often units are passed on, from columns that have one through the rows to those that do not.
const PASSES: usize = 3;

/// A column's value is its shift plus its unit times the solver's value.
#[derive(Clone, Debug, PartialEq)]
pub struct Scaling {
    shifts: Vec<f64>,
    /// Zero for a fixed column.
    units: Vec<f64>,
    /// The objective is divided by this.
    pub cost_unit: f64,
}

/// The power of two that is at least `size`, so that scaling by it is exact.
fn power_of_two(size: f64) -> f64 {
    if size == 0.0 { 0.0 } else { 1.0 / exact_scale(size) }
}

/// A column's shift, which is its value nearest to zero, and the most that it can differ from that.
fn extent(bounds: Interval) -> (f64, f64) {
    let shift = bounds.nearest(0.0);
    (shift, (bounds.upper - shift).max(shift - bounds.lower))
}

impl Scaling {
    /// The model's own units for the columns.
    pub fn plain(columns: &[Column]) -> Self {
        Self::with_units(columns, vec![0.0; columns.len()], vec![1.0; columns.len()])
    }

    fn with_units(columns: &[Column], shifts: Vec<f64>, units: Vec<f64>) -> Self {
        let mut scaling = Self { shifts, units, cost_unit: 1.0 };
        scaling.fit_costs(columns);
        scaling
    }

    /// Takes the largest cost of the scaled columns as the objective's unit.
    pub fn fit_costs(&mut self, columns: &[Column]) {
        let largest =
            columns.iter().zip(&self.units).map(|(column, unit)| (column.cost * unit).abs()).fold(0.0, f64::max);
        self.cost_unit = 1.0 / exact_scale(largest);
    }

    /// Every bounded column runs within [−1, 1]. An unbounded one gets a unit in which it can balance its rows.
    pub fn of_box<R: Borrow<LinearRow>>(columns: &[Column], rows: &[R]) -> Self {
        let (shifts, mut units): (Vec<f64>, Vec<f64>) = columns.iter().map(|column| extent(column.bounds)).unzip();
        for _ in 0..PASSES {
            if units.iter().all(|unit| unit.is_finite()) {
                break;
            }
            // For each open column, the sum and the count of the logarithms of what its rows propose.
            let mut proposals = vec![(0.0, 0.0); columns.len()];
            for row in rows.iter().map(Borrow::borrow) {
                let known =
                    row.entries.iter().map(|&(column, a)| a.abs() * units[column]).filter(|size| size.is_finite());
                let size = known.fold(shifted_side(row, &shifts), f64::max);
                for &(column, a) in row.entries.iter().filter(|entry| size > 0.0 && units[entry.0].is_infinite()) {
                    proposals[column].0 += (size / a.abs()).ln();
                    proposals[column].1 += 1.0;
                }
            }
            for (unit, (sum, count)) in units.iter_mut().zip(proposals).filter(|(_, proposal)| proposal.1 > 0.0) {
                *unit = f64::exp(sum / count);
            }
        }
        Self::with_units(columns, shifts, units.into_iter().map(power_of_two).collect())
    }

    /// Magnifies the neighbourhood of a point, where the box is far wider than what matters: a column's unit
    /// is the least change that would move one of its rows by that row's size at the point.
    pub fn around<R: Borrow<LinearRow>>(columns: &[Column], rows: &[R], values: &[f64]) -> Self {
        let Self { shifts, units: widest, .. } = Self::of_box(columns, rows);
        let distances: Vec<f64> = values.iter().zip(&shifts).map(|(value, shift)| (value - shift).abs()).collect();
        let mut units = vec![f64::INFINITY; columns.len()];
        for pass in 0..PASSES {
            let known = units.clone();
            for row in rows.iter().map(Borrow::borrow) {
                let sizes = |reach: &[f64]| Vec::from_iter(row.entries.iter().map(|&(at, a)| a.abs() * reach[at]));
                let size = match pass {
                    0 => sizes(&distances).into_iter().fold(shifted_side(row, &shifts), f64::max),
                    // A row that is zero at the point takes its size from the columns that have a unit by now.
                    _ => sizes(&known).into_iter().filter(|size| size.is_finite()).fold(0.0, f64::max),
                };
                for &(column, a) in row.entries.iter().filter(|entry| size > 0.0 && known[entry.0].is_infinite()) {
                    units[column] = units[column].min(size / a.abs());
                }
            }
        }
        for ((unit, column), widest) in units.iter_mut().zip(columns).zip(widest) {
            let is_limited = unit.is_infinite() || column.bounds.is_bounded();
            *unit = power_of_two(if is_limited { unit.min(widest) } else { *unit });
        }
        Self::with_units(columns, shifts, units)
    }

    /// Takes in one more column, by its box.
    pub fn push(&mut self, column: &Column) {
        let (shift, unit) = extent(column.bounds);
        self.shifts.push(shift);
        self.units.push(power_of_two(unit));
    }

    /// With the columns that it lacks.
    pub fn extended(mut self, columns: &[Column]) -> Self {
        columns[self.column_count()..].iter().for_each(|column| self.push(column));
        self
    }

    /// The number of columns.
    pub fn column_count(&self) -> usize {
        self.units.len()
    }

    /// A column's unit.
    pub fn unit(&self, column: usize) -> f64 {
        self.units[column]
    }

    /// What the shifts add to the objective.
    pub fn cost_shift(&self, columns: &[Column]) -> f64 {
        columns.iter().zip(&self.shifts).map(|(column, shift)| column.cost * shift).sum()
    }

    /// A column's cost, scaled.
    pub fn cost(&self, column: usize, cost: f64) -> f64 {
        cost * self.units[column] / self.cost_unit
    }

    /// Bounds of a column, scaled.
    pub fn bounds(&self, column: usize, bounds: Interval) -> Interval {
        match self.units[column] {
            0.0 => Interval::point(0.0),
            unit => scaled_interval(bounds, self.shifts[column], unit),
        }
    }

    /// The value of a column, from the solver's.
    pub fn value(&self, column: usize, scaled: f64) -> f64 {
        self.shifts[column] + self.units[column] * scaled
    }

    /// What a row is divided by.
    pub fn row_unit(&self, row: &LinearRow) -> f64 {
        let mut unit = 0f64;
        for &(column, a) in &row.entries {
            unit = unit.max(a.abs() * self.units[column].max(MIN_SHARE_OF_SHIFT * self.shifts[column].abs()));
        }
        [unit, row.bounds.distance(0.0)].into_iter().find(|&size| size > MIN_ROW_UNIT).unwrap_or(1.0)
    }

    /// The entries and the bounds of a row that is divided by `unit`.
    pub fn row(&self, row: &LinearRow, unit: f64) -> (impl Iterator<Item = (usize, f64)>, Interval) {
        let shift: f64 = row.entries.iter().map(|&(column, a)| a * self.shifts[column]).sum();
        let entries = row.entries.iter().map(move |&(column, a)| (column, a * self.units[column] / unit));
        // A row with a large rounding error could leave the solver no point, though the model has one.
        let error = if row.error.is_finite() && row.error > VISIBLE_ERROR * unit { row.error } else { 0.0 };
        let bounds = row.bounds.plus(Interval::new(-error, error));
        (entries.filter(|entry| entry.1.abs() >= NEGLIGIBLE), scaled_interval(bounds, shift, unit))
    }
}

/// An end that is far away is left out if it is slack, and brought nearer if it is not.
fn scaled_interval(bounds: Interval, shift: f64, unit: f64) -> Interval {
    let (lower, upper) = ((bounds.lower - shift) / unit, (bounds.upper - shift) / unit);
    let lower = if lower < -FAR { f64::NEG_INFINITY } else { lower.min(FAR) };
    let upper = if upper > FAR { f64::INFINITY } else { upper.max(-FAR) };
    Interval::new(lower, upper)
}

/// The distance of a row's nearer side from its activity at the shifts, unless that is only rounding.
fn shifted_side(row: &LinearRow, shifts: &[f64]) -> f64 {
    let terms = || row.entries.iter().map(|&(column, a)| a * shifts[column]);
    let activity: f64 = terms().sum();
    let distance = (row.bounds.lower - activity).abs().min((row.bounds.upper - activity).abs());
    let noise = NEGLIGIBLE * terms().map(f64::abs).sum::<f64>();
    if distance.is_finite() && distance > noise { distance } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn column(lower: f64, upper: f64) -> Column {
        Column { cost: 1.0, bounds: Interval::new(lower, upper), needed_bounds: Interval::ALL }
    }

    #[test]
    fn a_tiny_entry_on_a_wide_column_is_as_large_as_the_others() {
        let columns = [column(0.0, 1.0), column(0.0, 1e10), column(0.0, f64::INFINITY)];
        let row = LinearRow::new(vec![(0, 1.0), (1, 1e-10), (2, 1e-14)], Interval::at_least(1.5));
        let scaling = Scaling::of_box(&columns, &[&row]);
        let entries: Vec<f64> = scaling.row(&row, scaling.row_unit(&row)).0.map(|entry| entry.1).collect();
        assert!(entries.len() == 3 && entries.iter().all(|a| (0.25..=1.0).contains(a)), "{entries:?}");
    }

    #[test]
    fn around_a_point_a_small_side_in_a_wide_box_is_near_one() {
        let columns = [column(0.0, 1e10); 2];
        let row = LinearRow::new(vec![(0, 1.0), (1, 3.0)], Interval::at_least(1.5));
        let side = |scaling: Scaling| scaling.row(&row, scaling.row_unit(&row)).1.lower;
        assert!(side(Scaling::of_box(&columns, &[&row])) < 1e-9);
        assert!(side(Scaling::around(&columns, &[&row], &[0.0; 2])) >= 0.5);
    }
}
