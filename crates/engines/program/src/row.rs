//! Columns, rows, and the sums from which rows are made.

use bicut_basics::rounding::{exact_scale, sum_error};
use bicut_model::Interval;

/// Entries below this share of a row's largest are dropped; HiGHS would ignore them.
const NEGLIGIBLE: f64 = 1e-9;

/// A column of the relaxation.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    /// Its cost.
    pub cost: f64,
    /// Bounds that hold at every feasible point of the model.
    pub bounds: Interval,
    /// The bounds that the rows do not imply. An interior-point solver is faster without the others.
    pub needed_bounds: Interval,
}

/// Σ entries ∈ bounds. Every feasible point of the model meets it to within `error`.
#[derive(Clone, Debug)]
pub struct LinearRow {
    /// Columns, in rising order, and their coefficients.
    pub entries: Vec<(usize, f64)>,
    /// The values that the sum may take.
    pub bounds: Interval,
    /// A bound on the rounding error with which the row was computed.
    pub error: f64,
}

impl LinearRow {
    /// The sum at the given values of the columns.
    pub fn activity(&self, values: &[f64]) -> f64 {
        self.entries.iter().map(|&(column, a)| a * values[column]).sum()
    }

    /// How far the sum lies outside the bounds, at the given values of the columns.
    pub fn violation(&self, values: &[f64]) -> f64 {
        self.bounds.distance(self.activity(values))
    }
}

/// A sum of multiples of columns and of constants, each the result of a few roundings. The summands
/// are kept apart until the end, so that cancellation cannot hide their error.
#[derive(Clone, Debug, Default)]
pub struct Affine {
    summands: Vec<(usize, f64)>,
    constants: Vec<f64>,
    error_is_unbounded: bool,
}

impl Affine {
    /// A constant.
    pub fn constant(constant: f64) -> Self {
        Self { constants: vec![constant], ..Self::default() }
    }

    /// This sum and a multiple of another, which rounds each of the other's summands once more.
    pub fn plus(mut self, factor: f64, other: &Self) -> Self {
        other.summands.iter().for_each(|&(column, a)| self.add(column, factor * a));
        other.constants.iter().for_each(|constant| self.add_constant(factor * constant));
        self.error_is_unbounded |= other.error_is_unbounded;
        self
    }

    /// Adds a multiple of a column. On a column without finite bounds it must be exact, and the only one.
    pub fn add(&mut self, column: usize, coefficient: f64) {
        if coefficient != 0.0 {
            self.summands.push((column, coefficient));
        }
    }

    /// Notes a rounded coefficient on a column without finite bounds. No certificate can use such a row.
    pub fn forgo_error_bound(&mut self) {
        self.error_is_unbounded = true;
    }

    /// Adds a constant.
    pub fn add_constant(&mut self, constant: f64) {
        if constant != 0.0 {
            self.constants.push(constant);
        }
    }

    /// The row `self ∈ bounds`, unscaled.
    pub fn within(mut self, bounds: Interval, columns: &[Column]) -> LinearRow {
        self.summands.sort_by_key(|summand| summand.0);
        let size: f64 = self.constants.iter().map(|constant| constant.abs()).sum();
        let mut error = if self.error_is_unbounded { f64::INFINITY } else { sum_error(self.constants.len(), size) };
        let mut entries = Vec::with_capacity(self.summands.len());
        for run in self.summands.chunk_by(|a, b| a.0 == b.0) {
            let (column, sum) = (run[0].0, run.iter().map(|summand| summand.1).sum::<f64>());
            let reach = columns[column].bounds.magnitude();
            if reach.is_finite() || run.len() > 1 {
                error += sum_error(run.len(), reach * run.iter().map(|summand| summand.1.abs()).sum::<f64>());
            }
            if sum != 0.0 {
                entries.push((column, sum));
            }
        }
        let constant: f64 = self.constants.iter().sum();
        LinearRow { entries, bounds: bounds.plus(Interval::point(-constant)), error }
    }

    /// The row `self ∈ bounds`, scaled to a largest coefficient near one and rid of negligible ones.
    pub fn normalised(self, bounds: Interval, columns: &[Column]) -> LinearRow {
        let mut row = self.within(bounds, columns);
        let Some(largest) = row.entries.iter().map(|entry| entry.1.abs()).reduce(f64::max) else { return row };
        // Dividing by the largest makes the row independent of how it was scaled, but rounds.
        let can_round = row.entries.iter().all(|entry| columns[entry.0].bounds.is_bounded());
        let divisor = if can_round { largest } else { 1.0 / exact_scale(largest) };
        let (mut bounds, mut size) = (row.bounds, 0.0);
        row.entries.retain_mut(|(column, a)| {
            let range = columns[*column].bounds;
            if a.abs() * range.magnitude().max(1.0) < NEGLIGIBLE * largest {
                bounds = bounds.plus(range.scaled(-*a));
                return false;
            }
            *a /= divisor;
            size += if can_round { a.abs() * range.magnitude() } else { 0.0 };
            true
        });
        let scaled = Interval::new(bounds.lower / divisor, bounds.upper / divisor);
        size += [scaled.lower, scaled.upper].into_iter().filter(|end| end.is_finite()).map(f64::abs).sum::<f64>();
        LinearRow { entries: row.entries, bounds: scaled, error: row.error / divisor + sum_error(0, size) }
    }
}
