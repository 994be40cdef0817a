//! The state of the search, its bounds, and its trace.

use std::sync::Arc;
use std::time::Instant;

use bicut_basics::account::FamilyAccount;
use bicut_basics::status::Status;
use bicut_cut_loop::{Frequency, Occasion, RoundError, Separation};
use bicut_lp::{Limits, LpRelaxation, Snapshot};
use bicut_model::{Domain, Point, Propagator, VarId};
use bicut_plugins::{
    BranchingRule, Heuristic, Neighbourhood, NodeSelector, NodeView, Phase, Progress, Setup, SolveResult, Task,
    TreeView, is_news,
};
use bicut_relaxation::{Engine, Handlers, Stop};

use crate::incumbent::Incumbent;
use crate::ledger::Ledger;
use crate::pseudo_costs::PseudoCosts;
use crate::queue::Queue;

/// The share of a node's gap that bound tightening by LPs must close to pay.
const PAYING_OBBT: f64 = 0.3;

/// Why the search stops before the tree is exhausted.
pub struct Halt {
    pub status: Status,
    pub message: Option<String>,
    /// The fault in a round, if that is the cause.
    pub error: Option<RoundError>,
}

impl Halt {
    pub fn because(status: Status, cause: impl ToString) -> Self {
        Self { status, message: Some(cause.to_string()), error: None }
    }
}

impl From<Status> for Halt {
    fn from(status: Status) -> Self {
        Self { status, message: None, error: None }
    }
}

impl From<RoundError> for Halt {
    fn from(error: RoundError) -> Self {
        Self { error: Some(error.clone()), ..Self::because(error.status(), error) }
    }
}

/// The tree takes a failed solve in its stride, so this is only for what an engine refuses to hold.
impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::because(Status::Refused, stop)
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
    pub tightening: Frequency,
    /// It is out of its place while it chooses.
    pub rule: Option<Box<dyn BranchingRule + 'm>>,
    pub selector: Box<dyn NodeSelector + 'm>,
    pub heuristics: Vec<Box<dyn Heuristic + 'm>>,
    /// Those that are to be searched after the node in hand, each with the position of its heuristic.
    pub neighbourhoods: Vec<(usize, Neighbourhood)>,
    pub phase: Phase,
    /// The number of branches above the node in hand.
    pub depth: usize,
    /// The LP with which the root ended.
    pub root_lp: Option<Arc<Snapshot>>,
    pub propagator: Propagator<'m>,
    pub incumbent: Incumbent<'m>,
    pub pseudo_costs: PseudoCosts,
    pub queue: Queue,
    pub ledger: Ledger,
    pub nodes: usize,
    /// The work on boxes, which neither the LP nor the families count.
    pub box_work: u64,
    /// The work of the LPs that are set aside or gone.
    pub idle_work: u64,
    /// The work of the other threads.
    pub workers_work: u64,
    /// What the families of earlier workers did.
    pub workers_accounts: Vec<FamilyAccount>,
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
        let dimensions = Vec::from_iter(handlers.iter().flat_map(|handler| handler.dimensions()));
        let mut setup = Setup::new(task.model, &root, task.plugins.settings());
        setup.seed = task.run.seed;
        setup.deadline = deadline;
        setup.dimensions = &dimensions;
        setup.repairs_every_point = handlers.repairs_every_point();
        Self {
            task,
            start,
            deadline,
            handlers,
            lp,
            separation,
            tightening: Frequency::new(PAYING_OBBT),
            rule: Some(task.plugins.branching_rule(&setup)),
            selector: task.plugins.node_selector(&setup),
            heuristics: task.plugins.heuristics(&setup),
            neighbourhoods: Vec::new(),
            phase: Phase::Nodes,
            depth: 0,
            root_lp: None,
            propagator: handlers.propagator(),
            incumbent: Incumbent::new(task, handlers, &root, deadline),
            root,
            pseudo_costs: PseudoCosts::new(task.model),
            queue: Queue::default(),
            ledger: Ledger::new(true),
            nodes: 0,
            box_work: 0,
            idle_work: 0,
            workers_work: 0,
            workers_accounts: Vec::new(),
            failed_solves: 0,
            unbounded_message: None,
            result: Status::Ok.into(),
        }
    }

    /// A reproducible stand-in for the time so far, without the heuristics, in about nanoseconds.
    pub fn work(&self) -> u64 {
        self.lp.work() + self.idle_work + self.separation.work() + self.box_work
    }

    /// The share of the node's gap by which its bound has risen.
    pub fn share_closed(&self, before: f64, state: NodeState) -> f64 {
        let gap = (self.incumbent.cutoff() - before).min(before.abs().max(self.ledger.in_hand().abs()));
        if state == NodeState::Pruned { 1.0 } else { (self.ledger.in_hand() - before) / gap.max(f64::MIN_POSITIVE) }
    }

    /// The share of the gap to the best solution that the bound has gained. It is zero without a solution.
    pub fn share_of_primal_gap(&self, before: f64) -> f64 {
        (self.ledger.in_hand() - before) / (self.incumbent.cutoff() - before).max(f64::MIN_POSITIVE)
    }

    pub fn dual_bound(&self) -> f64 {
        let proven = self.ledger.bound(self.queue.least_bound());
        let raised = self.incumbent.step.map_or(proven, |step| step.round_up(proven));
        raised.min(self.incumbent.value()).max(self.ledger.floor())
    }

    /// The view borrows only the two fields that it is given, so a plug-in among the others can be called with it.
    pub fn view_of<'a>(&self, root: &'a Domain, incumbent: &'a Incumbent<'_>) -> TreeView<'a> {
        let mut view = TreeView::new(root);
        view.phase = self.phase;
        view.best = incumbent.best();
        view.cutoff = incumbent.cutoff();
        view.least_open_bound = self.queue.least_bound();
        view.nodes = self.nodes;
        view.work = self.work();
        view
    }

    pub fn node_view<'a>(&'a self, domain: &'a Domain, point: &'a Point) -> NodeView<'a> {
        NodeView::new(self.view_of(&self.root, &self.incumbent), domain, point, self.ledger.in_hand(), self.depth)
    }

    /// The families, and the optimum of the LP for them to cut off.
    pub fn occasion(&mut self) -> (&mut Separation<'m>, Occasion<'_>) {
        let occasion = Occasion {
            engine: &self.lp,
            point: self.lp.point().expect("a round follows a solve"),
            bound: self.ledger.in_hand(),
            solutions: &self.incumbent.solutions,
            depth: self.depth,
            tree_work: self.work(),
            deadline: self.deadline,
        };
        (&mut self.separation, occasion)
    }

    pub fn limits(&self) -> Limits {
        Limits { deadline: self.deadline, cutoff: self.incumbent.cutoff() }
    }

    /// Whether a bound reaches the cutoff. If so, it is kept in mind, since it may lie below the best solution.
    pub fn prunes(&mut self, bound: f64) -> bool {
        let prunes = bound >= self.incumbent.cutoff();
        if prunes {
            self.ledger.give_up(bound);
        }
        prunes
    }

    pub fn progress(&self) -> Progress {
        let mut progress = Progress::default();
        progress.seconds = self.start.elapsed().as_secs_f64();
        progress.dual = Some(self.dual_bound()).filter(|bound| bound.is_finite());
        progress.certified = self.ledger.is_certified() && self.dual_bound() > f64::NEG_INFINITY;
        progress.primal = Some(self.incumbent.value()).filter(|value| value.is_finite());
        progress.nodes = self.nodes;
        progress.open = self.queue.len() + usize::from(self.ledger.in_hand() < self.incumbent.cutoff());
        progress.cuts = self.separation.cuts();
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
