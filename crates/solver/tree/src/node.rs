//! Open nodes, and the queue that gives out the one with the least bound.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use bicut_relaxation::Dimension;
use bicut_lp::Snapshot;
use bicut_model::{Domain, Interval};

use crate::branch::Branch;

/// What two children inherit.
pub struct Parent {
    /// Where its box differs from the root's.
    changes: Vec<(Dimension, Interval)>,
    pub lp: Arc<Snapshot>,
    pub branch: Branch,
    pub bound: f64,
    bytes: usize,
}

impl Parent {
    pub fn new(root: &Domain, domain: &Domain, lp: Snapshot, branch: Branch, bound: f64) -> Self {
        let changed = Dimension::all(domain).filter(|dimension| dimension.of(domain) != dimension.of(root));
        let mut changes: Vec<_> = changed.map(|dimension| (dimension, dimension.of(domain))).collect();
        changes.shrink_to_fit();
        let bytes = size_of::<Self>() + size_of_val(&changes[..]) + lp.bytes();
        Self { changes, lp: Arc::new(lp), branch, bound, bytes }
    }
}

pub struct Node {
    pub parent: Arc<Parent>,
    /// Which child of the branch it is.
    pub side: usize,
    /// A safe lower bound on the objective in its box.
    pub bound: f64,
    /// Breaks ties, the later node first.
    pub number: usize,
}

impl Node {
    /// `None` if the root's box has since shrunk away from it.
    pub fn domain(&self, root: &Domain) -> Option<Domain> {
        let (mut domain, branch) = (root.clone(), self.parent.branch);
        for &(dimension, range) in self.parent.changes.iter().chain([&(branch.dimension, branch.children[self.side])]) {
            let range = Some(range.intersect(dimension.of(&domain))).filter(|range| !range.is_empty())?;
            dimension.set(&mut domain, range);
        }
        Some(domain)
    }
}

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.number.cmp(&other.number))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other) == Ordering::Equal
    }
}

impl Eq for Node {}

#[derive(Default)]
pub struct Queue {
    heap: BinaryHeap<Node>,
    /// An estimate from above that depends on the tree alone, so that a limit on it is reproducible.
    pub bytes: usize,
}

impl Queue {
    pub fn push(&mut self, node: Node) {
        self.bytes += node.parent.bytes;
        self.heap.push(node);
    }

    pub fn pop(&mut self) -> Option<Node> {
        self.heap.pop().inspect(|node| self.bytes -= node.parent.bytes)
    }

    pub fn take_all(&mut self) -> Vec<Node> {
        std::mem::take(self).heap.into_vec()
    }

    pub fn len(&self) -> usize {
        self.heap.len()
    }

    pub fn least_bound(&self) -> f64 {
        self.heap.peek().map_or(f64::INFINITY, |node| node.bound)
    }
}
