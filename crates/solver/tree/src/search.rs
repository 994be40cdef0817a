//! The search from its set-up to its final status.

use std::time::Instant;

use bicut_basics::clock;
use bicut_basics::status::Status;
use bicut_cut_loop::{Purpose, RootBox, RoundError, Separation};
use bicut_lp::LpRelaxation;
use bicut_plugins::{SolveResult, Task};
use bicut_relaxation::Handlers;

use crate::ledger::Ledger;
use crate::state::{Halt, Tree};
use crate::workers::Workers;

/// The threads meet, and the root may ask for a turn, whenever the work has grown by this share or by `MIN_STEP`.
/// More often would leave threads waiting.
const STEP_SHARE: f64 = 0.03;
const MIN_STEP: u64 = 20_000_000;

/// Solves a model in a box that holds an optimum. Its time counts from `start`.
pub fn solve(task: Task<'_>, root: &RootBox, start: Instant) -> SolveResult {
    let handlers = Handlers::new(task.model);
    let mut attempts = [true, false].into_iter();
    attempts
        .find_map(|may_sleep| attempt(task, &handlers, root, start, may_sleep))
        .expect("scripts that are awake do not wake")
}

/// `None` if a dormant script has woken.
fn attempt<'m>(
    task: Task<'m>,
    handlers: &'m Handlers<'m>,
    root: &RootBox,
    start: Instant,
    may_sleep: bool,
) -> Option<SolveResult> {
    // On a large model each step of the set-up takes a while.
    let deadline = task.deadline(start);
    let mut separation = Separation::new(handlers, &root.domain, task.method, task.run, Purpose::Tree, deadline);
    if may_sleep {
        separation.let_scripts_sleep(Separation::needs);
    }
    if clock::has_passed(deadline) {
        return Some(Status::TimeLimit.into());
    }
    let lp = LpRelaxation::new(handlers, &root.domain, separation.needs());
    if clock::has_passed(deadline) {
        return Some(Status::TimeLimit.into());
    }
    let mut tree = Tree::new(task, handlers, separation, lp.on_own_simplex(), start);
    tree.ledger = Ledger::new(root.certified);
    match tree.search() {
        Err(Halt { error: Some(RoundError::Awake), .. }) => None,
        outcome => Some(tree.finish(outcome.err())),
    }
}

impl Tree<'_> {
    fn search(&mut self) -> Result<(), Halt> {
        let mut root = self.process_root()?;
        while self.has_gap() {
            root = Workers::with(self, |tree, workers| {
                while tree.has_gap() && !root.wants_turn(tree) {
                    let work = MIN_STEP.max((STEP_SHARE * tree.work() as f64) as u64);
                    workers.explore(tree, work)?;
                    tree.note_progress();
                }
                if tree.has_gap() { tree.return_to_root(root, workers) } else { Ok(root) }
            })?;
        }
        Ok(())
    }

    fn finish(mut self, halt: Option<Halt>) -> SolveResult {
        if halt.as_ref().is_some_and(|halt| halt.status == Status::Infeasible) {
            self.ledger.put_down();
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
        let work = self.all_work() + self.workers_work;
        let mut result = self.result;
        if let Some(RoundError::Invalid(invalid)) = halt.error {
            result.failure = Some(*invalid.failure);
        }
        result.work = work;
        result.status = halt.status;
        result.message = halt
            .message
            .or(self.unbounded_message.filter(|_| end.dual.is_none() && halt.status.is_limit()))
            .or(result.message);
        result.end = end;
        result.trace.push(end);
        result.solution = self.incumbent.solutions.pop();
        result.separating_seconds = self.separation.seconds();
        result.families = self.separation.accounts();
        result.measures =
            self.separation.final_measures().into_iter().map(|(name, value)| (name.to_owned(), value)).collect();
        result.audited_cuts = self.separation.audited_cuts;
        result
    }
}
