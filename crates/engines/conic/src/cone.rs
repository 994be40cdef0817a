//! Cones: how Clarabel takes them, and how their multipliers are made exactly dual feasible.

use std::f64::consts::SQRT_2;

use bicut_basics::rounding::sum_error;
use bicut_dense::Matrix;
use bicut_program::{Lagrangian, LinearRow};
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

    /// Moves Clarabel's multipliers into the dual cone, and adds the inequality that they give.
    pub fn add_to(&self, lagrangian: &mut Lagrangian<'_>, duals: &[f64]) {
        match self {
            Self::SecondOrder(rows) => {
                let norm = duals[1..].iter().fold(0.0, |norm: f64, dual| norm.hypot(*dual));
                let inside =
                    [duals[0].max(norm + sum_error(duals.len(), norm))].into_iter().chain(duals[1..].iter().copied());
                rows.iter().zip(inside).for_each(|(row, dual)| lagrangian.add_cone_coordinate(row, dual));
            }
            Self::Semidefinite { side, entries } => {
                let Some(matrix) = semidefinite_multiplier(*side, duals) else { return };
                for (entry, (i, k)) in entries.iter().zip(triangle(*side)) {
                    lagrangian.add_cone_coordinate(entry, if i == k { matrix[(i, k)] } else { 2.0 * matrix[(i, k)] });
                }
            }
        }
    }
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
