//! The choice of where a box is divided.

use bicut_model::Interval;
use bicut_relaxation::Dimension;

use crate::NodeView;

/// Chooses the branch of each node.
pub trait BranchingRule {
    /// One of the [candidates](Branching::candidates), whose `point` it may have moved.
    fn choose(&mut self, branching: &mut dyn Branching) -> Branch;
}

/// One range of a box, to be divided in two.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Branch {
    /// The variable or the product.
    pub dimension: Dimension,
    /// Its range in the node.
    pub range: Interval,
    /// Where that is divided. The tree keeps it 1% inside a bounded range, and does not move it on an unbounded one.
    /// An integer's lower child ends at the floor of it.
    pub point: f64,
    /// Whether this is an integer with a fractional value.
    pub is_fractional: bool,
    /// What the lower and the upper child remove: the distance to an integer, or the violation of the products.
    pub violations: [f64; 2],
}

impl Branch {
    /// A branch that is not on a fractional integer.
    pub fn new(dimension: Dimension, range: Interval, point: f64, violations: [f64; 2]) -> Self {
        Self { dimension, range, point, is_fractional: false, violations }
    }
}

/// What strong branching found for the lower and the upper child.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct StrongBranch {
    /// Their safe bounds. That of an infeasible child is infinite.
    pub bounds: [f64; 2],
    /// How far those lie above the node's bound, up to its gap.
    pub gains: [f64; 2],
}

/// What the tree offers a branching rule. Only the tree implements it, so it may gain methods.
pub trait Branching {
    /// The node.
    fn node(&self) -> NodeView<'_>;

    /// The fractional integers, then the ranges behind the violated products. There is at least one.
    fn candidates(&self) -> &[Branch];

    /// The gain in the bound that pseudo-costs expect of each child.
    fn expected_gains(&self, branch: &Branch) -> [f64; 2];

    /// How many gains the pseudo-cost of its less tried child rests on.
    fn observations(&self, branch: &Branch) -> usize;

    /// Gives the LP of each child some iterations. The pseudo-costs learn from that, and if the branch is chosen, its
    /// children start with those bounds. `None` says that the time is up, or that the branch is no candidate.
    fn branch_strongly(&mut self, branch: &Branch, iterations: usize) -> Option<StrongBranch>;
}
