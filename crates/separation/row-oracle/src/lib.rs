//! The row oracle: the minimum of a separable concave function over one separable row, and the
//! audit of single-row cuts that rests on it.
//!
//! With all y fixed the row is linear in x, so some minimum has at most one fractional x, and then
//! likewise one fractional y. If the two lie in different pairs, the row is linear in them, and one
//! more reaches a bound. So every pair sits at a corner except at most one, which makes the row tight.

mod audit;
mod block;
mod covering;
mod knapsack;
mod shared;
mod square;

pub use audit::{Auditor, Verdict};
pub use block::{corners, least_at_level};
pub use knapsack::{Choice, Knapsack, Minimum};
pub use square::{Bilinear, Least};
