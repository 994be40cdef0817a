//! The search for solutions.

use bicut_model::Interval;
use bicut_relaxation::Dimension;

use crate::NodeView;

/// Looks for solutions, by itself or by having the tree search a smaller box. By default it does neither.
pub trait Heuristic {
    /// Called whenever a node has a new optimum. It decides itself whether a search is worth the work.
    fn search(&mut self, _node: &NodeView<'_>, _offer: &mut Offer<'_>) {}

    /// A box for the tree to search before it goes on. Asked at each node below the root that is to be branched.
    fn neighbourhood(&mut self, _node: &NodeView<'_>) -> Option<Neighbourhood> {
        None
    }

    /// Told how the search of its neighbourhood went.
    fn searched(&mut self, _outcome: &Searched) {}

    /// The work of its own searches so far, in the units of [`TreeView::work`](crate::TreeView::work).
    fn work(&self) -> u64 {
        0
    }
}

/// When in the work on a node a heuristic is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Timing {
    /// After its first LP, and at the root after each round.
    AfterSolve,
    /// After its cuts and its bound tightening.
    BeforeBranching,
}

/// Where a heuristic hands in solutions.
#[non_exhaustive]
pub struct Offer<'a> {
    /// When it is called.
    pub timing: Timing,
    /// Whether this optimum has already given a better solution than the view's, as by rounding it.
    pub has_improved: bool,
    takes: &'a mut dyn FnMut(Vec<f64>) -> bool,
}

impl<'a> Offer<'a> {
    /// `takes` says whether some values are a better solution.
    pub fn new(timing: Timing, has_improved: bool, takes: &'a mut dyn FnMut(Vec<f64>) -> bool) -> Self {
        Self { timing, has_improved, takes }
    }

    /// Hands in a value for each variable. Returns whether they are feasible, and better than the view's solution.
    pub fn solution(&mut self, values: Vec<f64>) -> bool {
        let is_taken = (self.takes)(values);
        self.has_improved |= is_taken;
        is_taken
    }
}

/// A part of the root's box, to be searched depth-first.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Neighbourhood {
    /// The ranges that differ from the root's. If none does, it counts as exhausted.
    pub ranges: Vec<(Dimension, Interval)>,
    /// The most nodes.
    pub node_limit: usize,
    /// The most work, as a share of the tree's so far.
    pub work_share: f64,
}

impl Neighbourhood {
    /// A neighbourhood with these values.
    pub fn new(ranges: Vec<(Dimension, Interval)>, node_limit: usize, work_share: f64) -> Self {
        Self { ranges, node_limit, work_share }
    }
}

/// How the search of a neighbourhood went.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Searched {
    /// Whether it found a better solution.
    pub has_improved: bool,
    /// Whether it ended before its limits.
    pub is_exhausted: bool,
    /// Its work.
    pub work: u64,
}
