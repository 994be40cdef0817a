//! The built-in plug-ins. They see what any user's plug-in sees, and nothing of the tree.

mod best_bound;
mod depth_first;
mod local_search;
mod most_violated;
mod reliability;
mod rins;

use bicut_plugins::Plugin;

/// The built-in branching rules, node selectors and heuristics.
pub fn plugins() -> Vec<Plugin> {
    vec![
        reliability::plugin(),
        most_violated::plugin(),
        best_bound::plugin(),
        depth_first::plugin(),
        local_search::plugin(),
        rins::plugin(),
    ]
}
