//! How a job ended.

use std::fmt;

use serde::{Deserialize, Serialize};

/// How a job ended. The names in kebab case are part of the output formats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// The method ran to its end.
    Ok,
    /// The method stopped itself at its time limit; the bound is the one reached.
    TimeLimit,
    /// No family of the method applies to any row.
    NotApplicable,
    /// The relaxation has no point, so the model has none.
    Infeasible,
    /// The relaxation has no finite bound.
    Unbounded,
    /// The instance could not be read or relaxed.
    Refused,
    /// HiGHS or Clarabel gave up.
    SolverFailure,
    /// A cut removes a feasible point.
    InvalidCut,
    /// The bound passes the value of a feasible point.
    InvalidBound,
    /// The job panicked.
    Panic,
    /// The worker process died.
    Crash,
    /// The worker was killed at the hard time limit.
    Timeout,
    /// The worker was stopped at the memory limit.
    MemoryLimit,
}

impl Status {
    /// Whether the job counts as failed: it stays out of every mean and makes the exit status 1.
    pub fn is_failure(self) -> bool {
        !matches!(self, Self::Ok | Self::TimeLimit | Self::NotApplicable | Self::Infeasible | Self::Unbounded)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(out)
    }
}
