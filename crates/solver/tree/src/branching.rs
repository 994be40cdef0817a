//! Reliability branching: the best branch by pseudo-costs, after strong branching on those that have
//! too little history.

use std::sync::Arc;

use bicut_basics::status::Status;
use bicut_lp::Snapshot;
use bicut_model::Domain;

use crate::branch::{self, Branch};
use crate::node::{Node, Parent};
use crate::pseudo_costs::score;
use crate::state::{Halt, NodeState, Phase, Tree};

/// Pseudo-costs are trusted after this many observations of each side.
const RELIABLE_AFTER: usize = 2;
/// The choice ends after this many candidates in a row that are no better.
const LOOKAHEAD: usize = 4;
const STRONG_BRANCHING_ITERATIONS: usize = 50;
/// Strong branching gets this share of all work, after a first allowance.
const STRONG_SHARE: f64 = 0.2;
const FIRST_STRONG_WORK: f64 = 1e7;

#[derive(Clone, Copy)]
struct Choice {
    branch: Branch,
    score: f64,
    /// Safe bounds for the children.
    bounds: [f64; 2],
}

impl Tree<'_> {
    /// The children of the node in hand, the more promising one last.
    pub(crate) fn branch(&mut self, domain: Domain, state: NodeState) -> Result<Vec<Node>, Halt> {
        if state == NodeState::Pruned || self.prunes(self.current) {
            return Ok(Vec::new());
        }
        let mut candidates = Vec::new();
        if let Some(point) = self.lp.point() {
            self.incumbent.offer(point, 0);
            if self.phase == Phase::Nodes && self.neighbourhoods.is_due(self.nodes, self.work()) {
                self.guide = Some(point.clone());
            }
            candidates = branch::candidates(self.task.model, self.handlers, &domain, point);
        }
        if self.prunes(self.current) {
            return Ok(Vec::new());
        }
        let snapshot = self.lp.end_node();
        let chosen = match state {
            NodeState::Unbounded(factor) => Some(self.estimate(Branch::on_unbounded(self.task.model, &domain, factor))),
            _ => self.choose(candidates, &domain, &snapshot)?,
        };
        let widest = || branch::widest(self.task.model, self.handlers, &self.root, &domain).map(|at| self.estimate(at));
        let Some(Choice { branch, bounds, .. }) = chosen.or_else(widest) else {
            self.abandoned = self.abandoned.min(self.current);
            return Ok(Vec::new());
        };
        let gains = self.pseudo_costs.expected_gains(&branch);
        let parent = Arc::new(Parent::new(&self.root, &domain, snapshot, branch, self.current));
        let mut children = Vec::new();
        for side in if gains[0] < gains[1] && self.current.is_finite() { [1, 0] } else { [0, 1] } {
            if !self.prunes(bounds[side]) {
                children.push(Node {
                    parent: parent.clone(),
                    side,
                    bound: bounds[side],
                    number: 2 * self.nodes + side,
                });
            }
        }
        Ok(children)
    }

    fn estimate(&self, branch: Branch) -> Choice {
        Choice {
            branch,
            score: branch.weight * score(self.pseudo_costs.expected_gains(&branch)),
            bounds: [self.current; 2],
        }
    }

    fn choose(
        &mut self,
        candidates: Vec<Branch>,
        domain: &Domain,
        snapshot: &Snapshot,
    ) -> Result<Option<Choice>, Halt> {
        let mut ranked: Vec<Choice> = candidates.into_iter().map(|branch| self.estimate(branch)).collect();
        ranked.sort_by(|a, b| b.score.total_cmp(&a.score));
        let (mut best, mut since_best) = (None::<Choice>, 0);
        for mut choice in ranked {
            let has_work = (self.strong_work as f64) < FIRST_STRONG_WORK + STRONG_SHARE * self.work() as f64;
            let may_probe = has_work && self.phase != Phase::Neighbourhood;
            if may_probe && self.pseudo_costs.observations(&choice.branch) < RELIABLE_AFTER {
                let before = self.work();
                choice = self.branch_strongly(choice.branch, domain, snapshot)?;
                self.strong_work += self.work() - before;
            }
            since_best += 1;
            if best.is_none_or(|best| choice.score > best.score) {
                best = Some(choice);
                since_best = 0;
            }
            if choice.score == f64::INFINITY || since_best >= LOOKAHEAD {
                break;
            }
        }
        Ok(best)
    }

    fn branch_strongly(&mut self, branch: Branch, domain: &Domain, snapshot: &Snapshot) -> Result<Choice, Halt> {
        let cutoff = self.incumbent.cutoff();
        let largest_gain = (cutoff - self.current).min(self.current.abs().max(1.0));
        let (mut bounds, mut gains) = ([0.0; 2], [0.0; 2]);
        for side in 0..2 {
            bounds[side] = self.child_bound(&branch, side, domain, snapshot)?;
            gains[side] = (bounds[side] - self.current).min(largest_gain);
            self.pseudo_costs.observe(&branch, side, gains[side]);
        }
        let prunes_a_child = bounds.iter().any(|&bound| bound >= cutoff);
        Ok(Choice { branch, score: if prunes_a_child { f64::INFINITY } else { branch.weight * score(gains) }, bounds })
    }

    /// A safe bound for one child, from a few iterations.
    fn child_bound(&mut self, branch: &Branch, side: usize, domain: &Domain, snapshot: &Snapshot) -> Result<f64, Halt> {
        let mut child = domain.clone();
        branch.dimension.set(&mut child, branch.children[side]);
        if !self.propagate_from(&mut child, branch.dimension) {
            return Ok(f64::INFINITY);
        }
        self.lp.start_node(snapshot, &child, Some(branch.dimension));
        let bound = self.lp.solve_briefly(self.limits(), STRONG_BRANCHING_ITERATIONS);
        Ok(bound.map_err(|_| Status::TimeLimit)?.max(self.current))
    }
}
