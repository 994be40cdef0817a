//! When local search gets to descend from a node's optimum.

use bicut_basics::parameters::{Admits, Parameter};
use bicut_basics::random::Random;
use bicut_basics::tolerance::FEASIBILITY;
use bicut_heuristics::LocalSearch;
use bicut_model::{Model, Point};
use bicut_plugins::{Heuristic, NodeView, Offer, Plugin, Timing};

/// A solution that has stood for less work than this, about 0.3 s, counts as new.
const FRESH_WORK: u64 = 300_000_000;
/// However long a solution has stood, the search keeps the square root of this share of its work.
const LEAST_FRESHNESS: f64 = 0.03;
/// A point with fractional integers is so much poorer a start that it gets a third of the work, once there is a solution.
const FRACTIONAL_DISCOUNT: f64 = 3.0;
/// One search may take half of the tree's work so far, or all of it while there is no solution. It has at least this much,
/// which lets a first descent end.
const MIN_ALLOWANCE: u64 = 40_000_000;

pub fn plugin() -> Plugin {
    let share = |name, default: f64, about| Parameter::new(name, default, Admits::Reals(0.0, 10.0), about);
    Plugin::heuristic(
        "local-search",
        "descents from the optima of the nodes, with restarts around the best solution",
        |setup| {
            let of_share =
                if setup.repairs_every_point { "local_search_repairable_share" } else { "local_search_share" };
            Box::new(Descents {
                model: setup.model,
                search: LocalSearch::new(setup.model, setup.domain, setup.deadline),
                random: Random::new(setup.seed, "tree heuristics"),
                share: setup.settings.real(of_share),
                first_share: setup.settings.real("local_search_first_share"),
                first_restarts: setup.settings.count("local_search_restarts"),
                improved_at: 0,
            })
        },
    )
    .parameter(share("local_search_share", 0.15, "its work, as a share of the tree's, while the solution is new"))
    .parameter(share(
        "local_search_repairable_share",
        0.4,
        "that share where every LP gives a solution: descents are cheap there, and tighten every box",
    ))
    .parameter(share("local_search_first_share", 0.6, "that share while there is no solution"))
    .parameter(Parameter::new(
        "local_search_restarts",
        10,
        Admits::Integers(0, 1_000_000),
        "the restarts of its first search",
    ))
}

struct Descents<'m> {
    model: &'m Model,
    search: LocalSearch<'m>,
    random: Random,
    share: f64,
    first_share: f64,
    first_restarts: usize,
    /// The tree's work when the solution last improved.
    improved_at: u64,
}

impl Heuristic for Descents<'_> {
    /// An improvement is always followed up. Before branching nothing else is, since the node has had its chance.
    fn search(&mut self, node: &NodeView<'_>, offer: &mut Offer<'_>) {
        let tree_work = if offer.timing == Timing::AfterSolve { node.tree.work } else { 0 };
        if !offer.has_improved && !self.is_owed_work(node, tree_work) {
            return;
        }
        let restarts = match self.search.work() {
            0 => self.first_restarts,
            _ => usize::from(!offer.has_improved && self.random.chance(0.5)),
        };
        self.search.allow(MIN_ALLOWANCE.max(if node.tree.best.is_some() { tree_work / 2 } else { tree_work }));
        if let Some(found) = self.search.search(Some(node.point), node.tree.best, restarts, &mut self.random) {
            offer.solution(found.point().variables.clone());
        }
        if offer.has_improved {
            self.improved_at = tree_work.max(self.improved_at);
        }
    }

    fn work(&self) -> u64 {
        self.search.work()
    }
}

impl Descents<'_> {
    /// The longer the solution has stood, the less likely it is to fall.
    fn is_owed_work(&self, node: &NodeView<'_>, tree_work: u64) -> bool {
        let freshness = (self.improved_at + FRESH_WORK) as f64 / (tree_work + FRESH_WORK) as f64;
        let share = match node.tree.best {
            Some(_) => self.share * (LEAST_FRESHNESS + (1.0 - LEAST_FRESHNESS) * freshness).sqrt(),
            None => self.first_share,
        };
        let share = if node.tree.best.is_some() && self.has_fractions(node.point) {
            share / FRACTIONAL_DISCOUNT
        } else {
            share
        };
        self.search.work() as f64 <= share * tree_work as f64
    }

    fn has_fractions(&self, point: &Point) -> bool {
        let values = self.model.variables().iter().zip(&point.variables);
        values.filter(|(variable, _)| variable.integer).any(|(_, value)| (value - value.round()).abs() > FEASIBILITY)
    }
}
