//! The state of the search, its bounds, and its trace.

use std::sync::Arc;
use std::time::Instant;

use bicut_basics::status::Status;
use bicut_cut_loop::{RoundError, Separation};
use bicut_lp::{Limits, LpRelaxation, Snapshot};
use bicut_model::{Domain, Point, Propagator, VarId};
use bicut_plugins::{Progress, SolveResult, Task, is_news};
use bicut_relaxation::{Bound, Engine, Handlers};

use crate::frequency::Frequency;
use crate::incumbent::Incumbent;
use crate::neighbourhood::Neighbourhoods;
use crate::node::Queue;
use crate::pseudo_costs::PseudoCosts;

/// The share of a node's gap that a round of cuts, or of bound tightening by LPs, must close to pay.
const PAYING_CUTS: f64 = 0.1;
const PAYING_PROBES: f64 = 0.3;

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

impl From<RoundError> for Halt {
    fn from(error: RoundError) -> Self {
        Self::because(error.status(), error)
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

/// What the node in hand belongs to.
#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    Root,
    Nodes,
    /// A search for solutions alone, whose bounds prove nothing.
    Neighbourhood,
}

/// The search of one thread.
pub struct Tree<'m> {
    pub task: Task<'m>,
    pub start: Instant,
    pub deadline: Instant,
    pub handlers: &'m Handlers<'m>,
    /// The root's box, once it is tightened.
    pub root: Domain,
    pub lp: LpRelaxation<'m>,
    pub separation: Separation<'m>,
    pub cutting: Frequency,
    pub probing: Frequency,
    pub neighbourhoods: Neighbourhoods,
    pub phase: Phase,
    /// The optimum of the node in hand, if a search of a neighbourhood is due.
    pub guide: Option<Point>,
    /// The LP with which the root ended.
    pub root_lp: Option<Arc<Snapshot>>,
    pub propagator: Propagator<'m>,
    pub incumbent: Incumbent<'m>,
    pub pseudo_costs: PseudoCosts,
    pub queue: Queue,
    /// The bound of the node in hand.
    pub current: f64,
    /// The least bound of all that was given up: pruned within the gap, or too small to branch on.
    pub abandoned: f64,
    /// The least bound of the open nodes that are set aside, or are with other threads.
    pub elsewhere: f64,
    /// A bound from the conic engine or from before a restart, which the LP need not reach.
    pub floor: f64,
    pub certified: bool,
    pub nodes: usize,
    /// The dives that have started from the queue.
    pub dives: usize,
    /// The work on boxes, which neither the LP nor the families count.
    pub box_work: u64,
    /// The part of all work that went into strong branching.
    pub strong_work: u64,
    /// The work of the LPs that are set aside or gone.
    pub idle_work: u64,
    /// The work of the other threads.
    pub helpers_work: u64,
    /// The LPs that failed since the last one that gave a bound.
    pub failed_solves: usize,
    /// What to say if the search ends without a dual bound.
    pub unbounded_message: Option<String>,
    pub result: SolveResult,
}

impl<'m> Tree<'m> {
    /// A search that has not begun.
    pub fn new(
        task: Task<'m>,
        handlers: &'m Handlers<'m>,
        separation: Separation<'m>,
        lp: LpRelaxation<'m>,
        start: Instant,
    ) -> Self {
        let (root, deadline) = (separation.domain().clone(), task.deadline(start));
        Self {
            task,
            start,
            deadline,
            handlers,
            lp,
            separation,
            cutting: Frequency::new(PAYING_CUTS),
            probing: Frequency::new(PAYING_PROBES),
            neighbourhoods: Neighbourhoods::new(task.run.seed),
            phase: Phase::Nodes,
            guide: None,
            root_lp: None,
            propagator: handlers.propagator(),
            incumbent: Incumbent::new(task, handlers, &root, deadline),
            root,
            pseudo_costs: PseudoCosts::new(task.model),
            queue: Queue::default(),
            current: f64::INFINITY,
            abandoned: f64::INFINITY,
            elsewhere: f64::INFINITY,
            floor: f64::NEG_INFINITY,
            certified: true,
            nodes: 0,
            dives: 0,
            box_work: 0,
            strong_work: 0,
            idle_work: 0,
            helpers_work: 0,
            failed_solves: 0,
            unbounded_message: None,
            result: Status::Ok.into(),
        }
    }

    /// A reproducible stand-in for the time so far, without the local search, in about nanoseconds.
    pub fn work(&self) -> u64 {
        self.lp.work() + self.idle_work + self.separation.work + self.box_work
    }

    /// The share of the node's gap by which its bound has risen.
    pub fn share_closed(&self, before: f64, state: NodeState) -> f64 {
        let gap = (self.incumbent.cutoff() - before).min(before.abs().max(self.current.abs()));
        if state == NodeState::Pruned { 1.0 } else { (self.current - before) / gap.max(f64::MIN_POSITIVE) }
    }

    pub fn dual_bound(&self) -> f64 {
        let open = self.current.min(self.queue.least_bound()).min(self.elsewhere);
        let proven = open.min(self.abandoned).max(self.floor);
        self.incumbent.grid.map_or(proven, |grid| grid.round_up(proven)).min(self.incumbent.value()).max(self.floor)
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
        if is_news(&now, self.result.trace.last()) {
            (self.task.watch)(&now);
            self.result.trace.push(now);
        }
    }
}
