//! The order that needs the least memory.

use bicut_plugins::{NodeSelector, OpenNode, Plugin, TreeView};

pub fn plugin() -> Plugin {
    Plugin::node_selection("depth-first", "always the deepest node", |_| Box::new(DepthFirst))
}

struct DepthFirst;

impl NodeSelector for DepthFirst {
    fn priority(&mut self, node: &OpenNode) -> f64 {
        -(node.depth as f64)
    }

    fn dives_into(&mut self, _: &OpenNode, _: &TreeView<'_>) -> bool {
        true
    }
}
