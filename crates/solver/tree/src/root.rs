//! The root: the cut loop as `bound` runs it, and then more rounds on a box that is being tightened.

use bicut_basics::clock;
use bicut_basics::status::Status;
use bicut_conic::ConicRelaxation;
use bicut_cut_loop::{CutLoop, Scope, StoppingRule};
use bicut_lp::Stage;
use bicut_model::Domain;
use bicut_program::Engine;
use bicut_separation::{EngineKind, LoopSettings, loop_settings};

use crate::node::Node;
use crate::state::{Halt, NodeState, Tree};

/// The root looks for its first solution after this many rounds, when the LP's optimum is a good guide.
const ROUNDS_BEFORE_SEARCH: usize = 3;

impl Tree<'_> {
    pub(crate) fn process_root(&mut self) -> Result<Vec<Node>, Halt> {
        self.nodes = 1;
        let mut domain = self.root.clone();
        let rounds = self.run_cut_loop(&domain)?;
        domain.clone_from(self.separation.domain());
        self.lp.enter(Stage::Root);
        let mut state = self.solve_lp(&domain)?;
        if matches!(state, NodeState::Unsolved | NodeState::Unbounded(_)) {
            state = if self.propagate(&mut domain) { self.solve_lp(&domain)? } else { NodeState::Pruned };
        }
        state = self.tighten_and_cut(&mut domain, state, rounds)?;
        self.root.clone_from(&domain);
        self.lp.enter(Stage::Nodes);
        self.branch(domain, state)
    }

    /// Branching gains more than the tail of a loop that runs until it finds no cut.
    fn loop_settings(&self) -> LoopSettings {
        let settings = loop_settings(self.task.method);
        if self.separation.paces_itself() { settings } else { settings.without_tail() }
    }

    /// Returns the number of its rounds. Whatever an engine cannot settle here is left to the LP on the tighter box.
    fn run_cut_loop(&mut self, domain: &Domain) -> Result<usize, Halt> {
        let settings = self.loop_settings();
        let deadline = self.deadline.min(clock::after(settings.time_limit));
        let mut cut_loop = CutLoop::new(&self.separation, settings, deadline);
        let mut conic = (settings.engine == EngineKind::Conic)
            .then(|| ConicRelaxation::new(self.handlers, domain, self.separation.needs()));
        while self.dual_bound() < self.incumbent.cutoff() {
            let engine: &mut dyn Engine = match &mut conic {
                Some(conic) => conic,
                None => &mut self.lp,
            };
            let Some(round) = cut_loop.next_round(&mut self.separation, engine, self.incumbent.best.as_ref()) else {
                break;
            };
            let bound = self.trusted(round.bound);
            if conic.is_some() {
                self.floor = bound;
            } else {
                self.current = bound;
            }
            self.note_root_round();
            if let Some(point) = cut_loop.result.point.as_ref().filter(|_| cut_loop.rounds() >= ROUNDS_BEFORE_SEARCH) {
                self.incumbent.offer(point, self.lp.simplex_work());
            }
        }
        let (rounds, result) = (cut_loop.rounds(), cut_loop.result);
        // A family that needs bounds may apply once branching has made them.
        let may_apply_later = domain.unbounded_factors(self.task.model).next().is_some();
        let is_inapplicable = result.status == Status::NotApplicable && !may_apply_later;
        if is_inapplicable || matches!(result.status, Status::Refused | Status::InvalidCut) {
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

    /// A tighter box makes for stronger cuts, and a higher bound for a tighter box.
    fn tighten_and_cut(&mut self, domain: &mut Domain, mut state: NodeState, rounds: usize) -> Result<NodeState, Halt> {
        let settings = self.loop_settings();
        let mccormick = self.result.root.first().and_then(|first| first.dual);
        let mut rule = StoppingRule::new(settings, mccormick.unwrap_or(self.current));
        rule.resume(self.current);
        let box_of_loop = self.separation.domain().clone();
        for round in rounds + 1.. {
            let before = domain.clone();
            state = self.search_and_tighten(domain, state)?;
            let is_tighter = before != *domain;
            // The cut loop has done what can be done on its own box.
            let may_cut = round <= settings.max_rounds && *domain != box_of_loop;
            if state != NodeState::Solved || !(may_cut || is_tighter) {
                break;
            }
            let had_cuts = may_cut && self.separate(domain, round, Scope::Global)?;
            if had_cuts {
                state = self.solve_lp(domain)?;
            }
            self.note_root_round();
            if rule.ends(had_cuts || is_tighter, self.current) || round >= settings.max_rounds {
                return self.search_and_tighten(domain, state);
            }
        }
        Ok(state)
    }

    fn note_root_round(&mut self) {
        let progress = self.progress();
        if progress.dual.is_some() {
            self.result.root.push(progress);
        }
        self.note_progress();
    }
}
