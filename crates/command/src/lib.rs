//! A user's command line, for a solver or a separator in another process. No shell ever sees it.

mod line;
mod process;

pub use line::{CommandError, CommandLine, is_named_as_code};
pub use process::GuardedChild;
