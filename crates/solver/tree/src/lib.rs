//! Spatial branch-and-cut, whose root is the cut loop.
//!
//! The handlers say what to branch on, and give each child a tighter envelope. Every bound is
//! recomputed from the duals with outward rounding before it prunes anything. Nothing depends on the
//! clock but the time limit, so a node limit gives the same result every time.

mod branch;
mod branching;
mod crew;
mod frequency;
mod grid;
mod incumbent;
mod neighbourhood;
mod node;
mod probing;
mod processing;
mod pseudo_costs;
mod restart;
mod root;
mod search;
mod state;

pub use search::solve;
