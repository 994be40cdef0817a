//! What a solver of a whole model is given and returns, and the plug-ins that steer bicut's own tree.
//!
//! A plug-in sees a read-only view and answers with a decision. The tree checks each answer, so none can make a bound wrong.

mod branching;
mod choice;
mod heuristic;
mod plugin;
mod result;
mod selection;
mod settings;
mod task;
mod view;

pub use branching::{Branch, Branching, BranchingRule, StrongBranch};
pub use choice::{Choice, PluginError, choice_parameters};
pub use heuristic::{Heuristic, Neighbourhood, Offer, Searched, Timing};
pub use plugin::{Plugin, PluginKind, Setup};
pub use result::{Progress, SolveResult, add_message, is_news};
pub use selection::{NodeSelector, OpenNode};
pub use settings::{Handoff, SolveSettings, SolverKind, solve_parameters};
pub use task::Task;
pub use view::{NodeView, Phase, TreeView};
