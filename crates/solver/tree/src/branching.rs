//! The children of a node: the tree asks the branching rule, and does the strong branching that it wants.

use std::sync::Arc;

use bicut_basics::status::Status;
use bicut_lp::Snapshot;
use bicut_model::{Domain, Point};
use bicut_plugins::{Branch, Branching, NodeView, OpenNode, Phase, StrongBranch, Timing};

use crate::candidates::{self, Split};
use crate::node::{Node, Parent};
use crate::state::{Halt, NodeState, Tree};

/// A split, with safe bounds for its children.
type Bounded = (Split, [f64; 2]);

impl Tree<'_> {
    /// The children of the node in hand, the more promising one last.
    pub(crate) fn branch(&mut self, domain: Domain, state: NodeState) -> Result<Vec<Node>, Halt> {
        let (model, bound) = (self.task.model, self.ledger.in_hand());
        if state == NodeState::Pruned || self.prunes(bound) {
            return Ok(Vec::new());
        }
        let point = self.lp.point().cloned();
        if let Some(point) = &point {
            self.run_heuristics(&domain, point, Timing::BeforeBranching);
            if self.phase == Phase::Nodes {
                self.ask_for_neighbourhoods(&domain, point);
            }
        }
        if self.prunes(bound) {
            return Ok(Vec::new());
        }
        let snapshot = self.lp.end_node();
        let chosen = match (state, &point) {
            (NodeState::Unbounded(factor), _) => Some((Split::on_unbounded(model, &domain, factor), [bound; 2])),
            (_, Some(point)) => self.ask_rule(&domain, point, &snapshot)?,
            (_, None) => None,
        };
        let widest = || candidates::widest(model, self.handlers, &self.root, &domain).map(|split| (split, [bound; 2]));
        let Some((split, bounds)) = chosen.or_else(widest) else {
            self.ledger.give_up(bound);
            return Ok(Vec::new());
        };
        let gains = self.pseudo_costs.expected_gains(split.dimension, split.violations);
        let parent = Arc::new(Parent::new(&self.root, &domain, snapshot, split, bound));
        let mut children = Vec::new();
        for side in if gains[0] < gains[1] && bound.is_finite() { [1, 0] } else { [0, 1] } {
            if !self.prunes(bounds[side]) {
                let open = OpenNode::new(bounds[side], self.depth + 1);
                let priority = self.selector.priority(&open);
                children.push(Node { parent: parent.clone(), side, open, priority, number: 2 * self.nodes + side });
            }
        }
        Ok(children)
    }

    /// `None` if there is no candidate.
    fn ask_rule(&mut self, domain: &Domain, point: &Point, snapshot: &Snapshot) -> Result<Option<Bounded>, Halt> {
        let (model, bound) = (self.task.model, self.ledger.in_hand());
        let candidates = candidates::candidates(model, self.handlers, domain, point);
        if candidates.is_empty() {
            return Ok(None);
        }
        let mut rule = self.rule.take().expect("a rule is asked about one node at a time");
        let mut question =
            Question { tree: self, domain, point, snapshot, candidates, tried: Vec::new(), is_late: false };
        let chosen = rule.choose(&mut question);
        let Question { candidates, tried, is_late, .. } = question;
        self.rule = Some(rule);
        if is_late {
            return Err(Status::TimeLimit.into());
        }
        let Some(split) = Split::of_chosen(model, &candidates, &chosen) else {
            let cause = format!("the branching rule chose {:?}, which is not among the candidates", chosen.dimension);
            return Err(Halt::because(Status::SolverFailure, cause));
        };
        Ok(Some(tried.into_iter().find(|(tried, _)| *tried == split).unwrap_or((split, [bound; 2]))))
    }

    /// A safe bound for one child, from a few iterations. `None` says that the time is up.
    fn child_bound(
        &mut self,
        split: &Split,
        side: usize,
        parent: (&Domain, &Snapshot),
        iterations: usize,
    ) -> Option<f64> {
        let mut child = parent.0.clone();
        split.dimension.set(&mut child, split.children[side]);
        if !self.propagate_from(&mut child, split.dimension) {
            return Some(f64::INFINITY);
        }
        self.lp.start_node(parent.1, &child, Some(split.dimension));
        Some(self.lp.solve_briefly(self.limits(), iterations).ok()?.max(self.ledger.in_hand()))
    }
}

/// One node, as its branching rule sees it.
struct Question<'a, 'm> {
    tree: &'a mut Tree<'m>,
    domain: &'a Domain,
    point: &'a Point,
    snapshot: &'a Snapshot,
    candidates: Vec<Branch>,
    /// What strong branching has found.
    tried: Vec<Bounded>,
    is_late: bool,
}

impl Branching for Question<'_, '_> {
    fn node(&self) -> NodeView<'_> {
        self.tree.node_view(self.domain, self.point)
    }

    fn candidates(&self) -> &[Branch] {
        &self.candidates
    }

    fn expected_gains(&self, branch: &Branch) -> [f64; 2] {
        self.tree.pseudo_costs.expected_gains(branch.dimension, branch.violations)
    }

    fn observations(&self, branch: &Branch) -> usize {
        self.tree.pseudo_costs.observations(branch.dimension)
    }

    fn branch_strongly(&mut self, branch: &Branch, iterations: usize) -> Option<StrongBranch> {
        let tree = &mut *self.tree;
        let split = Split::of_chosen(tree.task.model, &self.candidates, branch).filter(|_| !self.is_late)?;
        let bound = tree.ledger.in_hand();
        let largest_gain = (tree.incumbent.cutoff() - bound).min(bound.abs().max(1.0));
        let mut found = StrongBranch::default();
        for side in 0..2 {
            let child = tree.child_bound(&split, side, (self.domain, self.snapshot), iterations);
            self.is_late = child.is_none();
            found.bounds[side] = child?;
            found.gains[side] = (found.bounds[side] - bound).min(largest_gain);
            tree.pseudo_costs.observe(&split, side, found.gains[side]);
        }
        self.tried.push((split, found.bounds));
        Some(found)
    }
}
