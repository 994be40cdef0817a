//! The order of the nodes, the limits, and the final status.

use std::time::Instant;

use bicut_basics::status::Status;
use bicut_cut_loop::{RootBox, Separation};
use bicut_handlers::Handlers;
use bicut_lp::LpRelaxation;
use bicut_outcome::{SolveResult, Task};
use bicut_separation::loop_settings;

use crate::frequency::SeparationFrequency;
use crate::incumbent::Incumbent;
use crate::node::Queue;
use crate::pseudo_costs::PseudoCosts;
use crate::state::{Halt, Tree};

/// Where LP solutions are rarely feasible, one node in this many starts a dive to a leaf.
const DIVE_INTERVAL: usize = 10;
const MEGABYTE: f64 = 1048576.0;

/// Solves a model in a box that holds an optimum. Its time counts from `start`.
pub fn solve(task: Task<'_>, root: &RootBox, start: Instant) -> SolveResult {
    let domain = &root.domain;
    let deadline = task.deadline(start);
    let handlers = Handlers::new(task.model);
    let mut separation = Separation::new(task.model, domain, task.method, task.run);
    separation.is_in_tree = true;
    let mut tree = Tree {
        task,
        start,
        deadline,
        handlers: &handlers,
        root: domain.clone(),
        lp: LpRelaxation::new(&handlers, domain, separation.needs(), loop_settings(task.method).tangent_gain),
        separation,
        // On a concave program a round is cheap, and always pays.
        frequency: SeparationFrequency::new(!handlers.is_concave_program()),
        propagator: handlers.propagator(),
        incumbent: Incumbent::new(task, &handlers, domain, deadline),
        pseudo_costs: PseudoCosts::new(task.model),
        queue: Queue::default(),
        current: f64::NEG_INFINITY,
        abandoned: f64::INFINITY,
        floor: f64::NEG_INFINITY,
        certified: root.certified,
        nodes: 0,
        failed_solves: 0,
        unbounded_message: None,
        result: Status::Ok.into(),
    };
    let halt = tree.search().err();
    tree.finish(halt)
}

impl Tree<'_> {
    /// Takes the node with the least bound, or during a dive the last child.
    fn search(&mut self) -> Result<(), Halt> {
        let mut children = self.process_root()?;
        let (mut picks, mut is_diving) = (0, false);
        loop {
            let mut next = if is_diving { children.pop() } else { None };
            children.into_iter().for_each(|child| self.queue.push(child));
            if next.is_none() {
                picks += 1;
                next = self.queue.pop();
                let wants_solution = self.incumbent.best.is_none() || picks % DIVE_INTERVAL == 0;
                is_diving = wants_solution && !self.handlers.is_concave_program();
            }
            self.current = next.as_ref().map_or(f64::INFINITY, |node| node.bound);
            let has_gap = self.dual_bound().min(self.abandoned) < self.incumbent.cutoff();
            let Some(node) = next.filter(|_| has_gap) else { return Ok(()) };
            self.note_progress();
            self.check_limits()?;
            children = self.process(&node)?;
        }
    }

    fn check_limits(&self) -> Result<(), Status> {
        let settings = self.task.settings;
        if self.nodes >= settings.node_limit {
            Err(Status::NodeLimit)
        } else if self.queue.bytes as f64 > settings.tree_memory_mb * MEGABYTE {
            Err(Status::TreeMemoryLimit)
        } else if bicut_basics::clock::has_passed(self.deadline) {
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
