//! Why an external solver cannot start, or gave no result.

use std::io;
use std::process::ExitStatus;

use bicut_basics::status::Status;
use bicut_command::CommandError;
use bicut_model::{DomainError, ModelError, Violation};

/// Why a solver cannot be used. Each message says what to do.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SetupError {
    /// A family has semidefinite blocks.
    #[error("an LP file cannot hold the semidefinite blocks of `{0}`; leave that family out")]
    NotExportable(&'static str),
    /// A product is not exact in a MILP.
    #[error("HiGHS needs a binary factor in every product, and `{0} * {1}` has none; use another solver")]
    NotLinear(String, String),
    /// A factor lacks the bound that a MILP needs.
    #[error("HiGHS needs bounds on every factor, and `{0}` lacks one; give it, or use another solver")]
    NoBigM(String),
    /// The template cannot be run.
    #[error("`command` {0}")]
    Command(#[from] CommandError),
    /// The template lacks a file.
    #[error("`command` must hold {{model}} and {{result}}, as in \"my-solver {{model}} {{result}} {{time_limit}}\"")]
    MissingPlaceholder,
    /// The solver does not take one of its options.
    #[error("`solver_options`: {0}")]
    RefusedOption(String),
    /// Python cannot import the solver.
    #[error(
        "the solver `{solver}` is missing ({cause}); run `just setup-solvers`, or set BICUT_PYTHON to a Python that has pyscipopt or gurobipy"
    )]
    MissingSolver {
        /// The solver.
        solver: &'static str,
        /// What Python said.
        cause: String,
    },
}

/// Why a call of a solver gave no result that can be used.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Setup(#[from] SetupError),
    #[error(transparent)]
    Domain(#[from] DomainError),
    #[error(transparent)]
    Export(#[from] ModelError),
    #[error("the model cannot be written for the solver: {0}")]
    Scratch(io::Error),
    #[error("{program}: {cause}")]
    Start { program: String, cause: io::Error },
    #[error("{program}: {status}: {last_line:.300}")]
    Exit { program: String, status: ExitStatus, last_line: String },
    #[error("the solver wrote no result: {0}")]
    NoResult(io::Error),
    #[error("the solver's result cannot be read: {0}")]
    Unreadable(#[from] serde_json::Error),
    #[error("{0}")]
    GaveUp(String),
    /// Not the solver, but the families in its callback.
    #[error("{1}")]
    Families(Status, String),
    #[error("the solver says optimal but gives no point")]
    NoSolution,
    #[error("the solver says optimal, but its point is no solution once its integers are rounded; lower the big Ms")]
    Leak,
    #[error("the solver says optimal, but its bound is {bound} and its solution, once checked, has the value {value}")]
    OpenGap { bound: f64, value: f64 },
    #[error("the solver's point fails the check: it has no value for `{0}`")]
    MissingValue(String),
    #[error("the solver's point fails the check: {0}")]
    Infeasible(#[from] Violation),
}
