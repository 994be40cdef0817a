//! The LP engine: HiGHS and a simplex method of our own, with warm starts, and the one LP relaxation that serves the cut loop, the
//! root of the tree and its nodes.

mod certified;
mod linearised;
mod obbt;
mod pool;
mod rays;
mod relaxation;
mod rough;
mod rows;
mod scaled;
mod selection;
mod stage;
mod tableau;

pub use certified::{Demand, Limits, Objective, Solved};
pub use linearised::linearised;
pub use obbt::{Extreme, Obbt, Side, SideLp};
pub use relaxation::{LpRelaxation, McCormickSides, RootLp};
pub use rough::suits_first_order;
pub use rows::{ActiveRows, Snapshot};
pub use scaled::{Basis, IntegerOutcome, LpStatus, MAX_OWN_KERNEL, ScaledLp, highs_version};
use stage::Stage;
