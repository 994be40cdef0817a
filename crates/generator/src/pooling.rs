//! Pooling problems: inputs are mixed in pools, and the pools are blended into outputs of limited quality.
//! The variables are the share q of each input in each pool, and the flow y from each pool to each output.

use bicut_basics::parameters::{Admits, Parameter};
use bicut_basics::random::Random;
use bicut_model::{Interval, Model, ModelBuilder, Quadratic, Sense, VarId};
use serde::Deserialize;

use crate::recipe::{Recipe, built};

#[derive(Deserialize)]
pub struct Pooling {
    inputs: usize,
    pools: usize,
    outputs: usize,
    qualities: usize,
    formulation: Formulation,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Formulation {
    Q,
    Pq,
}

impl Recipe for Pooling {
    const NAME: &str = "pooling";
    const ABOUT: &str = "every input feeds every pool and every pool every output; purer inputs cost more, and stricter outputs pay more";

    fn parameters() -> Vec<Parameter> {
        let count = |name, least, about| Parameter::required(name, Admits::Integers(least, 30), about);
        vec![
            count("inputs", 2, "raw materials"),
            count("pools", 1, "tanks in which they mix"),
            count("outputs", 1, "products"),
            Parameter::new("qualities", 2, Admits::Integers(1, 30), "impurities, each limited in every output"),
            Parameter::new(
                "formulation",
                "pq",
                Admits::Words(&["q", "pq"]),
                "pq adds the products of each pool's rows with its flows and shares",
            ),
        ]
    }

    fn row_length(&self) -> f64 {
        self.inputs as f64 * self.pools as f64
    }

    fn draw(&self, random: &mut Random) -> Model {
        let mut sites = |count: usize, levels: [f64; 2], margin: f64| -> Vec<Site> {
            (0..count).map(|_| Site::draw(self.qualities, levels, margin, random)).collect()
        };
        let (inputs, outputs) = (sites(self.inputs, [0.0, 1.0], 0.0), sites(self.outputs, [0.3, 0.7], 3.0));
        let mut builder = ModelBuilder::default();
        let pools: Vec<Pool> = (0..self.pools).map(|l| Pool::add(&mut builder, l, self, &outputs, random)).collect();

        let mut cost = Quadratic::default();
        for (j, output) in outputs.iter().enumerate() {
            let mut delivered = Quadratic::default();
            for pool in &pools {
                delivered.add_linear(1.0, pool.flows[j]);
                cost.add_linear(-output.price, pool.flows[j]);
            }
            builder.add_row(format!("demand{j}"), delivered, Interval::at_most(output.capacity));
            for (k, limit) in output.impurities.iter().enumerate() {
                let mut excess = Quadratic::default();
                for (pool, (i, input)) in
                    pools.iter().flat_map(|pool| inputs.iter().enumerate().map(move |input| (pool, input)))
                {
                    excess.add_product(input.impurities[k] - limit, pool.shares[i], pool.flows[j]);
                }
                builder.add_row(format!("quality{j}_{k}"), excess, Interval::at_most(0.0));
            }
        }
        for (i, input) in inputs.iter().enumerate() {
            let mut used = Quadratic::default();
            for (share, &flow) in pools.iter().flat_map(|pool| pool.flows.iter().map(|flow| (pool.shares[i], flow))) {
                used.add_product(1.0, share, flow);
                cost.add_product(input.price, share, flow);
            }
            builder.add_row(format!("supply{i}"), used, Interval::at_most(2.0 * input.capacity));
        }
        builder.set_objective(Sense::Minimize, cost, 0.0);
        built(builder)
    }
}

/// An input with its impurities, or an output with its limits on them.
struct Site {
    impurities: Vec<f64>,
    price: f64,
    capacity: f64,
}

impl Site {
    fn draw(qualities: usize, [low, high]: [f64; 2], margin: f64, random: &mut Random) -> Self {
        let impurities: Vec<f64> = (0..qualities).map(|_| random.between(low, high)).collect();
        let purity = 1.0 - impurities.iter().sum::<f64>() / qualities as f64;
        Self { impurities, price: 10.0 * purity + margin + random.unit(), capacity: random.between(50.0, 150.0) }
    }
}

struct Pool {
    shares: Vec<VarId>,
    flows: Vec<VarId>,
}

impl Pool {
    /// Adds a pool's variables, and the rows that concern it alone.
    fn add(builder: &mut ModelBuilder, l: usize, class: &Pooling, outputs: &[Site], random: &mut Random) -> Self {
        let capacity =
            random.between(0.6, 1.2) * outputs.iter().map(|output| output.capacity).sum::<f64>() / class.pools as f64;
        let shares: Vec<VarId> =
            (0..class.inputs).map(|i| builder.add_variable(format!("q{i}_{l}"), Interval::UNIT)).collect();
        let flow = |(j, output): (usize, &Site)| {
            builder.add_variable(format!("y{l}_{j}"), Interval::new(0.0, output.capacity.min(capacity)))
        };
        let flows: Vec<VarId> = outputs.iter().enumerate().map(flow).collect();
        for (name, summed, others, bounds) in
            [("mix", &shares, &flows, Interval::point(1.0)), ("capacity", &flows, &shares, Interval::at_most(capacity))]
        {
            let mut sum = Quadratic::default();
            summed.iter().for_each(|&variable| _ = sum.add_linear(1.0, variable));
            builder.add_row(format!("{name}{l}"), sum, bounds);
            for (index, &other) in others.iter().enumerate().filter(|_| class.formulation == Formulation::Pq) {
                let mut multiplied = Quadratic::default();
                summed.iter().for_each(|&variable| _ = multiplied.add_product(1.0, variable, other));
                multiplied.add_linear(-bounds.upper, other);
                builder.add_row(
                    format!("{name}{l}_{index}"),
                    multiplied,
                    Interval::new(bounds.lower - bounds.upper, 0.0),
                );
            }
        }
        Self { shares, flows }
    }
}
