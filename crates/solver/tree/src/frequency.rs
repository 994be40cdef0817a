//! When to take a step that is dear, such as a round of cuts at a node.

/// The pause after a step, as a multiple of its work: at first, and at most.
const FIRST_PAUSE: f64 = 1.0;
const MAX_PAUSE: f64 = 50.0;

/// A step that pays halves the pause, and one that does not doubles it.
pub struct Frequency {
    /// A step pays if it closes this share of its node's gap.
    paying_share: f64,
    pause: f64,
    /// The tree's work at which the pause ends.
    due_at: u64,
}

impl Frequency {
    pub fn new(paying_share: f64) -> Self {
        Self { paying_share, pause: FIRST_PAUSE, due_at: 0 }
    }

    pub fn is_due(&self, work: u64) -> bool {
        work >= self.due_at
    }

    /// Takes note of the share of its node's gap that a step closed, and of the tree's work before and after it.
    pub fn observe(&mut self, share: f64, [before, after]: [u64; 2]) {
        let pause = if share >= self.paying_share { self.pause / 2.0 } else { 2.0 * self.pause + 0.1 };
        self.pause = pause.min(MAX_PAUSE);
        self.due_at = after + (self.pause * (after - before) as f64) as u64;
    }
}
