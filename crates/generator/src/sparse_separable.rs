//! The instances of Gu, Dey and Richard's computational study.

use bicut_basics::parameters::Parameter;
use bicut_basics::random::Random;
use bicut_model::{Model, ModelBuilder};
use serde::Deserialize;

use crate::recipe::{Recipe, Unsuitable, built};
use crate::sparse_rows::{self, SparseRows};

#[derive(Deserialize)]
pub struct SparseSeparable(SparseRows);

impl Recipe for SparseSeparable {
    const NAME: &str = "sparse-separable";
    const ABOUT: &str = "rows over the products x_i y_i (Gu, Dey and Richard, section 4.1)";

    fn parameters() -> Vec<Parameter> {
        sparse_rows::parameters()
    }

    fn check(&self) -> Result<(), Unsuitable> {
        self.0.check(self.0.n as f64)
    }

    fn row_length(&self) -> f64 {
        self.0.n as f64 * self.0.density
    }

    fn draw(&self, random: &mut Random) -> Model {
        let mut builder = ModelBuilder::default();
        let pairs = sparse_rows::add_priced_pairs(&mut builder, self.0.n, random);
        self.0.add_rows(&mut builder, pairs.iter(), random);
        built(builder)
    }
}
