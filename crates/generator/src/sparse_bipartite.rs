//! Instances that are not separable: every variable can be a factor of many products.

use bicut_basics::parameters::Parameter;
use bicut_basics::random::Random;
use bicut_model::{Model, ModelBuilder, Quadratic, Sense, VarId};
use serde::Deserialize;

use crate::recipe::{Recipe, Unsuitable, built};
use crate::sparse_rows::{self, SparseRows};

#[derive(Deserialize)]
pub struct SparseBipartite(SparseRows);

impl Recipe for SparseBipartite {
    const NAME: &str = "sparse-bipartite";
    const ABOUT: &str = "rows over all products x_i y_k, and a bilinear objective in the centred variables";

    fn parameters() -> Vec<Parameter> {
        sparse_rows::parameters()
    }

    fn check(&self) -> Result<(), Unsuitable> {
        if self.0.n > 1000 {
            return Err(Unsuitable("is too large: the objective has n² products; make `n` 1000 or less"));
        }
        self.0.check((self.0.n as f64).powi(2))
    }

    fn row_length(&self) -> f64 {
        (self.0.n as f64).powi(2) * self.0.density
    }

    fn draw(&self, random: &mut Random) -> Model {
        let n = self.0.n;
        let products = (0..n).flat_map(|i| (0..n).map(move |k| (i, k)));
        let mut builder = ModelBuilder::default();
        let pairs = sparse_rows::add_pairs(&mut builder, n);
        builder.set_objective(Sense::Minimize, centred_objective(&pairs, random), 0.0);
        self.0.add_rows(&mut builder, products.map(|(i, k)| [pairs[i][0], pairs[k][1]]), random);
        built(builder)
    }
}

/// Σ q (xᵢ − ½)(yₖ − ½) without its constant, q uniform on [−1, 1]. McCormick is at its weakest in the centre.
fn centred_objective(pairs: &[[VarId; 2]], random: &mut Random) -> Quadratic {
    let mut objective = Quadratic::default();
    for &[x, _] in pairs {
        for &[_, y] in pairs {
            let q = random.between(-1.0, 1.0);
            objective.add_product(q, x, y).add_linear(-q / 2.0, x).add_linear(-q / 2.0, y);
        }
    }
    objective
}
