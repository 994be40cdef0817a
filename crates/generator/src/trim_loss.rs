//! Cutting rolls into products with a few patterns, in the bilinear form (14) of Tawarmalani, Richard and Chung.

use bicut_basics::parameters::{Admits, Parameter};
use bicut_basics::random::Random;
use bicut_model::{Interval, Model, ModelBuilder, Quadratic, Sense};
use serde::Deserialize;

use crate::recipe::{Recipe, Unsuitable, built};

/// Any two products fit a roll, so half as many patterns as products can meet all orders.
const ROLL_WIDTH: f64 = 2000.0;
const PRODUCT_WIDTHS: (f64, f64) = (300.0, 900.0);
const MAX_PIECES: f64 = 5.0;
const ORDERS: (f64, f64) = (5.0, 25.0);
const SETUP_COST: f64 = 0.1;

#[derive(Deserialize)]
pub struct TrimLoss {
    products: usize,
    patterns: usize,
    rolls: Rolls,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Rolls {
    Whole,
    Continuous,
}

impl Recipe for TrimLoss {
    const NAME: &str = "trim-loss";
    const ABOUT: &str = "the fewest rolls that meet all orders, with patterns to be chosen";

    fn parameters() -> Vec<Parameter> {
        vec![
            Parameter::required("products", Admits::Integers(1, 500), "widths that are ordered"),
            Parameter::required("patterns", Admits::Integers(1, 500), "cutting patterns, at least half as many"),
            Parameter::new("rolls", "whole", Admits::Words(&["whole", "continuous"]), "how often a pattern can be run"),
        ]
    }

    fn check(&self) -> Result<(), Unsuitable> {
        let enough = 2 * self.patterns >= self.products;
        enough.then_some(()).ok_or(Unsuitable("can be infeasible; give half as many patterns as products, or more"))
    }

    fn row_length(&self) -> f64 {
        self.patterns as f64
    }

    fn draw(&self, random: &mut Random) -> Model {
        let mut whole = |(from, to)| random.between(from, to).round();
        let products: Vec<(f64, f64)> = (0..self.products).map(|_| (whole(PRODUCT_WIDTHS), whole(ORDERS))).collect();
        let most_rolls = products.iter().map(|product| product.1).fold(0.0, f64::max);
        let (mut builder, mut cost, mut last) = (ModelBuilder::default(), Quadratic::default(), None);
        let mut orders = vec![Quadratic::default(); products.len()];
        for j in 0..self.patterns {
            let mut add = |name: String, most: f64, integer: bool| {
                let id = builder.add_variable(name, Interval::new(0.0, most));
                builder.variable_mut(id).integer = integer;
                id
            };
            let (used, rolls) =
                (add(format!("used{j}"), 1.0, true), add(format!("rolls{j}"), most_rolls, self.rolls == Rolls::Whole));
            cost.add_linear(SETUP_COST * (j + 1) as f64, used).add_linear(1.0, rolls);
            let [mut width, mut knives, mut setup, mut order] = [(); 4].map(|()| Quadratic::default());
            for (i, &(own_width, _)) in products.iter().enumerate() {
                let pieces = add(format!("pieces{i}_{j}"), (ROLL_WIDTH / own_width).floor().min(MAX_PIECES), true);
                width.add_linear(own_width, pieces);
                knives.add_linear(1.0, pieces);
                orders[i].add_product(1.0, rolls, pieces);
            }
            width.add_linear(-ROLL_WIDTH, used);
            knives.add_linear(-MAX_PIECES, used);
            setup.add_linear(1.0, rolls).add_linear(-most_rolls, used);
            // Patterns are sorted by their rolls, which removes symmetric copies.
            last.replace(rolls).inspect(|&earlier| _ = order.add_linear(1.0, rolls).add_linear(-1.0, earlier));
            let rows = [("width", width), ("knives", knives), ("setup", setup), ("sorted", order)];
            for (name, terms) in rows.into_iter().take(if j == 0 { 3 } else { 4 }) {
                builder.add_row(format!("{name}{j}"), terms, Interval::at_most(0.0));
            }
        }
        for (i, (terms, (_, order))) in orders.into_iter().zip(products).enumerate() {
            builder.add_row(format!("order{i}"), terms, Interval::at_least(order));
        }
        builder.set_objective(Sense::Minimize, cost, 0.0);
        built(builder)
    }
}
