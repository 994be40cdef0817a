//! The LP engine: HiGHS with warm starts, and the one LP relaxation that serves the cut loop, the
//! root of the tree and its nodes.

mod certified;
mod extremes;
mod highs;
mod pool;
mod relaxation;
mod rough;
mod rows;
mod selection;
mod stage;
mod tableau;

pub use certified::{Limits, Objective, Solved};
pub use extremes::{Extreme, Extremes};
pub use highs::{Basis, Highs, IntegerOutcome, LpStatus, highs_version};
pub use relaxation::LpRelaxation;
pub use rough::suits_first_order;
pub use rows::{ActiveRows, Snapshot};
pub use stage::Stage;
