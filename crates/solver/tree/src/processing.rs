//! The work on one node: tighten, solve and cut.

use bicut_basics::status::Status;
use bicut_cut_loop::{factors_along, unbounded_message};
use bicut_model::Domain;
use bicut_plugins::{Phase, Timing};
use bicut_relaxation::{Dimension, Engine, Stop};

use crate::candidates;
use crate::node::Node;
use crate::rays::is_ray_from;
use crate::state::{Halt, NodeState, Tree};

/// A node whose LP fails is branched, but the search gives up after this many failures without a bound between them.
const MAX_FAILED_SOLVES: usize = 200;
/// The work of making, propagating and loading a box, and for each of its ranges.
const WORK_OF_A_BOX: u64 = 10_000;
const WORK_OF_A_RANGE: u64 = 150;

impl Tree<'_> {
    /// Returns the node's children.
    pub(crate) fn process(&mut self, node: &Node) -> Result<Vec<Node>, Halt> {
        self.nodes += 1;
        self.depth = node.open.depth;
        let (Some(mut domain), parent) = (node.domain(&self.root), &node.parent) else { return Ok(Vec::new()) };
        if self.prunes(node.open.bound) || !self.propagate_from(&mut domain, parent.split.dimension) {
            return Ok(Vec::new());
        }
        self.lp.start_node(&parent.lp, &domain, Some(parent.split.dimension));
        let mut state = self.solve_lp(&domain)?;
        let reached = if state == NodeState::Pruned { self.incumbent.cutoff() } else { self.ledger.in_hand() };
        let gain = reached - parent.bound;
        if gain.is_finite() {
            self.pseudo_costs.observe(&parent.split, node.side, gain);
        }
        state = self.search_and_tighten(&mut domain, state)?;
        if state == NodeState::Solved
            && self.phase == Phase::Nodes
            && self.task.settings.tree_cuts
            && self.separation.is_due(self.work())
        {
            state = self.cut_once(&mut domain)?;
        }
        if state == NodeState::Solved && self.phase == Phase::Nodes && self.tightening.is_due(self.work()) {
            state = self.obbt_at_node(&mut domain)?;
        }
        self.branch(domain, state)
    }

    /// Applies the rows, the primal bound and dominance. Returns false if no better solution is left.
    pub(crate) fn propagate(&mut self, domain: &mut Domain) -> bool {
        let changed: Vec<Dimension> = Dimension::all(domain).collect();
        self.propagate_changes(domain, changed)
    }

    /// Likewise, for a box that was propagated before one of its ranges changed.
    pub(crate) fn propagate_from(&mut self, domain: &mut Domain, changed: Dimension) -> bool {
        self.propagate_changes(domain, vec![changed])
    }

    fn propagate_changes(&mut self, domain: &mut Domain, changed: Vec<Dimension>) -> bool {
        if !self.handlers.has_untied_products() {
            let value = self.incumbent.value();
            let limit = self.incumbent.step.map_or(value, |step| step.cutoff_below(value).max(self.incumbent.cutoff()));
            self.propagator.set_cutoff(limit);
            self.ledger.give_up(limit);
        }
        self.box_work += WORK_OF_A_BOX + WORK_OF_A_RANGE * (domain.variables.len() + domain.products.len()) as u64;
        let variables = domain.variables.len();
        if !self.propagator.tighten_after(domain, changed.into_iter().map(|dimension| dimension.position(variables))) {
            return false;
        }
        let mut changed = false;
        for handler in self.handlers.iter() {
            changed |= handler.tighten_by_dominance(domain);
        }
        !changed || self.propagator.tighten_all(domain)
    }

    pub(crate) fn search_and_tighten(&mut self, domain: &mut Domain, state: NodeState) -> Result<NodeState, Halt> {
        if let Some(point) = self.lp.point().filter(|_| state == NodeState::Solved).cloned() {
            self.run_heuristics(domain, &point, Timing::AfterSolve);
        }
        self.tighten(domain, state)
    }

    /// Tightens the box by reduced costs and by the rows, and solves again if the optimum fell out of it.
    pub(crate) fn tighten(&mut self, domain: &mut Domain, state: NodeState) -> Result<NodeState, Halt> {
        if state != NodeState::Solved {
            return Ok(state);
        }
        if self.prunes(self.ledger.in_hand()) {
            return Ok(NodeState::Pruned);
        }
        // A node was propagated before its LP was solved; the root was not.
        let is_root = self.phase == Phase::Root;
        if !self.tighten_by_reduced_costs(domain) && !is_root {
            return Ok(state);
        }
        if !self.propagate(domain) {
            return Ok(NodeState::Pruned);
        }
        if is_root || self.lp.is_cut_off_by(domain) { self.solve_lp(domain) } else { Ok(state) }
    }

    fn tighten_by_reduced_costs(&mut self, domain: &mut Domain) -> bool {
        let cutoff = self.incumbent.cutoff();
        let Some(costs) = self.lp.reduced_costs(cutoff, self.ledger.is_certified()).filter(|_| cutoff.is_finite())
        else {
            return false;
        };
        let mut changed = false;
        for handler in self.handlers.iter() {
            changed |= handler.tighten_by_reduced_costs(&costs, domain);
        }
        if changed {
            self.ledger.give_up(cutoff);
        }
        changed
    }

    /// A ray that changes no product is one of the model. Any other may end once a factor is branched on.
    fn unbounded(&mut self, domain: &Domain) -> Result<NodeState, Halt> {
        let (model, ray) = (self.task.model, self.lp.ray());
        let message = unbounded_message(model, domain, ray.as_ref());
        let factors = factors_along(model, domain, ray.as_ref());
        if factors.is_empty() {
            return Err(Halt::because(Status::Unbounded, message));
        }
        if let Some((best, ray)) = self.incumbent.best().zip(ray.as_ref())
            && is_ray_from(model, best.point(), ray)
        {
            return Err(Halt::because(Status::Unbounded, "the objective improves without end from the solution"));
        }
        let Some(factor) = candidates::against_ray(model, &factors, domain) else {
            return Err(Halt::because(Status::SolverFailure, message));
        };
        self.unbounded_message = Some(message);
        Ok(NodeState::Unbounded(factor))
    }

    pub(crate) fn solve_lp(&mut self, domain: &Domain) -> Result<NodeState, Halt> {
        self.lp.set_domain(domain);
        match self.lp.solve_within(self.limits()) {
            Ok(bound) => {
                self.failed_solves = 0;
                self.ledger.raise(bound);
                Ok(if self.prunes(self.ledger.in_hand()) { NodeState::Pruned } else { NodeState::Solved })
            }
            Err(Stop::Infeasible { certified }) => {
                self.ledger.give_up_infeasible(certified);
                Ok(NodeState::Pruned)
            }
            Err(Stop::TimeLimit) => Err(Status::TimeLimit.into()),
            Err(Stop::Unbounded) if self.ledger.in_hand() == f64::NEG_INFINITY => self.unbounded(domain),
            Err(stop) if self.failed_solves == MAX_FAILED_SOLVES => Err(Halt::because(Status::SolverFailure, stop)),
            Err(_) => {
                self.failed_solves += 1;
                Ok(NodeState::Unsolved)
            }
        }
    }
}
