//! Cones: how Clarabel takes them, and how their multipliers are made exactly dual feasible.

use std::f64::consts::SQRT_2;

use bicut_basics::rounding::{add_up, mul_up, sum_error};
use bicut_basics::tolerance::CUT_VIOLATION;
use bicut_dense::Matrix;
use bicut_model::Interval;
use bicut_relaxation::{Affine, Column, Lagrangian, LinearRow};
use clarabel::solver::SupportedConeT;

/// Affine functions, each a row minus its lower bound, that together lie in a cone.
#[derive(Clone)]
pub enum Cone {
    /// The first is at least the norm of the others.
    SecondOrder(Vec<LinearRow>),
    /// The upper triangle, by columns, of a positive semidefinite matrix.
    Semidefinite {
        /// The number of its rows.
        side: usize,
        /// The triangle.
        entries: Vec<LinearRow>,
    },
}

/// The positions of an upper triangle, by columns.
pub fn triangle(side: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..side).flat_map(|column| (0..=column).map(move |row| (row, column)))
}

impl Cone {
    pub(crate) fn for_clarabel(&self) -> SupportedConeT<f64> {
        match self {
            Self::SecondOrder(rows) => SupportedConeT::SecondOrderConeT(rows.len()),
            Self::Semidefinite { side, .. } => SupportedConeT::PSDTriangleConeT(*side),
        }
    }

    /// The coordinates, with the factors by which Clarabel wants them scaled.
    pub fn coordinates(&self) -> Vec<(&LinearRow, f64)> {
        match self {
            Self::SecondOrder(rows) => rows.iter().map(|row| (row, 1.0)).collect(),
            Self::Semidefinite { side, entries } => entries
                .iter()
                .zip(triangle(*side))
                .map(|(entry, (i, k))| (entry, if i == k { 1.0 } else { SQRT_2 }))
                .collect(),
        }
    }

    pub(crate) fn rows(&self) -> &[LinearRow] {
        match self {
            Self::SecondOrder(rows) | Self::Semidefinite { entries: rows, .. } => rows,
        }
    }

    /// The same kind of cone on other rows.
    pub(crate) fn with_rows(&self, rows: Vec<LinearRow>) -> Self {
        match *self {
            Self::SecondOrder(_) => Self::SecondOrder(rows),
            Self::Semidefinite { side, .. } => Self::Semidefinite { side, entries: rows },
        }
    }

    /// Clarabel's multipliers, moved into the dual cone: weights under which the rows add up to at least zero.
    fn weights(&self, duals: &[f64]) -> Vec<f64> {
        match *self {
            Self::SecondOrder(_) => {
                let norm = norm(&duals[1..]);
                [&[duals[0].max(norm + sum_error(duals.len(), norm))], &duals[1..]].concat()
            }
            Self::Semidefinite { side, .. } => {
                let Some(matrix) = semidefinite_multiplier(side, duals) else { return Vec::new() };
                triangle(side).map(|(i, k)| if i == k { matrix[(i, k)] } else { 2.0 * matrix[(i, k)] }).collect()
            }
        }
    }

    /// Adds the inequality that Clarabel's multipliers give.
    pub fn add_to(&self, lagrangian: &mut Lagrangian<'_>, duals: &[f64]) {
        for (row, weight) in self.rows().iter().zip(self.weights(duals)) {
            lagrangian.add_cone_coordinate(row, weight);
        }
    }

    /// That inequality as one row.
    pub(crate) fn supporting_row(&self, duals: &[f64], columns: &[Column]) -> LinearRow {
        let (mut sum, mut error) = (Affine::default(), 0.0);
        for (row, weight) in self.rows().iter().zip(self.weights(duals)) {
            row.entries.iter().for_each(|&(column, a)| sum.add(column, weight * a));
            sum.add_constant(-weight * row.bounds.lower);
            error = add_up(error, mul_up(weight.abs(), row.error));
            if row.entries.iter().any(|entry| !columns[entry.0].bounds.is_bounded()) {
                sum.forgo_error_bound();
            }
        }
        let row = sum.within(Interval::at_least(0.0), columns);
        LinearRow { error: add_up(row.error, error), ..row }
    }

    /// Multipliers whose inequalities remove some values of the columns, if those lie outside the cone.
    pub(crate) fn separating_duals(&self, values: &[f64]) -> Vec<Vec<f64>> {
        let at: Vec<f64> = self.rows().iter().map(|row| row.activity(values) - row.bounds.lower).collect();
        match *self {
            Self::SecondOrder(_) => {
                let norm = norm(&at[1..]);
                let duals = || [1.0].into_iter().chain(at[1..].iter().map(|value| -value / norm)).collect();
                Vec::from_iter((norm > at[0].max(0.0) + CUT_VIOLATION).then(duals))
            }
            Self::Semidefinite { side, .. } => {
                let matrix = Matrix::from_fn(side, side, |i, k| at[i.max(k) * (i.max(k) + 1) / 2 + i.min(k)]);
                let Some((eigenvalues, vectors)) = matrix.eigenvectors() else { return Vec::new() };
                let square =
                    |v: &[f64]| triangle(side).map(|(i, k)| v[i] * v[k] * if i == k { 1.0 } else { SQRT_2 }).collect();
                let negative = eigenvalues.iter().take_while(|&&value| value < -CUT_VIOLATION).count();
                (0..negative).map(|index| square(vectors.column(index))).collect()
            }
        }
    }
}

fn norm(vector: &[f64]) -> f64 {
    vector.iter().fold(0.0, |norm: f64, entry| norm.hypot(*entry))
}

/// The dual matrix, with its diagonal raised until it is provably positive semidefinite. If a
/// floating-point Cholesky factorisation succeeds, no eigenvalue is below minus a small multiple of
/// the trace (Rump, Verification of positive definiteness); that much is added last.
fn semidefinite_multiplier(side: usize, duals: &[f64]) -> Option<Matrix> {
    let mut matrix = Matrix::from_fn(side, side, |_, _| 0.0);
    for (&dual, (i, k)) in duals.iter().zip(triangle(side)) {
        let entry = if i == k { dual } else { dual / SQRT_2 };
        (matrix[(i, k)], matrix[(k, i)]) = (entry, entry);
    }
    let raise = |matrix: &mut Matrix, amount: f64| (0..side).for_each(|i| matrix[(i, i)] += amount);
    let margin =
        |matrix: &Matrix| sum_error(2 * side, (0..side).map(|i| matrix[(i, i)].abs()).sum()) + f64::MIN_POSITIVE;
    let least = matrix.least_eigenvalue()?.min(0.0);
    let room = 10.0 * margin(&matrix) - 2.0 * least;
    raise(&mut matrix, room);
    if !matrix.has_cholesky_factor() {
        return None;
    }
    let proof = margin(&matrix);
    raise(&mut matrix, proof);
    Some(matrix)
}
