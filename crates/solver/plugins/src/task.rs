//! What a solver is asked.

use std::time::{Duration, Instant};

use bicut_basics::tolerance::Gap;
use bicut_cut_loop::Run;
use bicut_model::{FeasiblePoint, Model};
use bicut_separation::Method;

use crate::{Choice, Progress, SolveSettings};

/// A model to be solved with a method's cuts.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    /// The model.
    pub model: &'a Model,
    /// The cuts.
    pub method: &'a Method,
    /// The limits.
    pub settings: &'a SolveSettings,
    /// What steers the tree.
    pub plugins: &'a Choice,
    /// The seed and the checks.
    pub run: &'a Run<'a>,
    /// Told of each entry of the trace.
    pub watch: &'a dyn Fn(&Progress),
    /// Whether a solution counts. That of a presolved model must be one of the original too.
    pub accepts: &'a (dyn Fn(&FeasiblePoint) -> bool + Sync),
}

impl Task<'_> {
    /// The gap that counts as optimal. Its absolute part shrinks with an objective of small coefficients.
    pub fn gap(&self) -> Gap {
        Gap { relative: self.settings.gap, absolute: self.settings.absolute_gap * self.model.cost().scale().min(1.0) }
    }

    /// When a solver that began at `start` must stop.
    pub fn deadline(&self, start: Instant) -> Instant {
        let own = start + Duration::from_secs_f64(self.settings.solve_time_limit);
        self.run.deadline.map_or(own, |deadline| deadline.min(own))
    }
}
