//! The root: the cut loop as `bound` runs it, and then more rounds on a box that is being tightened.

use bicut_basics::clock;
use bicut_basics::status::Status;
use bicut_conic::ConicRelaxation;
use bicut_cut_loop::{CutLoop, Scope, StoppingRule};
use bicut_model::Domain;
use bicut_plugins::{Phase, Timing};
use bicut_relaxation::Engine;
use bicut_separation::{EngineKind, LoopSettings, loop_settings};

use crate::restart::{Budget, Root};
use crate::state::{Halt, NodeState, Tree};

/// The root looks for its first solution after this many rounds, when the LP's optimum is a good guide.
const ROUNDS_BEFORE_SEARCH: usize = 3;

/// A family that paces itself stops this much sooner than in `bound`.
const HASTE: f64 = 2.0;
/// Unless the node limit is below `FEW_NODES`, such a family gets little at the first root: on a concave program what it
/// does at a node, with linear rows this much work, and otherwise none.
const FIRST_WORK: u64 = 100_000_000;
const FEW_NODES: usize = 100;
/// A round that only tightens the box must close this share of the gap.
const MIN_TIGHTENING_GAIN: f64 = 1e-3;

impl<'m> Tree<'m> {
    /// Leaves the root's children in the queue.
    pub(crate) fn process_root(&mut self) -> Result<Root<'m>, Halt> {
        self.nodes = 1;
        self.phase = Phase::Root;
        self.ledger.take_up(f64::NEG_INFINITY);
        let is_hasty = self.separation.paces_itself() && self.task.settings.node_limit >= FEW_NODES;
        let is_concave = self.handlers.repairs_every_point();
        self.separation.haste = if is_hasty && is_concave { f64::INFINITY } else { HASTE };
        let waits = is_hasty && !is_concave;
        let has_linear_rows = self.task.model.rows().iter().all(|row| row.expression.products.is_empty());
        let mut domain = self.root.clone();
        let rounds = self.run_cut_loop(&mut domain, !waits)?;
        self.lp.enter_root();
        let mut state = self.solve_lp(&domain)?;
        if matches!(state, NodeState::Unsolved | NodeState::Unbounded(_)) {
            state = if self.propagate(&mut domain) { self.solve_lp(&domain)? } else { NodeState::Pruned };
        }
        let exhausted = (!waits).then(|| self.separation.domain().clone());
        let mut budget = Budget::new(self, if waits { u64::from(has_linear_rows) * FIRST_WORK } else { u64::MAX });
        state = self.tighten_and_cut(&mut domain, state, rounds, exhausted.as_ref(), &mut budget, &mut |_| Ok(true))?;
        let was_cut_short = budget.left(self) == 0 || (is_hasty && is_concave);
        self.separation.haste = HASTE;
        self.start_tree(domain, state, was_cut_short)
    }

    /// Branching gains more than the tail of a loop that runs until it finds no cut.
    fn loop_settings(&self) -> LoopSettings {
        let settings = loop_settings(self.task.method);
        if self.separation.paces_itself() && self.separation.haste.is_finite() {
            settings
        } else {
            settings.without_tail()
        }
    }

    /// Returns the number of its rounds. Whatever an engine cannot settle here is left to the LP on the tighter box.
    fn run_cut_loop(&mut self, domain: &mut Domain, with_cuts: bool) -> Result<usize, Halt> {
        let settings = self.loop_settings();
        let deadline = self.deadline.min(clock::after(settings.time_limit));
        let mut cut_loop = CutLoop::new(&self.separation, settings, deadline);
        let mut conic = (settings.engine == EngineKind::Conic)
            .then(|| ConicRelaxation::new(self.handlers, domain, self.separation.needs()));
        while self.dual_bound() < self.incumbent.cutoff() && (with_cuts || cut_loop.result.rounds.is_empty()) {
            let engine: &mut dyn Engine = match &mut conic {
                Some(conic) => conic,
                None => &mut self.lp,
            };
            let Some(round) = cut_loop.next_round(&mut self.separation, engine, self.incumbent.best.as_ref()) else {
                break;
            };
            if conic.is_some() {
                self.ledger.raise_floor(round.bound);
            } else {
                self.ledger.raise(round.bound);
            }
            self.note_root_round();
            if let Some(point) = cut_loop.result.point.as_ref().filter(|_| cut_loop.rounds() >= ROUNDS_BEFORE_SEARCH) {
                self.run_heuristics(&self.separation.domain().clone(), point, Timing::AfterSolve);
            }
        }
        let (rounds, result) = (cut_loop.rounds(), cut_loop.result);
        domain.clone_from(self.separation.domain());
        // A family that needs bounds may apply once branching has made them.
        let may_apply_later = domain.unbounded_factors(self.task.model).next().is_some();
        let is_inapplicable = result.status == Status::NotApplicable && !may_apply_later;
        if is_inapplicable || matches!(result.status, Status::Refused | Status::InvalidCut | Status::ScriptFailure) {
            return Err(Halt { status: result.status, message: result.message });
        }
        if result.status == Status::Infeasible && result.certified && self.incumbent.best.is_none() {
            return Err(Status::Infeasible.into());
        }
        if result.status == Status::SolverFailure {
            self.result.message = result.message.map(|cause| format!("the cut loop ended early: {cause}"));
        }
        if conic.is_some() {
            result.cuts.into_iter().for_each(|found| self.lp.add_cut(found.cut));
        }
        Ok(rounds)
    }

    /// A tighter box makes for stronger cuts, and a higher bound for a tighter box. No cuts are sought on a box that is
    /// `exhausted`, nor once the budget is spent. `goes_on` is asked between two rounds.
    pub(crate) fn tighten_and_cut(
        &mut self,
        domain: &mut Domain,
        mut state: NodeState,
        rounds: usize,
        exhausted: Option<&Domain>,
        budget: &mut Budget,
        goes_on: &mut dyn FnMut(&mut Self) -> Result<bool, Halt>,
    ) -> Result<NodeState, Halt> {
        let settings = self.loop_settings();
        let mccormick = self.result.root.first().and_then(|first| first.dual);
        let mut rule = StoppingRule::new(settings, mccormick.unwrap_or(self.ledger.in_hand()));
        rule.resume(self.ledger.in_hand());
        for round in rounds + 1.. {
            let (before, bound) = (domain.clone(), self.ledger.in_hand());
            state = self.search_and_tighten(domain, state)?;
            let is_tighter = before != *domain;
            budget.renew_if_paying(self);
            let may_cut = round <= settings.max_rounds && exhausted != Some(domain) && budget.left(self) > 0;
            self.separation.work_limit = budget.work;
            if state != NodeState::Solved || !(may_cut || is_tighter) || !goes_on(self)? {
                break;
            }
            let had_cuts = may_cut && self.separate(domain, round, Scope::Global)?;
            if had_cuts {
                state = self.solve_lp(domain)?;
            }
            self.note_root_round();
            let has_stalled = !had_cuts && self.share_closed(bound, state) < MIN_TIGHTENING_GAIN;
            if has_stalled || rule.ends(had_cuts || is_tighter, self.ledger.in_hand()) || round >= settings.max_rounds {
                return self.search_and_tighten(domain, state);
            }
        }
        Ok(state)
    }

    fn note_root_round(&mut self) {
        let progress = self.progress();
        if progress.dual.is_some() && self.nodes == 1 {
            self.result.root.push(progress);
        }
        self.note_progress();
    }
}
