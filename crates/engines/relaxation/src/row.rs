//! Columns, rows, and the sums from which rows are made.

use std::sync::OnceLock;

use bicut_basics::rounding::sum_error;
use bicut_model::Interval;
use bicut_separation::Fact;

/// A row that is violated by less than this share would change nothing, given the solvers' tolerance of 1e-7.
const MIN_VIOLATION: f64 = 2e-7;
/// The share of a row's terms that is lost when they are added up, with room for the solvers' own rounding.
const SUM_NOISE: f64 = 1e-12;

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
    /// What it is in a proof, once that is known or needed.
    pub fact: OnceLock<Fact>,
}

impl LinearRow {
    /// A row without an error.
    pub fn new(entries: Vec<(usize, f64)>, bounds: Interval) -> Self {
        Self { entries, bounds, error: 0.0, fact: OnceLock::new() }
    }

    /// With a fact, if there is one.
    pub fn with_fact(self, fact: Option<Fact>) -> Self {
        Self { fact: fact.map_or_else(OnceLock::new, OnceLock::from), ..self }
    }

    /// The sum at the given values of the columns.
    pub fn activity(&self, values: &[f64]) -> f64 {
        self.entries.iter().map(|&(column, a)| a * values[column]).sum()
    }

    /// How far the sum lies outside the bounds, at the given values of the columns.
    pub fn violation(&self, values: &[f64]) -> f64 {
        self.bounds.distance(self.activity(values))
    }

    /// Whether values violate the row by an amount that matters: against its terms at those values,
    /// and against what its columns can still change, each counted for at most one of its own units.
    pub fn is_violated(&self, columns: &[Column], values: &[f64]) -> bool {
        let violation = self.violation(values);
        if violation == 0.0 {
            return false;
        }
        let mut tolerance = 0f64;
        for &(column, a) in &self.entries {
            let (bounds, value) = (columns[column].bounds, values[column]);
            let reach = (value - bounds.nearest(0.0)).abs().max((bounds.upper - bounds.lower).min(1.0));
            tolerance = tolerance.max(a.abs() * (MIN_VIOLATION * reach).max(SUM_NOISE * value.abs()));
        }
        violation > tolerance + if self.error.is_finite() { 2.0 * self.error } else { 0.0 }
    }
}

/// A sum of multiples of columns and of constants, each the result of a few roundings. The summands
/// are kept apart until the end, so that cancellation cannot hide their error.
#[derive(Clone, Debug, Default)]
pub struct Affine {
    summands: Vec<Summand>,
    constants: Vec<f64>,
    error_is_unbounded: bool,
    /// Whether the coefficients are data, not the results of roundings.
    is_exact: bool,
}

#[derive(Clone, Copy, Debug)]
struct Summand {
    column: usize,
    coefficient: f64,
    is_exact: bool,
}

impl Affine {
    /// A constant.
    pub fn constant(constant: f64) -> Self {
        Self { constants: vec![constant], ..Self::default() }
    }

    /// An empty sum that will get exact coefficients only. A column that occurs once then adds no
    /// error, however wide its bounds are.
    pub fn exact() -> Self {
        Self { is_exact: true, ..Self::default() }
    }

    /// This sum and a multiple of another, which rounds each of the other's summands once more.
    pub fn plus(mut self, factor: f64, other: &Self) -> Self {
        self.is_exact = false;
        other.summands.iter().for_each(|summand| self.add(summand.column, factor * summand.coefficient));
        other.constants.iter().for_each(|constant| self.add_constant(factor * constant));
        self.error_is_unbounded |= other.error_is_unbounded;
        self
    }

    /// Adds a multiple of a column. Unless the sum is [exact](Self::exact), the coefficient counts as rounded, and on a
    /// column without finite bounds no certificate can then use the row.
    pub fn add(&mut self, column: usize, coefficient: f64) {
        self.add_as(column, coefficient, false);
    }

    /// As `add`, for a coefficient that may be known to be exact.
    pub fn add_as(&mut self, column: usize, coefficient: f64, is_exact: bool) {
        if coefficient != 0.0 {
            self.summands.push(Summand { column, coefficient, is_exact: is_exact || self.is_exact });
        }
    }

    /// Notes an error that nothing bounds. No certificate can use such a row.
    pub fn forgo_error_bound(&mut self) {
        self.error_is_unbounded = true;
    }

    /// Adds a constant.
    pub fn add_constant(&mut self, constant: f64) {
        if constant != 0.0 {
            self.constants.push(constant);
        }
    }

    /// The row `self ∈ bounds`. Its error holds on the present bounds of the columns.
    pub fn within(mut self, bounds: Interval, columns: &[Column]) -> LinearRow {
        self.summands.sort_by_key(|summand| summand.column);
        let size: f64 = self.constants.iter().map(|constant| constant.abs()).sum();
        let mut error = if self.error_is_unbounded { f64::INFINITY } else { sum_error(self.constants.len(), size) };
        let mut entries = Vec::with_capacity(self.summands.len());
        for run in self.summands.chunk_by(|a, b| a.column == b.column) {
            let (column, coefficients) = (run[0].column, || run.iter().map(|summand| summand.coefficient));
            let (sum, reach) = (coefficients().sum::<f64>(), columns[column].bounds.magnitude());
            if run.len() > 1 || !run[0].is_exact {
                error += sum_error(run.len(), reach * coefficients().map(f64::abs).sum::<f64>());
            }
            if sum != 0.0 {
                entries.push((column, sum));
            }
        }
        let constant: f64 = self.constants.iter().sum();
        LinearRow { entries, bounds: bounds.plus(Interval::point(-constant)), error, fact: OnceLock::new() }
    }
}
