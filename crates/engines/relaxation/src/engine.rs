//! What the cut loop asks of an engine.

use std::sync::Arc;
use std::time::Instant;

use bicut_model::{Domain, Point, VarId};
use bicut_separation::{Cut, Multiples, Tableau};

use crate::Bound;

/// Why a solve gave no bound.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Stop {
    /// The relaxation has no solution.
    #[error("the relaxation has no point")]
    Infeasible {
        /// Whether a dual ray proves it in outward-rounded arithmetic.
        certified: bool,
    },
    /// The relaxation has no finite bound.
    #[error("the relaxation is unbounded")]
    Unbounded,
    /// The deadline passed.
    #[error("stopped at `time_limit`")]
    TimeLimit,
    /// The engine cannot hold what it was given.
    #[error("{0}")]
    Refused(&'static str),
    /// The solver gave up.
    #[error("{0}")]
    Failure(String),
}

/// The McCormick relaxation of a model, to which cuts are added.
pub trait Engine {
    /// Adds a cut for the next solve.
    fn add_cut(&mut self, cut: Arc<Cut>);

    /// Adds a block of [`Separator::semidefinite_blocks`](bicut_separation::Separator::semidefinite_blocks).
    fn add_semidefinite_block(&mut self, variables: &[VarId]) -> Result<(), Stop>;

    /// Moves to another box, which the envelopes follow.
    fn set_domain(&mut self, domain: &Domain);

    /// Cones are refined until a pass gains under this share of a solve's gain, if the engine refines them.
    fn set_tangent_gain(&mut self, _share: f64) {}

    /// The basis of the last optimum, if the engine has one.
    fn tableau(&self) -> Option<Box<dyn Tableau + '_>> {
        None
    }

    /// After an unbounded solve, the direction in which the objective falls, if the engine has one.
    fn ray(&self) -> Option<Point> {
        None
    }

    /// Its work on all solves so far, as [`Context`](bicut_separation::Context) counts it.
    fn work(&self) -> u64 {
        0
    }

    /// After a solve that ran out of time, the bound that it had reached.
    fn interrupted_bound(&self) -> Option<Bound> {
        None
    }

    /// The cuts that its best bound rests on, if it can tell.
    fn binding_cuts(&self) -> Option<Vec<Arc<Cut>>> {
        None
    }

    /// The multiples of rows that give its best bound, or that have no point, if it keeps them.
    fn multiples(&self) -> Option<Multiples> {
        None
    }

    /// A bound on the objective, and the optimum.
    fn solve(&mut self, deadline: Instant) -> Result<(Bound, Point), Stop>;

    /// For an engine that solves roughly: the bound of one last, more accurate solve.
    fn last_bound(&mut self, _deadline: Instant) -> Option<Bound> {
        None
    }
}
