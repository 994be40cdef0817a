//! Open nodes.

use std::sync::Arc;

use bicut_lp::Snapshot;
use bicut_model::{Domain, Interval};
use bicut_plugins::OpenNode;
use bicut_relaxation::Dimension;

use crate::candidates::Split;

/// What two children inherit.
pub struct Parent {
    /// Where its box differs from the root's.
    changes: Vec<(Dimension, Interval)>,
    pub lp: Arc<Snapshot>,
    pub split: Split,
    pub bound: f64,
    pub bytes: usize,
}

impl Parent {
    pub fn new(root: &Domain, domain: &Domain, lp: Snapshot, split: Split, bound: f64) -> Self {
        let changed = Dimension::all(domain).filter(|dimension| dimension.of(domain) != dimension.of(root));
        let mut changes: Vec<_> = changed.map(|dimension| (dimension, dimension.of(domain))).collect();
        changes.shrink_to_fit();
        let bytes = size_of::<Self>() + size_of_val(&changes[..]) + lp.bytes();
        Self { changes, lp: Arc::new(lp), split, bound, bytes }
    }
}

pub struct Node {
    pub parent: Arc<Parent>,
    /// Which child of the branch it is.
    pub side: usize,
    pub open: OpenNode,
    /// What the node selector gave it.
    pub priority: f64,
    /// Breaks ties, the later node first.
    pub number: usize,
}

impl Node {
    /// `None` if the root's box has since shrunk away from it.
    pub fn domain(&self, root: &Domain) -> Option<Domain> {
        let (mut domain, split) = (root.clone(), self.parent.split);
        for &(dimension, range) in self.parent.changes.iter().chain([&(split.dimension, split.children[self.side])]) {
            let range = Some(range.intersect(dimension.of(&domain))).filter(|range| !range.is_empty())?;
            dimension.set(&mut domain, range);
        }
        Some(domain)
    }
}
