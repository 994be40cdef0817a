//! The circumstances of one run.

use std::time::Instant;

use bicut_model::FeasiblePoint;

use crate::{Judge, Origin, Round};

/// What a run of the loop needs beside the model and the method.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Run<'a> {
    /// The seed of randomised separators.
    pub seed: u64,
    /// Points that no cut may remove and no bound may pass.
    pub known_points: &'a [FeasiblePoint],
    /// A solution for branch-and-bound to start from.
    pub start: Option<&'a FeasiblePoint>,
    /// Whether to decide every cut: by the row oracle if it is from one row, and else by the solver.
    pub audit: bool,
    /// Whether [`relax`](crate::relax) is to write a [proof](crate::Relaxation::proof).
    pub proof: bool,
    /// Told of each round as it ends.
    pub on_round: Option<&'a dyn Fn(&Round)>,
    /// A time by which all must end, whatever the settings allow.
    pub deadline: Option<Instant>,
    /// The threads of bicut's own tree; zero means one.
    pub threads: usize,
    /// The model as it was written, if presolving has changed it and a script must see it.
    #[doc(hidden)]
    pub origin: Option<&'a Origin<'a>>,
    /// The solver of an audit.
    #[doc(hidden)]
    pub judge: Option<Judge>,
}
