//! Theorem 2.1 of Tawarmalani, Richard and Chung, Strong valid inequalities for orthogonal
//! disjunctions and polynomial covering sets.
//!
//! Sets that lie in orthogonal subspaces, each described by concave and positively homogeneous
//! functions, have a hull that needs no new variable: the sums of one function from each set. There
//! are exponentially many sums, but each set's choice is independent of the others.

mod hull;
mod in_out;

pub use hull::{Concave, Hull, Inequality, Linear, Part};
pub use in_out::InOut;
