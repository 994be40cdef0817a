//! Local search for models of product-only pairs: minimise the concave Σ f(w) over A w ≥ d.
//!
//! A descent solves the LP in w with the slopes of f at the current point until nothing changes.
//! Restarts shake the slopes of the best point so far.

use std::time::Instant;

use bicut_basics::random::Random;
use bicut_basics::tolerance::TIGHT_FEASIBILITY;
use bicut_lp::{LpStatus, MAX_OWN_KERNEL, ScaledLp};
use bicut_model::{FeasiblePoint, Interval, Model, PairCost, Point};
use bicut_relaxation::{Affine, Column, LinearRow, Scaling};

/// The slope of f is infinite at zero. It is taken no nearer to zero than this.
const SMALLEST_PRODUCT: f64 = 1e-4;
/// A descent starts with gentler slopes, so that a product at zero can come back.
const SMALLEST_START: f64 = 0.05;
/// A restart shakes a share of the slopes between these two.
const SHAKEN_SHARE: (f64, f64) = (0.04, 0.36);
const MAX_STEPS: usize = 30;

pub struct Descent<'m> {
    model: &'m Model,
    costs: Vec<PairCost>,
    /// The objective's own coefficients of the products.
    product_costs: Vec<f64>,
    lp: ScaledLp,
    deadline: Instant,
}

struct Vertex {
    products: Vec<f64>,
    cost: f64,
}

impl<'m> Descent<'m> {
    /// The search, if the model is of that kind.
    pub fn new(model: &'m Model, deadline: Instant) -> Option<Self> {
        let costs = model.only_pair_costs()?;
        let mut product_costs = vec![0.0; costs.len()];
        model.cost().products.iter().for_each(|&(id, cost)| product_costs[id.index()] = cost);
        let column = |(pair, own): (&PairCost, &f64)| Column {
            cost: pair.x + pair.y + own,
            bounds: Interval::UNIT,
            needed_bounds: Interval::UNIT,
        };
        let columns: Vec<Column> = costs.iter().zip(&product_costs).map(column).collect();
        let rows = model.rows().iter().map(|row| {
            let mut sum = Affine::default();
            row.expression.products.iter().for_each(|&(id, a)| sum.add(id.index(), a));
            sum.within(row.bounds, &columns)
        });
        let mut lp = match model.rows().len().min(columns.len()) <= MAX_OWN_KERNEL {
            true => ScaledLp::own(&columns, Scaling::of_box::<LinearRow>(&columns, &[])),
            false => ScaledLp::new(&columns),
        };
        lp.set_feasibility_tolerance(TIGHT_FEASIBILITY);
        lp.add_rows(&rows.collect::<Vec<_>>());
        Some(Self { model, costs, product_costs, lp, deadline })
    }

    pub fn search(
        &mut self,
        start: Option<&Point>,
        known: Option<&FeasiblePoint>,
        restarts: usize,
        random: &mut Random,
    ) -> Option<FeasiblePoint> {
        let guide = match start {
            Some(point) => point.products.clone(),
            None => self.solve(self.costs.iter().map(|pair| pair.x + pair.y).collect())?.products,
        };
        let mut best = self.descend(self.slopes(&guide, SMALLEST_START))?;
        if let Some(known) =
            known.map(|known| self.vertex(&known.point().products)).filter(|known| known.cost < best.cost)
        {
            best = known;
        }
        for _ in 0..restarts {
            let share = random.between(SHAKEN_SHARE.0, SHAKEN_SHARE.1);
            let mut slopes = self.slopes(&best.products, SMALLEST_START);
            for (index, slope) in slopes.iter_mut().enumerate() {
                if random.chance(share) {
                    let w = if random.chance(0.5) { guide[index] } else { random.unit() };
                    *slope = self.costs[index].slope(w.max(SMALLEST_START)) * random.between(0.5, 1.5);
                }
            }
            let Some(found) = self.descend(slopes) else { break };
            if found.cost < best.cost {
                best = found;
            }
        }
        self.point(&best.products)
    }

    pub fn work(&self) -> u64 {
        self.lp.effort
    }

    fn slopes(&self, products: &[f64], floor: f64) -> Vec<f64> {
        self.costs.iter().zip(products).map(|(pair, w)| pair.slope(w.max(floor))).collect()
    }

    fn descend(&mut self, slopes: Vec<f64>) -> Option<Vertex> {
        let mut vertex = self.solve(slopes)?;
        for _ in 0..MAX_STEPS {
            match self.solve(self.slopes(&vertex.products, SMALLEST_PRODUCT)) {
                Some(next) if next.cost < vertex.cost - 1e-9 * vertex.cost.abs() => vertex = next,
                _ => break,
            }
        }
        Some(vertex)
    }

    fn solve(&mut self, mut slopes: Vec<f64>) -> Option<Vertex> {
        slopes.iter_mut().zip(&self.product_costs).for_each(|(slope, own)| *slope += own);
        self.lp.set_costs(&slopes);
        (self.lp.solve(self.deadline) == LpStatus::Optimal).then(|| self.vertex(&self.lp.values))
    }

    fn vertex(&self, products: &[f64]) -> Vertex {
        // Noise of 1e-15 in a product would cost its square root.
        let products: Vec<f64> = products.iter().map(|&w| if w < 1e-12 { 0.0 } else { w.min(1.0) }).collect();
        let costs =
            products.iter().zip(&self.costs).zip(&self.product_costs).map(|((&w, pair), own)| pair.least(w) + own * w);
        Vertex { cost: costs.sum(), products }
    }

    fn point(&self, products: &[f64]) -> Option<FeasiblePoint> {
        let variables = self.model.variables();
        let mut values: Vec<f64> = variables.iter().map(|variable| variable.bounds.lower).collect();
        for &(id, _) in self.model.cost().linear.iter().filter(|term| term.1 < 0.0) {
            values[id.index()] = variables[id.index()].bounds.upper;
        }
        for ((&(x, y), pair), &w) in self.model.products().iter().zip(&self.costs).zip(products) {
            (values[x.index()], values[y.index()]) = pair.factors(w);
        }
        crate::polish(self.model, values, self.deadline)
    }
}
