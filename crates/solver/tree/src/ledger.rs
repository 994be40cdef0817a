//! The dual bound and its certificate.
//!
//! Every part of the model's box is in one place: in the queue, in hand, with another thread, or given up. The bound is
//! the least of theirs. Whatever removes points that may beat the best solution enters its bound here.

use bicut_relaxation::Bound;

#[derive(Clone, Copy, Debug)]
pub struct Ledger {
    /// The bound of the node in hand.
    in_hand: f64,
    /// The least bound of all that was given up: pruned within the gap, or too small to branch on.
    given_up: f64,
    /// The least bound of the nodes that other threads have.
    lent: f64,
    /// A bound on the whole box, from the conic engine or from before a restart, which the LP need not reach.
    floor: f64,
    certified: bool,
}

impl Ledger {
    /// A ledger with nothing in hand. It is certified if the box is.
    pub fn new(certified: bool) -> Self {
        let none = f64::INFINITY;
        Self { in_hand: none, given_up: none, lent: none, floor: f64::NEG_INFINITY, certified }
    }

    pub fn in_hand(&self) -> f64 {
        self.in_hand
    }

    pub fn floor(&self) -> f64 {
        self.floor
    }

    pub fn is_certified(&self) -> bool {
        self.certified
    }

    /// The bound on the whole box, given the least one in the queue.
    pub fn bound(&self, queued: f64) -> f64 {
        self.in_hand.min(queued).min(self.lent).min(self.given_up).max(self.floor)
    }

    /// Starts on a node whose bound was proven before.
    pub fn take_up(&mut self, bound: f64) {
        self.in_hand = bound;
    }

    /// Ends the node in hand, whose box is now with its children or given up.
    pub fn put_down(&mut self) {
        self.in_hand = f64::INFINITY;
    }

    /// Takes a new bound on the node in hand. One that lacks its certificate, since a variable has no finite bound,
    /// is the best there is for such a model. It is used, and the result says that it is not certified.
    pub fn raise(&mut self, bound: Bound) {
        self.certified &= bound.certified;
        self.in_hand = self.in_hand.max(bound.value);
    }

    /// Likewise, for a bound on the whole box.
    pub fn raise_floor(&mut self, bound: Bound) {
        self.certified &= bound.certified;
        self.floor = self.floor.max(bound.value);
    }

    /// Keeps the bound of some nodes that cover all that was not given up, for when they are replaced. No floor
    /// passes the best solution's `value`.
    pub fn keep_as_floor(&mut self, of_nodes: f64, value: f64) {
        self.floor = self.floor.max(of_nodes.min(self.given_up).min(value));
    }

    /// Gives up a part of the box, in which nothing lies below a bound.
    pub fn give_up(&mut self, bound: f64) {
        self.given_up = self.given_up.min(bound);
    }

    /// Gives up a part of the box that has no point.
    pub fn give_up_infeasible(&mut self, certified: bool) {
        self.certified &= certified;
    }

    /// Takes note of the least bound of the nodes that go to other threads.
    pub fn lend(&mut self, bound: f64) {
        self.lent = bound;
    }

    /// Takes in the ledgers of those threads, whose open nodes are back in the queue.
    pub fn take_back(&mut self, others: impl IntoIterator<Item = Self>) {
        for other in others {
            self.in_hand = self.in_hand.min(other.in_hand);
            self.given_up = self.given_up.min(other.given_up);
            self.certified &= other.certified;
        }
        self.lent = f64::INFINITY;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EMPTY: f64 = f64::INFINITY;

    #[test]
    fn the_bound_is_that_of_the_weakest_part_wherever_it_is() {
        let mut ledger = Ledger::new(true);
        ledger.take_up(5.0);
        assert_eq!([ledger.bound(EMPTY), ledger.bound(4.0)], [5.0, 4.0]);
        ledger.lend(3.0);
        assert_eq!(ledger.bound(4.0), 3.0);

        let mut worker = Ledger::new(true);
        worker.give_up(3.5);
        worker.give_up_infeasible(false);
        ledger.take_back([worker]);
        ledger.put_down();
        assert_eq!(ledger.bound(EMPTY), 3.5);
        assert!(!ledger.is_certified());
    }

    #[test]
    fn a_floor_outlasts_its_nodes_but_passes_nothing_that_was_given_up() {
        let mut ledger = Ledger::new(true);
        ledger.give_up(7.0);
        ledger.keep_as_floor(9.0, 8.0);
        ledger.take_up(1.0);
        ledger.raise(Bound::proven(0.0));
        assert_eq!([ledger.in_hand(), ledger.bound(EMPTY)], [1.0, 7.0]);
    }
}
