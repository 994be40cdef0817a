//! Bound tightening by LPs with the incumbent (Gleixner, Berthold, Müller and Weltge), at the root and at the nodes
//! where it pays.

use bicut_lp::Obbt;
use bicut_model::{Domain, VarId};
use bicut_relaxation::Dimension;

use crate::state::{Halt, NodeState, Tree};

/// A node tightens this many of its most violated factors, for at most this much work.
const FACTORS_AT_A_NODE: usize = 12;
const WORK_AT_A_NODE: u64 = 10_000_000;

/// A side is tried only if no known point of the LP lies within this share of its range: less is not worth an LP.
const MIN_SHRINK: f64 = 0.02;

/// The root tightens all factors for a quarter of the work so far or this much, while a pass closes this share of the gap.
const MIN_WORK_AT_THE_ROOT: u64 = 20_000_000;
const PAYING_PASS: f64 = 0.02;

impl Tree<'_> {
    /// The factors, the most violated first.
    fn ranked_factors(&self) -> Vec<(VarId, f64)> {
        let Some(point) = self.lp.point() else { return Vec::new() };
        let violations = self.handlers.iter().flat_map(|handler| handler.violations(point));
        // Strong branching does the same for a binary.
        let is_binary = |id: VarId| {
            self.task.model.variables()[id.index()].integer && self.root.variables[id.index()].width() <= 1.0
        };
        let factor = |(dimension, violation)| match dimension {
            Dimension::Variable(id) if !is_binary(id) => Some((id, violation)),
            _ => None,
        };
        let mut factors: Vec<(VarId, f64)> = violations.filter_map(factor).collect();
        factors.sort_by(|a, b| b.1.total_cmp(&a.1));
        factors
    }

    pub(crate) fn obbt_at_node(&mut self, domain: &mut Domain) -> Result<NodeState, Halt> {
        let violated = self.ranked_factors().into_iter().filter(|factor| factor.1 > 0.0);
        let factors: Vec<VarId> = violated.take(FACTORS_AT_A_NODE).map(|(id, _)| id).collect();
        let (before, work) = (self.ledger.in_hand(), self.work());
        let state = self.obbt(domain, &factors, WORK_AT_A_NODE)?;
        self.tightening.observe(self.share_closed(before, state), self.work() - work, self.work());
        Ok(state)
    }

    pub(crate) fn obbt_at_root(&mut self, domain: &mut Domain, mut state: NodeState) -> Result<NodeState, Halt> {
        let most_work = self.work() + MIN_WORK_AT_THE_ROOT.max(self.work() / 4);
        while state == NodeState::Solved && self.work() < most_work {
            let (before, factors) =
                (self.ledger.in_hand(), Vec::from_iter(self.ranked_factors().into_iter().map(|(id, _)| id)));
            state = self.obbt(domain, &factors, most_work - self.work())?;
            if self.share_closed(before, state) < PAYING_PASS {
                break;
            }
        }
        Ok(state)
    }

    fn obbt(&mut self, domain: &mut Domain, factors: &[VarId], work: u64) -> Result<NodeState, Halt> {
        let limits = self.limits();
        let mut obbt = Obbt::new(self.task.model, domain, factors, MIN_SHRINK);
        obbt.retain(|side| side.range(domain).is_bounded());
        let mut has_changed = false;
        for extreme in self.lp.tighten_sides(obbt, limits, work) {
            has_changed |= bicut_relaxation::narrow(&mut domain.variables[extreme.variable.index()], extreme.bounds);
        }
        if !has_changed {
            return Ok(NodeState::Solved);
        }
        self.ledger.give_up(limits.cutoff);
        if self.propagate(domain) { self.solve_lp(domain) } else { Ok(NodeState::Pruned) }
    }
}
