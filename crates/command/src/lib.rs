//! A user's command line, for a solver or a separator in another process. No shell ever sees it.

mod line;
mod process;

pub use line::{CommandError, CommandLine};
pub use process::GuardedChild;
