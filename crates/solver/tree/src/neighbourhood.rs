//! A short depth-first search in the box where the incumbent and a node's optimum agree (Danna, Rothberg and Le Pape,
//! Exploring relaxation induced neighborhoods to improve MIP solutions). Without an incumbent, the box is that of the
//! optimum's whole values (Berthold, RENS).

use bicut_basics::random::Random;
use bicut_basics::tolerance::FEASIBILITY;
use bicut_relaxation::Dimension;
use bicut_model::{Domain, Interval, Point};

use crate::branch::integers;
use crate::state::{Halt, Phase, Tree};

/// These searches get up to this share of the work, and less with each one that fails.
const WORK_SHARE: f64 = 0.12;
const PATIENCE: f64 = 3.0;
/// One search has this many nodes, and this share of the work so far.
const MAX_NODES: usize = 300;
const MAX_SHARE: f64 = 0.15;
/// The first search waits for this many nodes, and each one for as many after the last.
const MIN_PAUSE: usize = 20;

pub struct Neighbourhoods {
    random: Random,
    /// The share of the agreeing values that stay free. It grows whenever a box is exhausted.
    free_share: f64,
    failures: usize,
    work: u64,
    last_node: usize,
}

impl Neighbourhoods {
    pub fn new(seed: u64) -> Self {
        Self { random: Random::new(seed, "neighbourhoods"), free_share: 0.05, failures: 0, work: 0, last_node: 0 }
    }

    pub fn is_due(&self, nodes: usize, tree_work: u64) -> bool {
        let share = WORK_SHARE / (1.0 + self.failures as f64 / PATIENCE);
        nodes >= self.last_node + MIN_PAUSE && (self.work as f64) < share * tree_work as f64
    }
}

impl Tree<'_> {
    /// Leaves all as it was but the incumbent, the pseudo-costs and the work.
    pub(crate) fn search_neighbourhood(&mut self, guide: &Point) -> Result<(), Halt> {
        let (current, abandoned, certified) = (self.current, self.abandoned, self.certified);
        let (nodes, work, value) = (self.nodes, self.work(), self.incumbent.value());
        self.phase = Phase::Neighbourhood;
        let outcome = self.neighbourhood(guide).map_or(Ok(true), |domain| self.search_box(domain));
        self.phase = Phase::Nodes;
        (self.current, self.abandoned, self.certified) = (current, abandoned, certified);
        self.nodes = nodes;
        let (has_failed, work) = (self.incumbent.value() >= value, self.work() - work);
        let record = &mut self.neighbourhoods;
        record.work += work;
        record.last_node = nodes;
        record.failures = if has_failed { record.failures + 1 } else { 0 };
        record.free_share = (record.free_share * if outcome? { 1.5 } else { 0.7 }).clamp(0.01, 0.7);
        Ok(())
    }

    /// `None` if there is nothing to fix.
    fn neighbourhood(&mut self, guide: &Point) -> Option<Domain> {
        let target = self.incumbent.best.as_ref().map_or(guide, |best| best.point());
        let whole = integers(self.task.model).map(|id| (Dimension::Variable(id), true));
        let has_integers = integers(self.task.model).next().is_some();
        let spatial = self.handlers.iter().flat_map(|handler| handler.dimensions()).filter(|_| !has_integers);
        let mut domain = self.root.clone();
        for (dimension, is_integer) in whole.chain(spatial.map(|dimension| (dimension, false))) {
            let (range, value) = (dimension.of(&self.root), dimension.at(guide));
            let end = if value - range.lower < range.upper - value { range.lower } else { range.upper };
            let fixed = if is_integer { range.nearest(value.round()) } else { end };
            let agrees = [value, dimension.at(target)].iter().all(|value| (value - fixed).abs() < FEASIBILITY);
            if agrees && !self.neighbourhoods.random.chance(self.neighbourhoods.free_share) {
                dimension.set(&mut domain, Interval::point(fixed));
            }
        }
        (domain != self.root).then_some(domain)
    }

    /// Returns whether the box was exhausted.
    fn search_box(&mut self, mut domain: Domain) -> Result<bool, Halt> {
        let Some(root_lp) = self.root_lp.clone().filter(|_| self.propagate(&mut domain)) else { return Ok(true) };
        self.current = f64::NEG_INFINITY;
        self.lp.start_node(&root_lp, &domain, None);
        let state = self.solve_lp(&domain)?;
        let mut stack = self.branch(domain, state)?;
        let most_work = self.work() + (MAX_SHARE * self.work() as f64) as u64;
        for _ in 0..MAX_NODES {
            if self.work() > most_work {
                break;
            }
            let Some(node) = stack.pop() else { return Ok(true) };
            self.current = node.bound;
            stack.extend(self.process(&node)?);
        }
        Ok(false)
    }
}
