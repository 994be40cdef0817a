//! What a plug-in may see.

use bicut_model::{Domain, FeasiblePoint, Point};

/// What the node in hand belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// The root.
    Root,
    /// The tree below it.
    Nodes,
    /// A heuristic's search for solutions alone, whose bounds prove nothing.
    Neighbourhood,
}

/// The search of one thread. The objective is always minimised.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TreeView<'a> {
    /// The root's box, as far as it has been tightened.
    pub root: &'a Domain,
    /// What the node in hand belongs to.
    pub phase: Phase,
    /// The best solution.
    pub best: Option<&'a FeasiblePoint>,
    /// A node whose bound reaches this is pruned. It is infinite while there is no solution.
    pub cutoff: f64,
    /// The least bound of the nodes that wait, or infinity.
    pub least_open_bound: f64,
    /// The nodes so far.
    pub nodes: usize,
    /// The work so far, without that of the heuristics. It stands in for time: a billion units take about a second.
    pub work: u64,
}

impl<'a> TreeView<'a> {
    /// The view of a search that has not begun.
    pub fn new(root: &'a Domain) -> Self {
        let (cutoff, least_open_bound) = (f64::INFINITY, f64::INFINITY);
        Self { root, phase: Phase::Root, best: None, cutoff, least_open_bound, nodes: 0, work: 0 }
    }
}

/// The node in hand, whose LP is solved.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct NodeView<'a> {
    /// The search that it belongs to.
    pub tree: TreeView<'a>,
    /// Its box.
    pub domain: &'a Domain,
    /// The optimum of its LP.
    pub point: &'a Point,
    /// A safe lower bound on the objective in its box.
    pub bound: f64,
    /// The number of branches above it.
    pub depth: usize,
}

impl<'a> NodeView<'a> {
    /// The view of a node with these values.
    pub fn new(tree: TreeView<'a>, domain: &'a Domain, point: &'a Point, bound: f64, depth: usize) -> Self {
        Self { tree, domain, point, bound, depth }
    }
}
