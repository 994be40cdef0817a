//! What both engines share: a relaxation as columns and rows, with the rounding error of every row that was computed;
//! the [`Handlers`] that relax a model's products; and the certificate that turns any multipliers into a safe bound.

mod certificate;
mod dimension;
mod engine;
mod envelope;
mod handlers;
mod layout;
mod row;
mod scaling;
mod tightening;

pub use certificate::{Bound, Lagrangian};
pub use dimension::Dimension;
pub use engine::{Engine, Stop};
pub use envelope::envelope;
pub use handlers::{Handler, Handlers, Needs};
pub use layout::Layout;
use layout::PairColumns;
pub use row::{Affine, Column, LinearRow};
pub use scaling::Scaling;
pub use tightening::{ReducedCosts, narrow};
