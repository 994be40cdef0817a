//! Splits: disjunctions that divide one range in two, so that each side has a tighter envelope.
//!
//! A cut for a split comes from multipliers of the rows of each side (Balas, Disjunctive programming). The families
//! differ only in where they get those. Whatever they are, [`disjunctive_cut`] is valid.

mod cut;
mod lp;

pub use cut::{Sides, SplitCut, disjunctive_cut, nearer_end};
pub use lp::{Lp, Pair, Product};
