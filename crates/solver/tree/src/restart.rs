//! The step from the root to the nodes, and back.
//!
//! Cuts make every node dearer, and whether they pay shows only beside a tree. So root and tree take turns, each with
//! more work than the last. A new tree replaces the old one only if its root alone comes near the old one's bound.
//! With several threads, the others go on with the tree during the root's turn.

use std::sync::Arc;

use bicut_cut_loop::Call;
use bicut_lp::LpRelaxation;
use bicut_model::Domain;
use bicut_plugins::Phase;
use bicut_relaxation::{Bound, Engine};

use crate::root::Grant;
use crate::state::{Halt, NodeState, Tree};
use crate::workers::Workers;

/// The root has its next turn when all work has grown to this multiple, or by `MIN_WORK`. Each failure adds as much.
const GROWTH: f64 = 3.0;
const MIN_WORK: u64 = 150_000_000;
/// Where every LP gives a solution, the first root had a tight box, and so the cuts that matter most.
const MIN_WORK_IF_REPAIRED: u64 = 2_000_000_000;
/// It then gets this multiple of all work so far, or `MIN_ROOT_WORK`.
const ROOT_SHARE: f64 = 0.5;
const MIN_ROOT_WORK: u64 = 150_000_000;
/// A tree that has closed this share of its gap since the last look is left to go on.
const GOOD_PROGRESS: f64 = 0.6;
/// A better solution is a reason for another turn if it cuts the root's gap by this share.
const MIN_IMPROVEMENT: f64 = 0.3;
/// A new root must gain this share of what the old tree has gained, and this share of the gap.
const MIN_GAIN: (f64, f64) = (0.6, 0.02);
/// Those shares rise by this much for each factor e by which its LP is larger.
const PRICE_OF_SIZE: (f64, f64) = (3.0, 0.1);
/// A preset's first cuts go into the tree only if they close this share of the gap to a solution.
const MIN_FIRST_GAIN: f64 = 0.1;
/// A new root may leave at most this multiple of the old tree's gap.
const MAX_GAP_RATIO: f64 = 3.0;
/// The root has no more turns after this many in a row that came to nothing.
const MAX_FAILURES: usize = 2;
/// During a turn, the other threads report this many times.
const REPORTS: u64 = 6;

/// The root between its turns.
pub struct Root<'m> {
    lp: LpRelaxation<'m>,
    /// The bound from which the present tree started.
    bound: f64,
    /// The size of its LP then.
    size: usize,
    /// The cutoff at the end of the last turn.
    cutoff: f64,
    /// All work and the tree's bound at the last look.
    work: u64,
    seen_bound: f64,
    /// Whether that turn ended for lack of work.
    was_cut_short: bool,
    failures: usize,
}

impl Root<'_> {
    pub fn wants_turn(&mut self, tree: &Tree<'_>) -> bool {
        let least = if tree.handlers.repairs_every_point() { MIN_WORK_IF_REPAIRED } else { MIN_WORK };
        let is_time = tree.foreseen_work(self.failures)
            > (self.work + least).max((GROWTH * (1 + self.failures) as f64 * self.work as f64) as u64);
        if !is_time {
            return false;
        }
        let (cutoff, bound) = (tree.incumbent.cutoff(), tree.dual_bound());
        let is_slow = bound - self.seen_bound < GOOD_PROGRESS * (cutoff - self.seen_bound);
        let has_improved = cutoff - self.bound < (1.0 - MIN_IMPROVEMENT) * (self.cutoff - self.bound);
        self.work = tree.foreseen_work(self.failures);
        self.seen_bound = bound;
        is_slow && (has_improved || (self.was_cut_short && self.failures < MAX_FAILURES))
    }
}

impl<'m> Tree<'m> {
    /// The work of all threads, with what the tree would get during a turn that began now. So a turn
    /// begins early, unless the last one came to nothing.
    fn foreseen_work(&self, failures: usize) -> u64 {
        let done = self.work() + self.workers_work;
        if self.task.run.threads > 1 && failures == 0 { (done as f64 / (1.0 - ROOT_SHARE)) as u64 } else { done }
    }

    /// Raises the floor to the bound of the tree, whose nodes must all be in the queue. Returns whether a gap is left.
    fn note_tree_bound(&mut self) -> bool {
        self.ledger.keep_as_floor(self.queue.least_bound(), self.incumbent.value());
        self.has_gap()
    }

    /// The cuts of one turn, which ends early if the other threads exhaust the tree.
    fn cut_root(&mut self, domain: &mut Domain, grant: &mut Grant, workers: &mut Workers) -> Result<NodeState, Halt> {
        let step = grant.work / REPORTS;
        let mut due_at = self.work() + step;
        workers.stand_in(self, step);
        let mut goes_on = |tree: &mut Self| {
            if tree.work() < due_at {
                return Ok(true);
            }
            due_at = tree.work() + step;
            workers.gather(tree, Ok(()))?;
            let has_gap = tree.note_tree_bound();
            workers.stand_in(tree, step);
            Ok(has_gap)
        };
        let state = self.solve_lp(domain).and_then(|state| self.tighten_and_cut(domain, state, grant, &mut goes_on));
        let state = workers.gather(self, state)?;
        self.note_tree_bound();
        Ok(state)
    }

    /// The root's first turn. It leaves its children in the queue, and its LP aside.
    pub(crate) fn process_root(&mut self) -> Result<Root<'m>, Halt> {
        self.nodes = 1;
        self.phase = Phase::Root;
        self.ledger.take_up(f64::NEG_INFINITY);
        self.run_first_rounds()?;
        self.separation.rest();
        self.lp.enter_root();
        let mut domain = self.separation.domain().clone();
        let mut state = self.solve_lp(&domain)?;
        if matches!(state, NodeState::Unsolved | NodeState::Unbounded(_)) {
            state = if self.propagate(&mut domain) { self.solve_lp(&domain)? } else { NodeState::Pruned };
        }
        // Without a tree there is no later turn to leave the rest for.
        let work = if self.task.settings.is_root_only { u64::MAX } else { self.separation.first_work() };
        let mut grant = Grant::new(self, work, Some(Call::Regulars));
        let before = self.ledger.in_hand();
        let may_drop_cuts = self.weighs_cuts() && work < u64::MAX && state == NodeState::Solved;
        let without_cuts = may_drop_cuts.then(|| self.lp.for_nodes());
        let state = self.tighten_and_cut(&mut domain, state, &mut grant, &mut |_| Ok(true))?;
        let was_cut_short = grant.is_spent(self);
        let without_cuts =
            without_cuts.filter(|_| self.weighs_cuts() && self.share_of_primal_gap(before) < MIN_FIRST_GAIN);
        let nodes = without_cuts.unwrap_or_else(|| self.lp.for_nodes());
        let (lp, state) = self.enter_nodes(nodes, &mut domain, state)?;
        let (bound, size) = (self.ledger.in_hand(), self.lp.size());
        self.branch_root(domain, state)?;
        self.result.solver_root_bound = Some(self.dual_bound()).filter(|bound| bound.is_finite());
        Ok(Root {
            lp,
            bound,
            size,
            cutoff: self.incumbent.cutoff(),
            work: self.work() + self.workers_work,
            seen_bound: self.dual_bound(),
            was_cut_short,
            failures: 0,
        })
    }

    /// Returns the LP that was in use. Its work stays counted.
    fn change_lp(&mut self, lp: LpRelaxation<'m>) -> LpRelaxation<'m> {
        self.idle_work = (self.idle_work + self.lp.work()).saturating_sub(lp.work());
        std::mem::replace(&mut self.lp, lp)
    }

    /// Returns the root's LP.
    fn enter_nodes(
        &mut self,
        nodes: LpRelaxation<'m>,
        domain: &mut Domain,
        mut state: NodeState,
    ) -> Result<(LpRelaxation<'m>, NodeState), Halt> {
        let root_lp = self.change_lp(nodes);
        if state == NodeState::Solved {
            state = self.solve_lp(domain)?;
            state = self.obbt_at_root(domain, state)?;
        }
        Ok((root_lp, state))
    }

    fn branch_root(&mut self, domain: Domain, state: NodeState) -> Result<(), Halt> {
        self.lp.settle_units();
        self.root.clone_from(&domain);
        let children = self.branch(domain, state)?;
        self.root_lp = children.first().map(|child| Arc::clone(&child.parent.lp));
        children.into_iter().for_each(|child| self.queue.push(child));
        self.ledger.put_down();
        self.phase = Phase::Nodes;
        Ok(())
    }

    /// Whether cuts must pay for their size. Without integers a tree converges slowly, and nearly any cut does.
    fn weighs_cuts(&self) -> bool {
        self.separation.may_drop_cuts() && self.task.model.variables().iter().any(|variable| variable.integer)
    }

    /// What a new root must gain over the last one, which had this bound and size. A larger LP makes every node dearer,
    /// and a tree's gain grows about with the logarithm of its nodes.
    fn wanted_gain(&self, bound: f64, size: usize) -> f64 {
        let gap = (self.incumbent.cutoff() - bound).min(bound.abs().max(self.ledger.floor().abs()));
        let growth = if self.weighs_cuts() { (self.lp.size() as f64 / size as f64).max(1.0).ln() } else { 0.0 };
        let share_of_tree = MIN_GAIN.0 + PRICE_OF_SIZE.0 * growth / (self.nodes.max(2) as f64).ln();
        (share_of_tree * (self.ledger.floor() - bound)).max((MIN_GAIN.1 + PRICE_OF_SIZE.1 * growth) * gap)
    }

    /// A turn of the root. The solution, the pseudo-costs and the tree's bound stay in any case.
    pub(crate) fn return_to_root(&mut self, last: Root<'m>, workers: &mut Workers) -> Result<Root<'m>, Halt> {
        self.check_limits()?;
        self.result.root_turns += 1;
        self.ledger.raise_floor(Bound::proven(self.dual_bound()));

        self.phase = Phase::Root;
        self.depth = 0;
        self.ledger.take_up(last.bound);
        let work = MIN_ROOT_WORK.max((ROOT_SHARE * self.foreseen_work(last.failures) as f64) as u64);
        let (tree_lp, mut domain) = (self.change_lp(last.lp), self.root.clone());
        let mut grant = Grant::new(self, work, None);
        self.separation.start_again();
        let state = self.cut_root(&mut domain, &mut grant, workers)?;
        let was_cut_short = grant.is_spent(self);
        let (lp, state) = self.enter_nodes(self.lp.for_nodes(), &mut domain, state)?;

        let wanted = self.wanted_gain(last.bound, last.size);
        let (mut bound, mut size, mut failures) = (last.bound, last.size, last.failures + 1);
        let cutoff = self.incumbent.cutoff();

        let is_near = cutoff - self.ledger.in_hand() <= MAX_GAP_RATIO * (cutoff - self.ledger.floor());
        if state == NodeState::Pruned || (is_near && self.ledger.in_hand() - last.bound > wanted) {
            (bound, size, failures) = (self.ledger.in_hand(), self.lp.size(), 0);
            self.queue.take_all();
            self.branch_root(domain, state)?;
        } else {
            self.change_lp(tree_lp);
            self.root = domain;
            self.ledger.keep_as_floor(self.ledger.in_hand(), self.incumbent.value());
            self.ledger.put_down();
            self.phase = Phase::Nodes;
        }
        Ok(Root {
            lp,
            bound,
            size,
            cutoff: self.incumbent.cutoff(),
            work: self.work() + self.workers_work,
            seen_bound: self.dual_bound(),
            was_cut_short,
            failures,
        })
    }
}
