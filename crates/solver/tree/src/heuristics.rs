//! The tree's side of the heuristics: it checks their solutions, and searches their neighbourhoods.

use bicut_heuristics::better;
use bicut_model::{Domain, Interval, Point};
use bicut_plugins::{Neighbourhood, Offer, Phase, Searched, Timing};
use bicut_relaxation::Dimension;

use crate::candidates::is_integer;
use crate::state::{Halt, Tree};

impl Tree<'_> {
    /// Rounds a relaxation's optimum, and shows it to each heuristic.
    pub(crate) fn run_heuristics(&mut self, domain: &Domain, point: &Point, timing: Timing) {
        let mut heuristics = std::mem::take(&mut self.heuristics);
        let (model, incumbent) = (self.task.model, &self.incumbent);
        let mut improvement = incumbent.rounded(point).filter(|found| incumbent.is_improved_by(found));
        let has_improved = improvement.is_some();
        let mut takes = |values: Vec<f64>| {
            let found = model.solution(values).ok().filter(|found| incumbent.is_improved_by(found));
            let is_taken = found.is_some();
            improvement = better(found, improvement.take());
            is_taken
        };
        let (node, mut offer) = (self.node_view(domain, point), Offer::new(timing, has_improved, &mut takes));
        heuristics.iter_mut().for_each(|heuristic| heuristic.search(&node, &mut offer));
        self.heuristics = heuristics;
        if let Some(solution) = improvement {
            self.incumbent.replace(solution);
        }
    }

    pub(crate) fn ask_for_neighbourhoods(&mut self, domain: &Domain, point: &Point) {
        let mut heuristics = std::mem::take(&mut self.heuristics);
        let node = self.node_view(domain, point);
        let asked = heuristics.iter_mut().enumerate();
        self.neighbourhoods =
            asked.filter_map(|(index, heuristic)| Some((index, heuristic.neighbourhood(&node)?))).collect();
        self.heuristics = heuristics;
    }

    /// Leaves all as it was but the best solution, the pseudo-costs and the work.
    pub(crate) fn search_neighbourhoods(&mut self) -> Result<(), Halt> {
        for (heuristic, neighbourhood) in std::mem::take(&mut self.neighbourhoods) {
            let (ledger, nodes, work, value) = (self.ledger, self.nodes, self.work(), self.incumbent.value());
            self.phase = Phase::Neighbourhood;
            let is_exhausted = self.search_neighbourhood(&neighbourhood);
            (self.ledger, self.nodes, self.phase) = (ledger, nodes, Phase::Nodes);

            let mut outcome = Searched::default();
            outcome.is_exhausted = is_exhausted?;
            outcome.has_improved = self.incumbent.value() < value;
            outcome.work = self.work() - work;
            self.heuristics[heuristic].searched(&outcome);
        }
        Ok(())
    }

    /// `None` if a range is not the model's, or lies outside the root's box.
    fn box_of(&self, neighbourhood: &Neighbourhood) -> Option<Domain> {
        let mut domain = self.root.clone();
        for &(dimension, mut range) in &neighbourhood.ranges {
            match dimension {
                Dimension::Variable(id) if !self.handlers.may_narrow(id) => continue,
                Dimension::Variable(id) if id.index() < domain.variables.len() => {}
                Dimension::Product(id) if id.index() < domain.products.len() => {}
                _ => return None,
            }
            if is_integer(self.task.model, dimension) {
                range = Interval::new(range.lower.ceil(), range.upper.floor());
            }
            let range = Some(range.intersect(dimension.of(&domain))).filter(|range| !range.is_empty())?;
            dimension.set(&mut domain, range);
        }
        Some(domain)
    }

    /// Returns whether it was exhausted.
    fn search_neighbourhood(&mut self, neighbourhood: &Neighbourhood) -> Result<bool, Halt> {
        let Some(mut domain) = self.box_of(neighbourhood).filter(|domain| *domain != self.root) else {
            return Ok(true);
        };
        let Some(root_lp) = self.root_lp.clone().filter(|_| self.propagate(&mut domain)) else { return Ok(true) };
        self.ledger.take_up(f64::NEG_INFINITY);
        self.depth = 0;
        self.lp.start_node(&root_lp, &domain, None);
        let state = self.solve_lp(&domain)?;
        let mut stack = self.branch(domain, state)?;
        let most_work = self.work().saturating_add((neighbourhood.work_share * self.work() as f64) as u64);
        for _ in 0..neighbourhood.node_limit {
            if self.work() > most_work {
                break;
            }
            let Some(node) = stack.pop() else { return Ok(true) };
            self.ledger.take_up(node.open.bound);
            stack.extend(self.process(&node)?);
        }
        Ok(false)
    }
}
