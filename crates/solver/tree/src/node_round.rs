//! The one round of cuts at a node. A second one gains less than the same time spent on more nodes.

use bicut_cut_loop::{Call, Found, Host, Occasion, Separation, run_rounds};
use bicut_model::Domain;
use bicut_relaxation::Engine;

use crate::state::{Halt, NodeState, Tree};

struct NodeRound<'a, 'm> {
    tree: &'a mut Tree<'m>,
    domain: &'a mut Domain,
    state: NodeState,
    solving_work: u64,
}

impl Tree<'_> {
    /// For a node whose LP is solved. The families may tighten its box.
    pub(crate) fn cut_once(&mut self, domain: &mut Domain) -> Result<NodeState, Halt> {
        let before = self.ledger.in_hand();
        let mut round = NodeRound { tree: self, domain, state: NodeState::Solved, solving_work: 0 };
        run_rounds(&mut round)?;
        let NodeRound { state, solving_work, .. } = round;
        self.separation.observe_node(self.share_closed(before, state), solving_work, self.work());
        Ok(state)
    }
}

impl<'m> Host<'m> for NodeRound<'_, 'm> {
    type Error = Halt;

    fn start_round(&mut self) -> Result<Option<Call>, Halt> {
        self.tree.separation.move_to(self.domain);
        Ok(self.tree.lp.point().map(|_| Call::Node))
    }

    fn occasion(&mut self) -> (&mut Separation<'m>, Occasion<'_>) {
        self.tree.occasion()
    }

    fn engine(&mut self) -> (&mut Separation<'m>, &mut dyn Engine) {
        (&mut self.tree.separation, &mut self.tree.lp)
    }

    fn solve(&mut self, _: Found) -> Result<f64, Halt> {
        let (work, tree) = (self.tree.work(), &mut *self.tree);
        self.domain.clone_from(tree.separation.domain());
        let state = tree.solve_lp(self.domain)?;
        self.state = tree.tighten(self.domain, state)?;
        self.solving_work = tree.work() - work;
        Ok(tree.ledger.in_hand())
    }

    fn end_round(&mut self, _: bool) -> Result<bool, Halt> {
        Ok(false)
    }
}
