//! Spatial branch-and-cut, whose root is the cut loop.
//!
//! The handlers say what can be branched on, and plug-ins choose. Every bound is recomputed from the duals with outward
//! rounding before it prunes anything. Nothing depends on the clock but the time limit, so a node limit gives the same
//! result every time.

mod branching;
mod candidates;
mod exploring;
mod first_rounds;
mod heuristics;
mod incumbent;
mod ledger;
mod node;
mod node_round;
mod obbt;
mod objective_step;
mod processing;
mod pseudo_costs;
mod queue;
mod rays;
mod restart;
mod root;
mod search;
mod state;
mod workers;

pub use search::solve;
