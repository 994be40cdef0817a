//! How products are relaxed, tightened and branched on.
//!
//! Each product belongs to one [`Handler`]: that of product-only pairs, or the general one. The
//! engines and the tree ask the [`Handlers`] of a model, and know nothing of either structure.

mod convex;
mod dimension;
mod general;
mod handler;
mod handlers;
mod product_only;
mod tightening;

pub use convex::ConvexForm;
pub use dimension::Dimension;
pub use handler::Handler;
pub use handlers::{Handlers, Needs};
pub use tightening::{ReducedCosts, narrow};
