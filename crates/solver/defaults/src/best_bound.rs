//! The node with the least bound, and a dive from it.

use bicut_basics::parameters::{Admits, Parameter};
use bicut_plugins::{NodeSelector, OpenNode, Plugin, TreeView};

pub fn plugin() -> Plugin {
    Plugin::node_selection("best-bound", "dives from the node with the least bound", |setup| {
        Box::new(BestBound {
            gap_share: setup.settings.real("dive_gap_share"),
            // Where every LP gives a solution, a leaf has nothing more to offer.
            deep_every: (!setup.repairs_every_point).then(|| setup.settings.count("dive_to_leaf_every")),
            dives: 0,
            is_deep: false,
        })
    })
    .parameter(Parameter::new(
        "dive_gap_share",
        0.25,
        Admits::Reals(0.0, 1.0),
        "a dive goes on while its bound lies in this first share of the gap; a child is cheaper than another node",
    ))
    .parameter(Parameter::new(
        "dive_to_leaf_every",
        20,
        Admits::Integers(1, 1_000_000_000),
        "one dive in this many goes on to a leaf, in search of a solution; all do while there is none",
    ))
}

struct BestBound {
    gap_share: f64,
    deep_every: Option<usize>,
    dives: usize,
    is_deep: bool,
}

impl NodeSelector for BestBound {
    fn priority(&mut self, node: &OpenNode) -> f64 {
        node.bound
    }

    fn start_dive(&mut self, tree: &TreeView<'_>) {
        self.dives += 1;
        self.is_deep = self.deep_every.is_some_and(|every| tree.best.is_none() || self.dives.is_multiple_of(every));
    }

    fn dives_into(&mut self, child: &OpenNode, tree: &TreeView<'_>) -> bool {
        let front = tree.least_open_bound.min(child.bound);
        self.is_deep || child.bound <= front + self.gap_share * (tree.cutoff - front)
    }
}
