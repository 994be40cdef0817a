//! The best solution, and when the heuristics get to improve it.

use std::time::Instant;

use bicut_basics::random::Random;
use bicut_basics::tolerance::{FEASIBILITY, TIGHT_FEASIBILITY};
use bicut_relaxation::Handlers;
use bicut_heuristics::{LocalSearch, better, polish};
use bicut_model::{Domain, FeasiblePoint, Model, Point};
use bicut_plugins::Task;

use crate::grid::Grid;

/// Local search gets up to this share of the tree's work, after a first allowance.
const WORK_SHARE: f64 = 0.15;
/// On a concave program it is cheap, and a better solution tightens every box.
const CONCAVE_SHARE: f64 = 0.4;
const SHARE_WITHOUT_SOLUTION: f64 = 0.6;
/// A solution that has stood for less work than this counts as new.
const FRESH_WORK: u64 = 300_000_000;
/// One search may take half of the tree's work so far, or this much.
const MIN_ALLOWANCE: u64 = 40_000_000;
const FIRST_RESTARTS: usize = 10;
/// Nodes are pruned a little inside the gap, so that it is met however it is divided.
const GAP_USED: f64 = 0.98;

pub struct Incumbent<'m> {
    model: &'m Model,
    handlers: &'m Handlers<'m>,
    accepts: &'m (dyn Fn(&FeasiblePoint) -> bool + Sync),
    gap: f64,
    absolute_gap: f64,
    deadline: Instant,
    search: LocalSearch<'m>,
    random: Random,
    /// The tree's work when the solution last improved.
    improved_at: u64,
    pub grid: Option<Grid>,
    pub best: Option<FeasiblePoint>,
}

impl<'m> Incumbent<'m> {
    pub fn new(task: Task<'m>, handlers: &'m Handlers<'m>, domain: &Domain, deadline: Instant) -> Self {
        Self {
            model: task.model,
            handlers,
            accepts: task.accepts,
            gap: task.settings.gap,
            absolute_gap: task.settings.absolute_gap * task.model.cost().scale().min(1.0),
            deadline,
            search: LocalSearch::new(task.model, domain, deadline),
            random: Random::new(task.run.seed, "tree heuristics"),
            improved_at: 0,
            grid: Grid::of(task.model, domain),
            best: task.run.start.cloned(),
        }
    }

    /// The work of the local search.
    pub fn work(&self) -> u64 {
        self.search.work()
    }

    /// The primal bound.
    pub fn value(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, FeasiblePoint::cost)
    }

    /// A node whose bound reaches this cannot improve the solution by more than the gap.
    pub fn cutoff(&self) -> f64 {
        let Some(best) = &self.best else { return f64::INFINITY };
        let relative = self.gap / (1.0 + self.gap) * best.cost().abs();
        let by_gap = best.cost() - GAP_USED * relative.max(self.absolute_gap);
        self.grid.map_or(by_gap, |grid| grid.cutoff_below(best.cost()).min(by_gap))
    }

    /// Tries a relaxation's point as it is, and descends from it if it is an improvement or if local
    /// search is owed work.
    pub fn offer(&mut self, point: &Point, tree_work: u64) {
        let improves = |found: &FeasiblePoint| {
            let is_visible = |best: &FeasiblePoint| found.cost() < best.cost() - TIGHT_FEASIBILITY * best.cost().abs();
            self.best.as_ref().is_none_or(|best| is_visible(best) && found.is_better_than(best))
                && (self.accepts)(found)
        };
        let rounded = self.rounded(point).filter(improves);
        if rounded.is_none() && !self.is_owed_work(point, tree_work) {
            return;
        }
        let restarts = match self.search.work() {
            0 => FIRST_RESTARTS,
            _ => usize::from(rounded.is_none() && self.random.chance(0.5)),
        };
        self.search.allow(MIN_ALLOWANCE.max(tree_work / 2));
        let found = self.search.search(Some(point), self.best.as_ref(), restarts, &mut self.random);
        if let Some(improvement) = better(found.filter(improves), rounded) {
            self.best = Some(improvement);
            self.improved_at = tree_work.max(self.improved_at);
        }
    }

    /// The point with the handlers' repairs and its integers rounded, polished if its value is worth it.
    fn rounded(&self, point: &Point) -> Option<FeasiblePoint> {
        let mut values = point.variables.clone();
        self.handlers.iter().for_each(|handler| handler.repair(point, &mut values));
        let rounded = self.model.rounded(values);
        let is_promising = self.model.cost().value(&rounded) + self.model.cost_constant() < self.value();
        is_promising.then(|| polish(self.model, rounded.variables, self.deadline))?
    }

    fn has_fractions(&self, point: &Point) -> bool {
        let values = self.model.variables().iter().zip(&point.variables);
        values.filter(|(variable, _)| variable.integer).any(|(_, value)| (value - value.round()).abs() > FEASIBILITY)
    }

    /// The longer the solution has stood, the less likely it is to fall.
    fn is_owed_work(&self, point: &Point, tree_work: u64) -> bool {
        let freshness = (self.improved_at + FRESH_WORK) as f64 / (tree_work + FRESH_WORK) as f64;
        let most = if self.handlers.repairs_every_point() { CONCAVE_SHARE } else { WORK_SHARE };
        let share = if self.best.is_some() { most * (0.03 + 0.97 * freshness).sqrt() } else { SHARE_WITHOUT_SOLUTION };
        // With its integers settled, a point is a far better start.
        let share = if self.has_fractions(point) { share / 3.0 } else { share };
        self.search.work() as f64 <= share * tree_work as f64
    }
}
