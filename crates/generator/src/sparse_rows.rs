//! The recipe of Gu, Dey and Richard (Solving sparse separable bilinear programs using lifted
//! bilinear cover inequalities, section 4.1), over any list of products.

use bicut_basics::parameters::{Admits, Parameter};
use bicut_basics::random::Random;
use bicut_model::{Interval, ModelBuilder, Quadratic, Sense, VarId};
use serde::Deserialize;

use crate::recipe::Unsuitable;

/// One number is drawn for each row and product.
const MAX_DRAWS: f64 = 1e9;
const MAX_EXPECTED_TERMS: f64 = 5e6;

/// The values of [`parameters`].
#[derive(Deserialize)]
pub struct SparseRows {
    m: usize,
    pub n: usize,
    pub density: f64,
    #[serde(default)]
    signs: Signs,
}

#[derive(Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Signs {
    #[default]
    NonNegative,
    Mixed,
}

pub fn parameters() -> Vec<Parameter> {
    vec![
        Parameter::required("m", Admits::Integers(1, 100_000), "rows"),
        Parameter::required("n", Admits::Integers(1, 100_000), "variables in each of x and y"),
        Parameter::required("density", Admits::Positive(1.0), "the probability p that a product occurs in a row"),
        Parameter::new(
            "signs",
            "non-negative",
            Admits::Words(&["non-negative", "mixed"]),
            "coefficients from [0, 1] or from [-1, 1]",
        ),
    ]
}

/// Refuses `m` rows that each have some of these products.
pub fn check_size(m: usize, density: f64, products: f64) -> Result<(), Unsuitable> {
    let draws = m as f64 * products;
    if draws > MAX_DRAWS || draws * density > MAX_EXPECTED_TERMS {
        return Err(Unsuitable(
            "is too large: rows times products may be 1e9, and the expected terms 5e6; lower m, n or density",
        ));
    }
    Ok(())
}

/// Adds x₀, y₀, x₁, y₁, … in [0, 1].
pub fn add_pairs(builder: &mut ModelBuilder, count: usize) -> Vec<[VarId; 2]> {
    (0..count).map(|i| ["x", "y"].map(|letter| builder.add_variable(format!("{letter}{i}"), Interval::UNIT))).collect()
}

/// As `add_pairs`, with an objective that gives each variable a cost from [0, 1].
pub fn add_priced_pairs(builder: &mut ModelBuilder, count: usize, random: &mut Random) -> Vec<[VarId; 2]> {
    let (pairs, mut cost) = (add_pairs(builder, count), Quadratic::default());
    for &variable in pairs.as_flattened() {
        cost.add_linear(random.unit(), variable);
    }
    builder.set_objective(Sense::Minimize, cost, 0.0);
    pairs
}

impl SparseRows {
    pub fn check(&self, products: f64) -> Result<(), Unsuitable> {
        check_size(self.m, self.density, products)
    }

    /// Adds rows Σ a x y ≥ d that the point of all ones satisfies. A row that comes out empty is dropped.
    pub fn add_rows(
        &self,
        builder: &mut ModelBuilder,
        products: impl Iterator<Item = impl AsRef<[VarId]>> + Clone,
        random: &mut Random,
    ) {
        let lowest = if self.signs == Signs::Mixed { -1.0 } else { 0.0 };
        for j in 0..self.m {
            let (mut terms, mut sum, mut empty) = (Quadratic::default(), 0.0, true);
            for factors in products.clone() {
                if random.chance(self.density) {
                    let coefficient = random.between(lowest, 1.0);
                    builder.add_monomial(&mut terms, coefficient, factors.as_ref());
                    (sum, empty) = (sum + coefficient, false);
                }
            }
            let ratio = if sum > 0.0 { random.unit() } else { random.between(1.0, 2.0) };
            if !empty {
                builder.add_row(format!("r{j}"), terms, Interval::at_least(ratio * sum));
            }
        }
    }
}
