//! From a config to records.

mod archive;
mod config;
mod cut_file;
mod execute;
mod facts;
mod job;
mod merge;
mod plan;
mod program;
mod progress;
mod proofs;
mod scripts;
mod slurm;
mod verify;
mod witnesses;
mod worker;

pub use archive::archive;
use bicut_formats::InputError;
use bicut_records::StoreError;
pub use config::{Config, SlurmOptions, config_schema};
pub use cut_file::cuts_as_json;
pub use execute::{Options, Session};
pub use facts::{MAX_TRIED_SIZE, facts, has_gap};
pub use job::{check_by_descent, load_model};
pub use merge::merge;
pub use plan::{Plan, Shard};
pub use program::Program;
pub use proofs::{check_proof, write_proof};
pub use scripts::check_scripts;
pub use slurm::{SLURM_TASK_COMMAND, run_slurm_task};
pub use verify::{Verification, verify_records};
pub use witnesses::witnesses;
pub use worker::{WORKER_COMMAND, serve};

/// Why a command could not do its work. A job that fails is a record, not an error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The input was refused before any work.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The results folder cannot be read or written.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// The system refused a process, a thread or a submission.
    #[error("{0}")]
    System(String),
    /// Ctrl-C, or a scheduler's signal.
    #[error("interrupted; finished jobs are kept, and the same command goes on from here")]
    Interrupted,
}
