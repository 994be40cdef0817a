//! The order of the nodes.

use crate::TreeView;

/// Orders the nodes. A *dive* takes a node from the queue, and goes on from child to child.
pub trait NodeSelector {
    /// A new node's place in the queue. The least comes out first, and of equals the latest.
    fn priority(&mut self, node: &OpenNode) -> f64;

    /// Told whenever a node is taken from the queue.
    fn start_dive(&mut self, _tree: &TreeView<'_>) {}

    /// Whether the dive goes on into the more promising child, whose LP is nearly in place.
    fn dives_into(&mut self, child: &OpenNode, tree: &TreeView<'_>) -> bool;
}

/// A node that has not been solved.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct OpenNode {
    /// A safe lower bound on the objective in its box.
    pub bound: f64,
    /// The number of branches above it.
    pub depth: usize,
}

impl OpenNode {
    /// A node with these values.
    pub fn new(bound: f64, depth: usize) -> Self {
        Self { bound, depth }
    }
}
