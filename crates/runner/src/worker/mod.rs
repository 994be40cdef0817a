//! Jobs run in processes of their own, so that a crash or a limit costs one job.
//!
//! A worker is the same binary, started with [`WORKER_COMMAND`]. It reads one request a line and
//! answers with marked lines. It ends when its input closes, so it cannot outlive its parent.

mod memory;
mod pool;
mod serve;

use bicut_records::Record;
pub(crate) use pool::Pool;
use serde::{Deserialize, Serialize};
pub use serve::serve;

use crate::job::Update;

/// The hidden subcommand that must lead to [`serve`].
pub const WORKER_COMMAND: &str = "worker";

/// Starts a reply. Whatever else a family prints is passed on to standard error.
const MARK: &str = "\u{1e}bicut ";

#[derive(Debug, Serialize, Deserialize)]
enum Reply {
    Update(Update),
    Done(Box<Record>),
    /// The job is done, but its file of cuts could not be written.
    Unwritten(String),
    Panic(String),
    OverMemory(f64),
}
