//! The best point, and the heuristics that improve it.

use std::time::Instant;

use bicut_basics::random::Random;
use bicut_basics::tolerance::{ABSOLUTE_GAP, TIGHT_FEASIBILITY};
use bicut_model::{Domain, FeasiblePoint, Model, PairCost, Point};

use crate::{LocalSearch, cheaper};

/// Local search gets this share of the tree's simplex work, after a first allowance.
const WORK_SHARE: f64 = 0.1;
const FIRST_RESTARTS: usize = 10;
/// Nodes are pruned a little inside the gap, so that it is met however it is divided.
const GAP_USED: f64 = 0.98;

pub struct Incumbent<'m> {
    model: &'m Model,
    pair_costs: Vec<Option<PairCost>>,
    gap: f64,
    search: LocalSearch<'m>,
    random: Random,
    /// The tree's work when the point last improved.
    improved_at: usize,
    pub best: Option<FeasiblePoint>,
}

impl<'m> Incumbent<'m> {
    pub fn new(model: &'m Model, domain: &'m Domain, gap: f64, seed: u64, deadline: Instant) -> Self {
        let (search, random) = (LocalSearch::new(model, domain, deadline), Random::new(seed, "tree heuristics"));
        Self { model, pair_costs: model.pair_costs(), gap, search, random, improved_at: 0, best: None }
    }

    /// A node whose bound reaches this cannot improve the point by more than the gap.
    pub fn cutoff(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| {
            best.cost() - GAP_USED * (self.gap / (1.0 + self.gap) * best.cost().abs()).max(ABSOLUTE_GAP)
        })
    }

    /// Tries a relaxation's point as it is, with integers rounded and product-only pairs at their
    /// cheapest, and descends from it if it is an improvement or if local search is owed work.
    pub fn offer(&mut self, point: &Point, tree_work: usize) {
        let values = self.model.variables().iter().zip(&point.variables);
        let mut values: Vec<f64> = values
            .map(|(variable, &value)| {
                variable.bounds.nearest(if variable.integer { value.round() + 0.0 } else { value })
            })
            .collect();
        for ((&(x, y), cost), &w) in self.model.products().iter().zip(&self.pair_costs).zip(&point.products) {
            if let Some(cost) = cost {
                (values[x.index()], values[y.index()]) = cost.factors(if w < 1e-12 { 0.0 } else { w });
            }
        }
        let before = self.best.as_ref().map(FeasiblePoint::cost);
        let improves =
            |point: &FeasiblePoint| before.is_none_or(|cost| point.cost() < cost - TIGHT_FEASIBILITY * cost.abs());
        let as_it_is = self.model.check(values).ok().filter(improves);
        // The longer the point has stood, the less likely it is to fall.
        let share = WORK_SHARE * (0.2 + 0.8 * (self.improved_at + 20_000) as f64 / (tree_work + 20_000) as f64).sqrt();
        if as_it_is.is_none() && self.search.work() as f64 > share * tree_work as f64 {
            return;
        }
        let restarts = if self.search.work() == 0 {
            FIRST_RESTARTS
        } else {
            usize::from(as_it_is.is_none() && self.random.chance(0.5))
        };
        let found = self.search.search(Some(point), self.best.as_ref(), restarts, &mut self.random).filter(improves);
        if let Some(better) = cheaper(found, as_it_is) {
            (self.best, self.improved_at) = (Some(better), tree_work.max(self.improved_at));
        }
    }
}
