//! Pairs of unit vectors for a sub-block.

use std::f64::consts::PI;

use bicut_dense::Matrix;

use crate::blocks::SubBlock;
use crate::options::Bases;
use crate::space::Space;

/// The vectors u and v.
pub type Pair = [Vec<f64>; 2];

/// Each vector of an orthonormal basis for x with each of one for y (Proposition 1), and with each
/// pair the amount |uᵀ(W − xyᵀ)v| by which the point misses (4).
pub fn pairs(space: &Space, block: &SubBlock, at: &[f64], bases: Bases) -> Vec<(f64, Pair)> {
    let [rows, columns] = [block.sides[0].len(), block.sides[1].len()];
    let residual = Matrix::from_fn(rows, columns, |i, k| space.residual(block.product(space, i, k), at));
    let [left, right] = match (bases == Bases::Singular).then(|| residual.singular_vectors()).flatten() {
        Some(vectors) => vectors,
        None if bases == Bases::Cosine => [rows, columns].map(cosine_basis),
        None => [rows, columns].map(|size| Matrix::from_fn(size, size, |i, k| f64::from(i == k))),
    };
    let positions = (0..rows).flat_map(|i| (0..columns).map(move |k| (i, k)));
    let pairs = positions.map(|(i, k)| [left.column(i).to_vec(), right.column(k).to_vec()]);
    pairs.map(|pair| (residual.bilinear_form(&pair[0], &pair[1]).abs(), pair)).collect()
}

/// The basis of the discrete cosine transform, whose vectors mix all variables.
fn cosine_basis(size: usize) -> Matrix {
    Matrix::from_fn(size, size, |i, k| {
        let norm = (if k == 0 { 1.0 } else { 2.0 } / size as f64).sqrt();
        norm * (PI * (i as f64 + 0.5) * k as f64 / size as f64).cos()
    })
}
