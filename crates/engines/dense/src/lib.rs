//! Eigenvalues and factorisations of small dense matrices, from the LAPACK that Clarabel needs anyway.
#![allow(unsafe_code)]

use std::ops::{Index, IndexMut};

/// LAPACK's workspace, in numbers for each row and column: enough for its blocked algorithms.
const WORKSPACE: usize = 66;

/// More threads would change the order of sums, and with it the last digits of a bound.
pub fn hold_openblas_to_one_thread() {
    // SAFETY: this is the signature in OpenBLAS's cblas.h, and the function takes any count.
    unsafe extern "C" {
        safe fn openblas_set_num_threads(count: std::ffi::c_int);
    }
    static ONCE: std::sync::Once = std::sync::Once::new();
    ONCE.call_once(|| openblas_set_num_threads(1));
}

/// A matrix with at least one row and column, indexed by `(row, column)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix {
    rows: usize,
    columns: usize,
    /// Column by column.
    entries: Vec<f64>,
}

impl Matrix {
    /// The matrix whose entries a function of the row and the column gives.
    pub fn from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        assert!(rows > 0 && columns > 0 && i32::try_from(WORKSPACE * (rows + columns)).is_ok());
        let entries = (0..rows * columns).map(|position| entry(position % rows, position / rows)).collect();
        Self { rows, columns, entries }
    }

    /// One column.
    pub fn column(&self, index: usize) -> &[f64] {
        &self.entries[index * self.rows..][..self.rows]
    }

    /// A copy for LAPACK to overwrite, unless an entry is not finite.
    fn scratch(&self) -> Option<Vec<f64>> {
        hold_openblas_to_one_thread();
        self.entries.iter().all(|entry| entry.is_finite()).then(|| self.entries.clone())
    }

    fn side(&self) -> i32 {
        assert_eq!(self.rows, self.columns);
        self.rows as i32
    }

    /// The least eigenvalue of the symmetric matrix that has this one's lower triangle.
    pub fn least_eigenvalue(&self) -> Option<f64> {
        Some(self.eigen(b'N')?.0[0])
    }

    /// The rising eigenvalues of that symmetric matrix, and its eigenvectors as columns.
    pub fn eigenvectors(&self) -> Option<(Vec<f64>, Self)> {
        self.eigen(b'V')
    }

    fn eigen(&self, job: u8) -> Option<(Vec<f64>, Self)> {
        let (side, mut entries, mut info) = (self.side(), self.scratch()?, 0);
        let (mut values, mut work) = (vec![0.0; self.rows], vec![0.0; WORKSPACE * self.rows]);
        let room = work.len() as i32;
        // SAFETY: the matrix has side² entries, `values` has side, and `work` has more than the 3 · side required.
        unsafe { lapack::dsyev(job, b'L', side, &mut entries, side, &mut values, &mut work, room, &mut info) };
        (info == 0).then_some((values, Self { entries, ..*self }))
    }

    /// Whether a floating-point Cholesky factorisation of the lower triangle runs to its end.
    pub fn has_cholesky_factor(&self) -> bool {
        let Some(mut entries) = self.scratch() else { return false };
        let (side, mut info) = (self.side(), 0);
        // SAFETY: the matrix has side² entries.
        unsafe { lapack::dpotrf(b'L', side, &mut entries, side, &mut info) };
        info == 0
    }

    /// Square orthogonal matrices whose columns are the left and the right singular vectors, the largest value first.
    pub fn singular_vectors(&self) -> Option<[Self; 2]> {
        let (m, n, mut entries, mut info) = (self.rows as i32, self.columns as i32, self.scratch()?, 0);
        let [mut left, mut right] = [self.rows, self.columns].map(|side| Self::from_fn(side, side, |_, _| 0.0));
        let mut values = vec![0.0; self.rows.min(self.columns)];
        let mut work = vec![0.0; WORKSPACE * (self.rows + self.columns)];
        let (u, vt, room) = (&mut left.entries, &mut right.entries, work.len() as i32);
        // SAFETY: the matrices have m · n, m² and n² entries, `values` has min(m, n), and `work` has
        // more than the 5 · max(m, n) required.
        unsafe {
            lapack::dgesvd(b'A', b'A', m, n, &mut entries, m, &mut values, u, m, vt, n, &mut work, room, &mut info)
        };
        (info == 0).then(|| [left, Self::from_fn(self.columns, self.columns, |i, k| right[(k, i)])])
    }

    /// uᵀ M v.
    pub fn bilinear_form(&self, u: &[f64], v: &[f64]) -> f64 {
        let along = |column: &[f64]| column.iter().zip(u).map(|(entry, weight)| entry * weight).sum::<f64>();
        v.iter().enumerate().map(|(index, weight)| weight * along(self.column(index))).sum()
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.column(column)[row]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        &mut self.entries[column * self.rows..][..self.rows][row]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_matrix_with_a_negative_eigenvalue_has_no_cholesky_factor() {
        for (off_diagonal, least) in [(1.0, 1.0), (3.0, -1.0)] {
            let matrix = Matrix::from_fn(2, 2, |i, k| if i == k { 2.0 } else { off_diagonal });
            assert!((matrix.least_eigenvalue().unwrap() - least).abs() < 1e-14);
            assert_eq!(matrix.has_cholesky_factor(), least > 0.0);
        }
    }

    #[test]
    fn singular_vectors_make_a_wide_matrix_diagonal() {
        let matrix = Matrix::from_fn(2, 3, |i, k| [[3.0, 2.0, 2.0], [2.0, 3.0, -2.0]][i][k]);
        let [left, right] = matrix.singular_vectors().unwrap();
        for (i, diagonal) in [[5.0, 0.0, 0.0], [0.0, 3.0, 0.0]].into_iter().enumerate() {
            for (k, value) in diagonal.into_iter().enumerate() {
                assert!((matrix.bilinear_form(left.column(i), right.column(k)) - value).abs() < 1e-13);
            }
        }
    }
}
