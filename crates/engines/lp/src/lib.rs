//! The LP engine: HiGHS with warm starts, and the one LP relaxation that serves the cut loop, the
//! root of the tree and its nodes.

mod certified;
mod highs;
mod pool;
mod relaxation;
mod rows;
mod selection;
mod stage;

pub use certified::{Limits, Objective, Solved};
pub use highs::{Basis, Highs, IntegerOutcome, LpStatus, highs_version};
pub use relaxation::LpRelaxation;
pub use rows::{ActiveRows, Snapshot};
pub use stage::Stage;
