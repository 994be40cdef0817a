//! Covering rows with binary x: as products, and as flows with fixed charges.

use bicut_basics::parameters::Parameter;
use bicut_basics::random::Random;
use bicut_model::{Interval, Model, ModelBuilder, Quadratic};
use serde::Deserialize;

use crate::recipe::{Recipe, Unsuitable, built};
use crate::sparse_rows::{self, SparseRows};

pub type BinaryCovering = FixedCharge<false>;
pub type FixedChargeFlow = FixedCharge<true>;

/// The recipe of `sparse-separable` with non-negative coefficients, in one of two forms.
#[derive(Deserialize)]
pub struct FixedCharge<const FLOWS: bool>(SparseRows);

impl<const FLOWS: bool> Recipe for FixedCharge<FLOWS> {
    const NAME: &str = if FLOWS { "fixed-charge-flow" } else { "binary-covering" };
    const ABOUT: &str = match FLOWS {
        false => "rows Σ a x y ≥ d with binary x (Chung, Richard and Tawarmalani's set B)",
        true => "rows Σ a y ≥ d with y ≤ x and binary x (their set F)",
    };

    fn parameters() -> Vec<Parameter> {
        sparse_rows::parameters().into_iter().filter(|parameter| parameter.name != "signs").collect()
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
        pairs.iter().for_each(|&[x, _]| builder.variable_mut(x).integer = true);
        let terms = pairs.iter().map(|pair| if FLOWS { &pair[1..] } else { &pair[..] });
        self.0.add_rows(&mut builder, terms, random);
        for (i, &[x, y]) in pairs.iter().enumerate().filter(|_| FLOWS) {
            let mut charge = Quadratic::default();
            charge.add_linear(1.0, y).add_linear(-1.0, x);
            builder.add_row(format!("charge{i}"), charge, Interval::at_most(0.0));
        }
        built(builder)
    }
}
