//! The matrix W* in the proof of Proposition 1. On a separable model it is positive semidefinite,
//! so the McCormick optimum extends to a point of the SDP relaxation and the two bounds are equal.

use bicut_dense::Matrix;
use bicut_model::{Domain, Interval, Model, Point, VarId};

/// The eigenvalues of a larger matrix would take longer than the relaxation.
const MAX_VARIABLES: usize = 1000;

pub struct Witness {
    products: Vec<(VarId, VarId)>,
}

impl Witness {
    /// `None` unless the model lies in the unit box, as the proposition's does.
    pub fn new(model: &Model, domain: &Domain) -> Option<Self> {
        let fits =
            domain.variables.len() <= MAX_VARIABLES && domain.variables.iter().all(|&bounds| bounds == Interval::UNIT);
        fits.then(|| Self { products: model.products().to_vec() })
    }

    /// W* is [1; u][1; u]ᵀ, but with u on the diagonal and the relaxation's w for the model's products.
    pub fn least_eigenvalue(&self, point: &Point) -> Option<f64> {
        let u = |index: usize| index.checked_sub(1).map_or(1.0, |variable| point.variables[variable]);
        let side = point.variables.len() + 1;
        let mut matrix = Matrix::from_fn(side, side, |i, k| if i == k { u(i) } else { u(i) * u(k) });
        for (&(x, y), &w) in self.products.iter().zip(&point.products) {
            matrix[(y.index() + 1, x.index() + 1)] = w;
        }
        matrix.least_eigenvalue()
    }
}
