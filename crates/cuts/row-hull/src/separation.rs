//! Column generation: prices that separate a target from the hull of Σ activity ≥ demand.

use std::time::Instant;

use bicut_basics::clock::has_passed;
use bicut_basics::tolerance::CUT_VIOLATION;
use bicut_row_oracle::Knapsack;

use crate::item::{Item, Shape, Vector};
use crate::master::Master;

/// The search stops at a cut that is this deep, as a share of the deepest there can be.
const GOOD_ENOUGH: f64 = 0.9;
/// A shallower cut is not worth a row of the LP.
const MIN_DEPTH: f64 = 10.0 * CUT_VIOLATION;
/// A point must be this much cheaper than the known ones, or it may be one of them.
const MIN_IMPROVEMENT: f64 = 5e-8;
/// The most calls of the oracle for one cut, for each coordinate.
const CALLS_PER_COORDINATE: usize = 10;
/// The work of one such call, and of the master problem for each entry of its basis.
const WORK_OF_A_CALL: u64 = 1500;
const WORK_OF_AN_ENTRY: usize = 8;

/// Σ prices · coordinates ≥ rhs.
pub struct Inequality {
    pub prices: Vec<Vector>,
    pub rhs: f64,
}

/// What is reused from row to row.
pub struct Workspace {
    master: Master,
    knapsack: Knapsack,
    oracle_nodes: usize,
    /// One long row can take seconds, so the search for its cut ends here too.
    pub deadline: Option<Instant>,
    /// The work since it was last taken.
    pub work: u64,
}

impl Workspace {
    pub fn new(oracle_nodes: usize) -> Self {
        Self { master: Master::default(), knapsack: Knapsack::default(), oracle_nodes, deadline: None, work: 0 }
    }

    /// A valid inequality that the target violates, if one is found. `points` holds points of the
    /// row, one after another: first those to start from, and at the end those worth keeping.
    pub fn separate(
        &mut self,
        items: &[Item],
        demand: f64,
        target: &[Vector],
        points: &mut Vec<Vector>,
    ) -> Option<Inequality> {
        let layout: Vec<(usize, usize)> = items
            .iter()
            .enumerate()
            .flat_map(|(index, item)| (0..item.width()).map(move |axis| (index, axis)))
            .collect();
        self.master.reset(
            layout.iter().map(|&(index, axis)| (target[index][axis], direction(&items[index], axis, &target[index]))),
        );
        points.extend(items.iter().map(Item::top));
        for point in points.chunks_exact(items.len()) {
            self.master.add_point(layout.iter().map(|&(index, axis)| point[index][axis]));
        }
        let mut prices = vec![[0.0; 4]; items.len()];
        let (mut best, mut depth) = (None, MIN_DEPTH);
        for _ in 0..CALLS_PER_COORDINATE * layout.len() {
            let Some(distance) = self.master.solve().filter(|&distance| GOOD_ENOUGH * distance > depth) else { break };
            layout.iter().zip(self.master.prices()).for_each(|(&(index, axis), price)| prices[index][axis] = price);
            let at_target: f64 = prices.iter().zip(target).map(|(prices, at)| dot(prices, at)).sum();
            let known = points.len();
            self.work += WORK_OF_A_CALL + (layout.len().pow(2) * (WORK_OF_AN_ENTRY + layout.len() / 8)) as u64;
            let rhs = self.cheapest(items, demand, &prices, at_target + distance - MIN_IMPROVEMENT, points);
            if rhs - at_target > depth {
                (best, depth) = (Some(Inequality { prices: prices.clone(), rhs }), rhs - at_target);
            }
            if points.len() == known || depth >= GOOD_ENOUGH * distance || self.deadline.is_some_and(has_passed) {
                break;
            }
            self.master.add_point(layout.iter().map(|&(index, axis)| points[known + index][axis]));
        }
        *points =
            self.master.used_points().flat_map(|used| &points[used * items.len()..][..items.len()]).copied().collect();
        best
    }

    /// A lower bound on the price of every point of the row. A point below `cutoff` is appended to `points`.
    fn cheapest(
        &mut self,
        items: &[Item],
        demand: f64,
        prices: &[Vector],
        cutoff: f64,
        points: &mut Vec<Vector>,
    ) -> f64 {
        self.knapsack.clear();
        for (item, prices) in items.iter().zip(prices) {
            self.knapsack.add_item(item.corners().map(|(activity, coordinates)| (activity, dot(prices, &coordinates))));
        }
        let between = |index: usize, level| items[index].cheapest_at(&prices[index], level);
        let minimum = self.knapsack.minimise(demand, cutoff, self.oracle_nodes, |index, level| {
            between(index, level).map_or(f64::INFINITY, |found| found.0)
        });
        if let Some(choice) = minimum.best {
            points.extend(items.iter().zip(&choice.corners).enumerate().map(|(index, (item, &corner))| {
                let fractional = choice
                    .fractional
                    .filter(|fractional| fractional.0 == index)
                    .and_then(|(_, level)| between(index, level));
                fractional.or_else(|| item.corners().nth(corner)).map_or_else(|| item.top(), |found| found.1)
            }));
        }
        minimum.bound
    }
}

/// How far a coordinate moves as the target is raised, which decides the cut that is found. A pair
/// moves towards the inside of its range: z most of the way to one, s by about its largest useful value.
fn direction(item: &Item, axis: usize, target: &Vector) -> f64 {
    match (&item.shape, axis) {
        (Shape::Pair(_), 0) => 1.0 - 0.7 * target[0],
        (Shape::Pair(_), _) => 0.3,
        _ => 1.0,
    }
}

fn dot(a: &Vector, b: &Vector) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
