//! The separator's own copy of the LP, which finds more extreme points to cut at.

use std::time::Instant;

use bicut_basics::random::Random;
use bicut_lp::{LpStatus, ScaledLp};
use bicut_model::{Domain, Model, Point};
use bicut_relaxation::{Handlers, Layout, Needs};
use bicut_separation::Cut;

/// A near-optimal point is the optimum after each cost has moved by up to this share of the mean cost.
const PERTURBATION: f64 = 0.2;

pub struct OwnLp {
    layout: Layout,
    lp: ScaledLp,
}

impl OwnLp {
    pub fn new(model: &Model, domain: &Domain) -> Self {
        let (layout, rows) = Handlers::new(model).mccormick(domain, Needs::Factors);
        let mut lp = ScaledLp::new(&layout.columns);
        lp.add_rows(&rows);
        Self { layout, lp }
    }

    pub fn add(&mut self, cut: &Cut, point: &Point) {
        self.lp.add_rows([&self.layout.tangent_row(cut, point)]);
    }

    pub fn optimum(&mut self, deadline: Instant) -> Option<Point> {
        self.solve(self.layout.columns.iter().map(|column| column.cost).collect(), deadline)
    }

    pub fn near_optimum(&mut self, random: &mut Random, deadline: Instant) -> Option<Point> {
        let columns = &self.layout.columns;
        let width = |index: usize| Some(columns[index].bounds.width()).filter(|width| width.is_normal());
        let effects = (0..columns.len()).filter_map(|index| Some(columns[index].cost.abs() * width(index)?));
        let size = PERTURBATION * effects.sum::<f64>() / columns.len() as f64;
        let moved =
            |index: usize| columns[index].cost + width(index).map_or(0.0, |width| random.between(-size, size) / width);
        let costs = (0..columns.len()).map(moved).collect();
        self.solve(costs, deadline)
    }

    fn solve(&mut self, costs: Vec<f64>, deadline: Instant) -> Option<Point> {
        self.lp.set_costs(&costs);
        (self.lp.solve(deadline) == LpStatus::Optimal).then(|| self.layout.point(&self.lp.values))
    }
}
