//! What every solver of a whole model is given and returns: the tree, and the external ones.

mod result;
mod settings;
mod task;

pub use result::{Progress, SolveResult, add_message, is_news};
pub use settings::{Handoff, SolveSettings, SolverKind, solve_parameters};
pub use task::Task;
