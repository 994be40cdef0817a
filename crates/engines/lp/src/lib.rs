//! The LP engine: HiGHS with warm starts, and the one LP relaxation that serves the cut loop, the
//! root of the tree and its nodes.

mod highs;
mod pool;
mod relaxation;
mod rows;
mod selection;
mod stage;

pub use highs::{Basis, Highs, IntegerOutcome, LpStatus, highs_version};
pub use relaxation::{Limits, LpRelaxation};
pub use rows::Snapshot;
pub use stage::Stage;
