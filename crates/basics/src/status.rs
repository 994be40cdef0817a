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
    /// Branch-and-bound closed the gap.
    Optimal,
    /// The method stopped itself at its time limit; the bound is the one reached.
    TimeLimit,
    /// The tree reached its node limit.
    NodeLimit,
    /// The tree reached its own memory limit.
    TreeMemoryLimit,
    /// An external solver stopped at a limit among its `solver_options`.
    SolverLimit,
    /// No family of the method applies to any row.
    NotApplicable,
    /// The relaxation has no point, so the model has none.
    Infeasible,
    /// The relaxation has no finite bound; after branch-and-bound, the model has no finite optimum.
    Unbounded,
    /// The instance could not be read or relaxed.
    Refused,
    /// A solver gave up.
    SolverFailure,
    /// An external solver's licence does not admit the model.
    LicenceRefused,
    /// A separator's script crashed, hung or broke the protocol.
    ScriptFailure,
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
    /// Ctrl-C stopped `solve`; the bounds are those reached. No record has this status.
    Interrupted,
}

impl Status {
    /// The statuses that a record can have.
    pub const STORED: [Self; 19] = [
        Self::Ok,
        Self::Optimal,
        Self::TimeLimit,
        Self::NodeLimit,
        Self::TreeMemoryLimit,
        Self::SolverLimit,
        Self::NotApplicable,
        Self::Infeasible,
        Self::Unbounded,
        Self::Refused,
        Self::SolverFailure,
        Self::LicenceRefused,
        Self::ScriptFailure,
        Self::InvalidCut,
        Self::InvalidBound,
        Self::Panic,
        Self::Crash,
        Self::Timeout,
        Self::MemoryLimit,
    ];

    /// Whether the method stopped in good order at one of its own limits.
    pub fn is_limit(self) -> bool {
        matches!(
            self,
            Self::TimeLimit | Self::NodeLimit | Self::TreeMemoryLimit | Self::SolverLimit | Self::Interrupted
        )
    }

    /// Whether the job counts as failed: it stays out of every mean and makes the exit status 1.
    pub fn is_failure(self) -> bool {
        !self.is_limit()
            && !matches!(self, Self::Ok | Self::Optimal | Self::NotApplicable | Self::Infeasible | Self::Unbounded)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(out)
    }
}
