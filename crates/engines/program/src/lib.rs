//! What both engines share: a relaxation as columns and rows, with the rounding error of every row
//! that was computed, and the certificate that turns any multipliers into a safe bound.

mod certificate;
mod engine;
mod envelope;
mod layout;
mod row;
mod scaling;

pub use certificate::{Bound, Lagrangian};
pub use engine::{Engine, Stop};
pub use envelope::envelope;
pub use layout::{Layout, PairColumns};
pub use row::{Affine, Column, LinearRow};
pub use scaling::Scaling;
