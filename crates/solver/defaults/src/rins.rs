//! The box where the best solution and a node's optimum agree. Without a solution, it is that of the optimum's whole values.

use bicut_basics::parameters::{Admits, Parameter};
use bicut_basics::random::Random;
use bicut_basics::tolerance::FEASIBILITY;
use bicut_model::{Interval, VarId};
use bicut_plugins::{Heuristic, Neighbourhood, NodeView, Plugin, Searched, Setup};
use bicut_relaxation::Dimension;

/// The share of all work halves after this many searches in a row that failed.
const PATIENCE: f64 = 3.0;
/// One search may take this share of the work so far, so that no single one delays the tree much.
const SHARE_OF_ONE: f64 = 0.15;
/// Some of the agreeing values stay free. That share starts small, grows when a box is exhausted and shrinks when it
/// is not, which steers towards boxes that just fit their limits (as in Hendel, Adaptive large neighborhood search).
const FIRST_FREE_SHARE: f64 = 0.05;
const FREE_SHARE_GROWTH: f64 = 1.5;
const FREE_SHARE_DECAY: f64 = 0.7;
const FREE_SHARES: Interval = Interval { lower: 0.01, upper: 0.7 };

pub fn plugin() -> Plugin {
    let about = "searches where a node's optimum agrees with the best solution (Danna, Rothberg and Le Pape, Exploring \
                 relaxation induced neighborhoods to improve MIP solutions), or else is whole (Berthold, RENS)";
    let count = |name, default: i64, about| Parameter::new(name, default, Admits::Integers(1, 1_000_000_000), about);
    Plugin::heuristic("rins", about, |setup| Box::new(Rins::new(setup)))
        .parameter(Parameter::new(
            "rins_work_share",
            0.12,
            Admits::Reals(0.0, 1.0),
            "the share of all work that its searches may take; each one that fails lowers it",
        ))
        .parameter(count("rins_nodes", 300, "the most nodes of one search"))
        .parameter(count("rins_pause", 20, "the tree's nodes before the first search, and between two"))
}

struct Rins {
    /// The integers, or in a model without any, the ranges of the products. Those are fixed at their ends.
    dimensions: Vec<Dimension>,
    are_integers: bool,
    work_share: f64,
    node_limit: usize,
    pause: usize,
    random: Random,
    free_share: f64,
    failures: usize,
    work: u64,
    last_node: usize,
}

impl Rins {
    fn new(setup: &Setup<'_, '_>) -> Self {
        let integers = setup.model.variables().iter().enumerate().filter(|(_, variable)| variable.integer);
        let integers = Vec::from_iter(integers.map(|(index, _)| Dimension::Variable(VarId::new(index))));
        Self {
            are_integers: !integers.is_empty(),
            dimensions: if integers.is_empty() { setup.dimensions.to_vec() } else { integers },
            work_share: setup.settings.real("rins_work_share"),
            node_limit: setup.settings.count("rins_nodes"),
            pause: setup.settings.count("rins_pause"),
            random: Random::new(setup.seed, "neighbourhoods"),
            free_share: FIRST_FREE_SHARE,
            failures: 0,
            work: 0,
            last_node: 0,
        }
    }
}

impl Heuristic for Rins {
    fn neighbourhood(&mut self, node: &NodeView<'_>) -> Option<Neighbourhood> {
        let share = self.work_share / (1.0 + self.failures as f64 / PATIENCE);
        if node.tree.nodes < self.last_node + self.pause || self.work as f64 >= share * node.tree.work as f64 {
            return None;
        }
        self.last_node = node.tree.nodes;
        let target = node.tree.best.map_or(node.point, |best| best.point());
        let mut ranges = Vec::new();
        for &dimension in &self.dimensions {
            let (range, value) = (dimension.of(node.tree.root), dimension.at(node.point));
            let end = if value - range.lower < range.upper - value { range.lower } else { range.upper };
            let fixed = if self.are_integers { range.nearest(value.round()) } else { end };
            let agrees = [value, dimension.at(target)].iter().all(|value| (value - fixed).abs() < FEASIBILITY);
            if agrees && !self.random.chance(self.free_share) {
                ranges.push((dimension, Interval::point(fixed)));
            }
        }
        Some(Neighbourhood::new(ranges, self.node_limit, SHARE_OF_ONE))
    }

    fn searched(&mut self, outcome: &Searched) {
        self.work += outcome.work;
        self.failures = if outcome.has_improved { 0 } else { self.failures + 1 };
        let factor = if outcome.is_exhausted { FREE_SHARE_GROWTH } else { FREE_SHARE_DECAY };
        self.free_share = FREE_SHARES.nearest(factor * self.free_share);
    }
}
