//! The later rounds at the root. A tighter box makes for stronger cuts, and a higher bound for a tighter box.

use bicut_cut_loop::{Call, Found, Host, Occasion, Separation, run_rounds};
use bicut_model::Domain;
use bicut_relaxation::Engine;

use crate::state::{Halt, NodeState, Tree};

/// A round that only tightens the box must close this share of the gap.
const MIN_TIGHTENING_GAIN: f64 = 1e-3;
/// Work that closes this share of the gap is granted again, and doubled.
const PAYING_SHARE: f64 = 0.3;

/// The work that the root has for cuts.
pub struct Grant {
    pub work: u64,
    /// All work, and the bound, when it was granted.
    start: u64,
    bound: f64,
    /// The families that go on once it is spent.
    afterwards: Option<Call>,
}

impl Grant {
    pub fn new(tree: &Tree<'_>, work: u64, afterwards: Option<Call>) -> Self {
        Self { work, start: tree.work(), bound: tree.ledger.in_hand().max(tree.ledger.floor()), afterwards }
    }

    pub fn is_spent(&self, tree: &Tree<'_>) -> bool {
        tree.work() - self.start >= self.work
    }

    fn next_call(&mut self, tree: &Tree<'_>) -> Option<Call> {
        if self.work > 0 && self.is_spent(tree) && tree.share_of_primal_gap(self.bound) > PAYING_SHARE {
            *self = Self::new(tree, 2 * self.work, self.afterwards);
        }
        if self.is_spent(tree) { self.afterwards } else { Some(Call::Root(self.work)) }
    }
}

/// Asked between two rounds.
pub type GoesOn<'a, 'm> = &'a mut dyn FnMut(&mut Tree<'m>) -> Result<bool, Halt>;

struct RootRounds<'a, 'm> {
    tree: &'a mut Tree<'m>,
    domain: &'a mut Domain,
    state: NodeState,
    grant: &'a mut Grant,
    goes_on: GoesOn<'a, 'm>,
    /// The bound at which the round in hand began.
    before: f64,
}

impl<'m> Tree<'m> {
    /// Tightens the box and cuts in turn, for as long as either pays.
    pub(crate) fn tighten_and_cut(
        &mut self,
        domain: &mut Domain,
        state: NodeState,
        grant: &mut Grant,
        goes_on: GoesOn<'_, 'm>,
    ) -> Result<NodeState, Halt> {
        let mut rounds = RootRounds { before: self.ledger.in_hand(), tree: self, domain, state, grant, goes_on };
        run_rounds(&mut rounds)?;
        let state = rounds.state;
        self.lp.point().inspect(|point| self.separation.count_binding(point));
        Ok(state)
    }

    pub(crate) fn note_root_round(&mut self) {
        let progress = self.progress();
        if progress.dual.is_some() && self.nodes == 1 {
            self.result.root.push(progress);
        }
        self.note_progress();
    }
}

impl RootRounds<'_, '_> {
    fn has_paid(&self) -> bool {
        self.tree.share_closed(self.before, self.state) >= MIN_TIGHTENING_GAIN
    }
}

impl<'m> Host<'m> for RootRounds<'_, 'm> {
    type Error = Halt;

    fn start_round(&mut self) -> Result<Option<Call>, Halt> {
        loop {
            self.before = self.tree.ledger.in_hand();
            self.state = self.tree.search_and_tighten(self.domain, self.state)?;
            if self.state != NodeState::Solved || self.tree.lp.point().is_none() || !(self.goes_on)(self.tree)? {
                return Ok(None);
            }
            self.tree.separation.move_to(self.domain);
            let call = self.grant.next_call(self.tree);
            if call.is_some() || !self.has_paid() {
                return Ok(call);
            }
        }
    }

    fn occasion(&mut self) -> (&mut Separation<'m>, Occasion<'_>) {
        self.tree.occasion()
    }

    fn engine(&mut self) -> (&mut Separation<'m>, &mut dyn Engine) {
        (&mut self.tree.separation, &mut self.tree.lp)
    }

    fn solve(&mut self, _: Found) -> Result<f64, Halt> {
        self.domain.clone_from(self.tree.separation.domain());
        self.state = self.tree.solve_lp(self.domain)?;
        Ok(self.tree.ledger.in_hand())
    }

    fn end_round(&mut self, was_fruitful: bool) -> Result<bool, Halt> {
        if was_fruitful || self.tree.ledger.in_hand() > self.before {
            self.tree.note_root_round();
        }
        if was_fruitful || self.has_paid() {
            return Ok(true);
        }
        self.state = self.tree.search_and_tighten(self.domain, self.state)?;
        Ok(false)
    }
}
