//! The order of the nodes, the limits, and the final status.

use std::time::Instant;

use bicut_basics::clock;
use bicut_basics::status::Status;
use bicut_cut_loop::{RootBox, Separation};
use bicut_relaxation::Handlers;
use bicut_lp::LpRelaxation;
use bicut_plugins::{SolveResult, Task};
use bicut_separation::loop_settings;

use crate::crew::Crew;
use crate::node::Node;
use crate::state::{Halt, Tree};

/// Where LP solutions are rarely feasible, one dive in this many goes on to a leaf.
const DEEP_DIVES: usize = 20;
/// Any other goes on while its bound lies in this first share of the gap. A child is cheaper than a node from the queue.
const DIVE_SHARE: f64 = 0.25;
/// The search stops to think about a restart whenever its work has grown by this share, or by `MIN_STRETCH`.
const STRETCH: f64 = 0.03;
const MIN_STRETCH: u64 = 20_000_000;
const MEGABYTE: f64 = 1048576.0;

/// How far a thread goes before it stops: the values of its own counts.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub work: u64,
    pub nodes: usize,
}

/// Solves a model in a box that holds an optimum. Its time counts from `start`.
pub fn solve(task: Task<'_>, root: &RootBox, start: Instant) -> SolveResult {
    // On a large model each step of the set-up takes a while.
    let deadline = task.deadline(start);
    let handlers = Handlers::new(task.model);
    let separation = Separation::new(task.model, &root.domain, task.method, task.run, deadline);
    if clock::has_passed(deadline) {
        return Status::TimeLimit.into();
    }
    let lp = LpRelaxation::new(&handlers, &root.domain, separation.needs(), loop_settings(task.method).tangent_gain);
    if clock::has_passed(deadline) {
        return Status::TimeLimit.into();
    }
    let mut tree = Tree::new(task, &handlers, separation, lp.dense(), start);
    tree.certified = root.certified;
    let halt = tree.search().err();

    tree.finish(halt)
}

impl Tree<'_> {
    fn search(&mut self) -> Result<(), Halt> {
        let mut root = self.process_root()?;
        while self.has_gap() {
            root = Crew::with(self, |tree, crew| {
                while tree.has_gap() && !root.wants_turn(tree) {
                    let work = MIN_STRETCH.max((STRETCH * tree.work() as f64) as u64);
                    crew.explore(tree, work)?;
                    tree.note_progress();
                }
                if tree.has_gap() { tree.return_to_root(root, crew) } else { Ok(root) }
            })?;
        }
        Ok(())
    }

    /// Whether this thread has a node that may hold a better solution.
    pub(crate) fn has_gap(&self) -> bool {
        self.queue.least_bound().max(self.floor) < self.incumbent.cutoff()
    }

    /// Takes the node with the least bound and dives from it, again and again. The open nodes end up in the queue.
    pub(crate) fn explore(&mut self, end: Stretch) -> Result<(), Halt> {
        let (mut next, mut is_deep) = (None, false);
        while self.work() + self.incumbent.work() < end.work
            && self.nodes < end.nodes
            && (next.is_some() || self.has_gap())
        {
            let node = next.take().unwrap_or_else(|| {
                self.dives += 1;
                let wants_solution = self.incumbent.best.is_none() || self.dives.is_multiple_of(DEEP_DIVES);
                is_deep = wants_solution && !self.handlers.repairs_every_point();
                self.queue.pop().expect("a gap needs a node")
            });
            self.current = node.bound;
            self.note_progress();
            self.check_limits()?;
            let mut children = self.process(&node)?;
            let guide = self.guide.take();
            next = children.pop_if(|child| is_deep || self.is_near_front(child));
            children.into_iter().for_each(|child| self.queue.push(child));
            self.current = next.as_ref().map_or(f64::INFINITY, |node| node.bound);
            if let Some(guide) = guide {
                self.search_neighbourhood(&guide)?;
            }
        }
        next.into_iter().for_each(|node| self.queue.push(node));
        self.current = f64::INFINITY;
        Ok(())
    }

    fn is_near_front(&self, node: &Node) -> bool {
        let front = self.queue.least_bound().min(node.bound);
        node.bound <= front + DIVE_SHARE * (self.incumbent.cutoff() - front)
    }

    pub(crate) fn check_limits(&self) -> Result<(), Status> {
        let settings = self.task.settings;
        if self.nodes >= settings.node_limit {
            Err(Status::NodeLimit)
        } else if self.queue.bytes as f64 > settings.tree_memory_mb * MEGABYTE {
            Err(Status::TreeMemoryLimit)
        } else if clock::has_passed(self.deadline) {
            Err(Status::TimeLimit)
        } else {
            Ok(())
        }
    }

    fn finish(mut self, halt: Option<Halt>) -> SolveResult {
        if halt.as_ref().is_some_and(|halt| halt.status == Status::Infeasible) {
            self.current = f64::INFINITY;
            self.floor = f64::INFINITY;
        }
        let end = self.progress();
        let halt = halt.unwrap_or_else(|| match end.primal {
            Some(_) if self.dual_bound() >= self.incumbent.cutoff() => Status::Optimal.into(),
            None if self.dual_bound() == f64::INFINITY => Status::Infeasible.into(),
            _ => Halt::because(
                Status::SolverFailure,
                "some boxes are too small to branch on, yet neither feasible nor pruned; rescale the model",
            ),
        });
        (self.task.watch)(&end);
        let mut result = self.result;
        result.status = halt.status;
        result.message = halt
            .message
            .or(self.unbounded_message.filter(|_| end.dual.is_none() && halt.status.is_limit()))
            .or(result.message);
        result.end = end;
        result.trace.push(end);
        result.solution = self.incumbent.best;
        result.separating_seconds = self.separation.seconds;
        result.audited_cuts = self.separation.audited_cuts;
        result
    }
}
