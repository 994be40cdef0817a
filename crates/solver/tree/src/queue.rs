//! The nodes that wait, in the node selector's order, and the least of their bounds.

use std::cmp::{Ordering, Reverse};
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BinaryHeap};

use crate::node::Node;

/// A number in the total order of doubles.
#[derive(Clone, Copy)]
struct Key(f64);

impl Ord for Key {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        (Reverse(Key(self.priority)), self.number).cmp(&(Reverse(Key(other.priority)), other.number))
    }
}

macro_rules! order_by_cmp {
    ($($name:ty),*) => {$(
        impl PartialOrd for $name {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                Some(self.cmp(other))
            }
        }

        impl PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                self.cmp(other) == Ordering::Equal
            }
        }

        impl Eq for $name {}
    )*};
}
order_by_cmp!(Key, Node);

#[derive(Default)]
pub struct Queue {
    heap: BinaryHeap<Node>,
    /// How many nodes have each bound.
    bounds: BTreeMap<Key, usize>,
    /// An estimate from above that depends on the tree alone, so that a limit on it is reproducible.
    pub bytes: usize,
}

impl Queue {
    pub fn push(&mut self, node: Node) {
        self.bytes += node.parent.bytes;
        *self.bounds.entry(Key(node.open.bound)).or_default() += 1;
        self.heap.push(node);
    }

    pub fn pop(&mut self) -> Option<Node> {
        let node = self.heap.pop()?;
        self.bytes -= node.parent.bytes;
        if let Entry::Occupied(mut count) = self.bounds.entry(Key(node.open.bound)) {
            *count.get_mut() -= 1;
            if *count.get() == 0 {
                count.remove();
            }
        }
        Some(node)
    }

    pub fn take_all(&mut self) -> Vec<Node> {
        std::mem::take(self).heap.into_vec()
    }

    pub fn len(&self) -> usize {
        self.heap.len()
    }

    pub fn least_bound(&self) -> f64 {
        self.bounds.first_key_value().map_or(f64::INFINITY, |(bound, _)| bound.0)
    }
}
