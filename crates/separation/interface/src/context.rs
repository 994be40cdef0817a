//! What a separator is given each round, and the count of its work.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use bicut_basics::random::Random;
use bicut_model::{Point, VarId};

use crate::Reason;

/// What a separator is given each round.
///
/// *Work* stands in for time, and is the same in every run. A billion units take about a second.
#[non_exhaustive]
pub struct Context<'a> {
    /// The optimum of the current relaxation.
    pub point: &'a Point,
    /// The round, counted from one.
    pub round: usize,
    /// The number of branches above the node; zero at the root.
    pub depth: usize,
    /// The cost of the best solution that the tree has, if any. Cuts must keep worse solutions too.
    pub best: Option<f64>,
    /// The only source of randomness that keeps a run reproducible.
    pub random: &'a mut Random,
    /// When the method's time is up.
    pub deadline: Option<Instant>,
    /// Whether a cut may have a product that the relaxation lacks. Below the root, such a cut is dropped.
    pub may_add_products: bool,
    /// One, or more in bicut's own tree: a family that paces itself should then stop this many times sooner.
    pub haste: f64,
    /// The engine's work on all solves so far.
    pub solving_work: u64,
    /// The work of this round at which its time is up too.
    pub work_limit: u64,
    /// Whether a proof will be written, so that cuts and bounds should come with their [`Reason`]s.
    pub wants_reasons: bool,
    /// For the bounds that [`tighten`](crate::Separator::tighten) returns: each variable, the sign of [`Cut::bound`](crate::Cut::bound),
    /// and the reason. A bound that propagation finds needs none.
    pub reasons_of_bounds: Vec<(VarId, f64, Reason)>,
    work: AtomicU64,
}

impl<'a> Context<'a> {
    /// A first round without a deadline.
    pub fn new(point: &'a Point, random: &'a mut Random) -> Self {
        Self {
            point,
            round: 1,
            depth: 0,
            best: None,
            random,
            deadline: None,
            may_add_products: true,
            haste: 1.0,
            solving_work: 0,
            work_limit: u64::MAX,
            wants_reasons: false,
            reasons_of_bounds: Vec::new(),
            work: AtomicU64::new(0),
        }
    }

    /// Whether the separator should return what it has.
    pub fn is_out_of_time(&self) -> bool {
        self.work() > self.work_limit || self.deadline.is_some_and(bicut_basics::clock::has_passed)
    }

    /// Counts work that a separator has done.
    pub fn charge(&self, work: u64) {
        self.work.fetch_add(work, Ordering::Relaxed);
    }

    /// The work of this round so far.
    pub fn work(&self) -> u64 {
        self.work.load(Ordering::Relaxed)
    }
}
