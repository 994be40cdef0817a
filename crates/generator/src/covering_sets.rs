//! Single covering rows, as the papers study them.

use bicut_basics::parameters::{Admits, Parameter};
use bicut_basics::random::Random;
use bicut_model::{Interval, Model, ModelBuilder, Quadratic, Sense};
use serde::Deserialize;

use crate::recipe::{Recipe, built};
use crate::sparse_rows;

fn pairs() -> Parameter {
    Parameter::required("n", Admits::Integers(1, 100_000), "pairs of variables")
}

fn with_one_row(mut builder: ModelBuilder, cost: Quadratic, row: Quadratic, demand: f64) -> Model {
    builder.set_objective(Sense::Minimize, cost, 0.0);
    builder.add_row("cover", row, Interval::at_least(demand));
    built(builder)
}

#[derive(Deserialize)]
pub struct BilinearCovering {
    n: usize,
}

impl Recipe for BilinearCovering {
    const NAME: &str = "bilinear-covering";
    const ABOUT: &str = "one row with linear terms on a random box (Tawarmalani, Richard and Chung, section 4)";

    fn parameters() -> Vec<Parameter> {
        vec![pairs()]
    }

    fn row_length(&self) -> f64 {
        self.n as f64
    }

    fn draw(&self, random: &mut Random) -> Model {
        let (mut builder, mut cost, mut row) = (ModelBuilder::default(), Quadratic::default(), Quadratic::default());
        // What is drawn is r′, the demand that is left at the lower corner.
        let mut demand = random.between(1.0, 200.0 * self.n as f64);
        for i in 0..self.n {
            let [a, b, c] = [1.0, 0.0, 0.0].map(|least| random.between(least, 10.0));
            let [(x, low_x), (y, low_y)] = ["x", "y"].map(|letter| {
                let lower = random.between(0.0, 10.0);
                (
                    builder
                        .add_variable(format!("{letter}{i}"), Interval::new(lower, lower + random.between(1.0, 10.0))),
                    lower,
                )
            });
            cost.add_linear(1.0, x).add_linear(1.0, y);
            row.add_product(a, x, y).add_linear(b, x).add_linear(c, y);
            demand += a * low_x * low_y + b * low_x + c * low_y;
        }
        with_one_row(builder, cost, row, demand)
    }
}

#[derive(Deserialize)]
pub struct MinimalCover {
    n: usize,
}

impl Recipe for MinimalCover {
    const NAME: &str = "minimal-cover";
    const ABOUT: &str = "one row on the unit box whose coefficients are a minimal cover of its right-hand side";

    fn parameters() -> Vec<Parameter> {
        vec![pairs()]
    }

    fn row_length(&self) -> f64 {
        self.n as f64
    }

    fn draw(&self, random: &mut Random) -> Model {
        let (mut builder, mut cost, mut row) = (ModelBuilder::default(), Quadratic::default(), Quadratic::default());
        let (mut sum, mut smallest) = (0.0, 1f64);
        for [x, y] in sparse_rows::add_pairs(&mut builder, self.n) {
            let a = random.between(0.1, 1.0);
            cost.add_linear(random.unit(), x).add_linear(random.unit(), y);
            row.add_product(a, x, y);
            (sum, smallest) = (sum + a, smallest.min(a));
        }
        with_one_row(builder, cost, row, sum - smallest * random.between(0.01, 1.0))
    }
}

#[derive(Deserialize)]
pub struct PolynomialCovering {
    n: usize,
    monomials: usize,
    linear: f64,
}

impl Recipe for PolynomialCovering {
    const NAME: &str = "polynomial-covering";
    const ABOUT: &str = "one row of monomials in pairs of variables (Tawarmalani, Richard and Chung, Theorem 3.3)";

    fn parameters() -> Vec<Parameter> {
        vec![
            pairs(),
            Parameter::new(
                "monomials",
                1,
                Admits::Integers(1, 4),
                "distinct monomials for each pair, from xy, x²y, xy² and x²y²",
            ),
            Parameter::new("linear", 0.0, Admits::Reals(0.0, 10.0), "the largest b of the terms −b·z"),
        ]
    }

    fn row_length(&self) -> f64 {
        self.n as f64 * self.monomials as f64
    }

    fn draw(&self, random: &mut Random) -> Model {
        let (mut builder, mut cost, mut row) = (ModelBuilder::default(), Quadratic::default(), Quadratic::default());
        for i in 0..self.n {
            let [x, y] =
                ["x", "y"].map(|letter| builder.add_variable(format!("{letter}{i}"), Interval::new(0.0, 20.0)));
            let mut unused = vec![vec![x, y], vec![x, x, y], vec![x, y, y], vec![x, x, y, y]];
            for _ in 0..self.monomials {
                let factors = unused.remove(random.below(unused.len()));
                builder.add_monomial(&mut row, random.between(1.5, 5.0), &factors);
            }
            for variable in [x, y] {
                cost.add_linear(random.between(1.0, 5.0), variable);
                row.add_linear(-random.between(0.0, self.linear), variable);
            }
        }
        with_one_row(builder, cost, row, random.between(10.0, 100.0))
    }
}
