//! The state of the search, its bounds, and its trace.

use std::time::Instant;

use bicut_basics::status::Status;
use bicut_cut_loop::{InvalidCut, Separation};
use bicut_handlers::Handlers;
use bicut_lp::{Limits, LpRelaxation};
use bicut_model::{Domain, Propagator, VarId};
use bicut_outcome::{Progress, SolveResult, Task};
use bicut_program::Bound;

use crate::frequency::SeparationFrequency;
use crate::incumbent::Incumbent;
use crate::node::Queue;
use crate::pseudo_costs::PseudoCosts;

/// The trace gets an entry whenever the time has grown by this factor, and for each better solution.
const TRACE_SPACING: f64 = 1.15;
const MAX_TRACE_INTERVAL: f64 = 10.0;

/// Why the search stops before the tree is exhausted.
pub struct Halt {
    pub status: Status,
    pub message: Option<String>,
}

impl Halt {
    pub fn because(status: Status, cause: impl ToString) -> Self {
        Self { status, message: Some(cause.to_string()) }
    }
}

impl From<Status> for Halt {
    fn from(status: Status) -> Self {
        Self { status, message: None }
    }
}

impl From<InvalidCut> for Halt {
    fn from(invalid: InvalidCut) -> Self {
        Self::because(Status::InvalidCut, invalid)
    }
}

/// What is known of the node in hand.
#[derive(Clone, Copy, PartialEq)]
pub enum NodeState {
    /// Its LP is solved, and it may hold a better solution.
    Solved,
    /// It holds no better solution.
    Pruned,
    /// HiGHS gave nothing that can be trusted.
    Unsolved,
    /// Its LP is unbounded, for lack of a bound on this factor.
    Unbounded(VarId),
}

pub struct Tree<'m> {
    pub task: Task<'m>,
    pub start: Instant,
    pub deadline: Instant,
    pub handlers: &'m Handlers<'m>,
    /// The root's box, once it is tightened.
    pub root: Domain,
    pub lp: LpRelaxation<'m>,
    pub separation: Separation<'m>,
    pub frequency: SeparationFrequency,
    pub propagator: Propagator<'m>,
    pub incumbent: Incumbent<'m>,
    pub pseudo_costs: PseudoCosts,
    pub queue: Queue,
    /// The bound of the node in hand.
    pub current: f64,
    /// The least bound of all that was given up: pruned within the gap, or too small to branch on.
    pub abandoned: f64,
    /// A bound from the conic engine, which the LP need not reach.
    pub floor: f64,
    pub certified: bool,
    pub nodes: usize,
    /// The LPs that failed since the last one that gave a bound.
    pub failed_solves: usize,
    /// What to say if the search ends without a dual bound.
    pub unbounded_message: Option<String>,
    pub result: SolveResult,
}

impl Tree<'_> {
    pub fn dual_bound(&self) -> f64 {
        let open = self.current.min(self.queue.least_bound());
        open.min(self.abandoned).min(self.incumbent.value()).max(self.floor)
    }

    pub fn limits(&self) -> Limits {
        Limits { deadline: self.deadline, cutoff: self.incumbent.cutoff() }
    }

    /// Whether a bound reaches the cutoff. If so, it is kept in mind, since it may lie below the best solution.
    pub fn prunes(&mut self, bound: f64) -> bool {
        let prunes = bound >= self.incumbent.cutoff();
        if prunes {
            self.abandoned = self.abandoned.min(bound);
        }
        prunes
    }

    /// A bound that lacks its certificate only because a variable has no finite bound is the best
    /// there is for such a model. The LP engine has had it confirmed. It is used, and the result says that it is not certified.
    pub fn trusted(&mut self, bound: Bound) -> f64 {
        self.certified &= bound.certified;
        bound.value
    }

    pub fn progress(&self) -> Progress {
        let mut progress = Progress::default();
        progress.seconds = self.start.elapsed().as_secs_f64();
        progress.dual = Some(self.dual_bound()).filter(|bound| bound.is_finite());
        progress.certified = self.certified && self.dual_bound() > f64::NEG_INFINITY;
        progress.primal = Some(self.incumbent.value()).filter(|value| value.is_finite());
        progress.nodes = self.nodes;
        progress.open = self.queue.len() + usize::from(self.current < self.incumbent.cutoff());
        progress.cuts = self.separation.cuts;
        progress
    }

    pub fn note_progress(&mut self) {
        let now = self.progress();
        let is_due = |last: &Progress| {
            let next = (last.seconds * TRACE_SPACING).min(last.seconds + MAX_TRACE_INTERVAL).max(0.01);
            now.primal != last.primal || now.seconds > next
        };
        if self.result.trace.last().is_none_or(is_due) {
            (self.task.watch)(&now);
            self.result.trace.push(now);
        }
    }
}
