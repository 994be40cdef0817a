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
    /// A step that is due at once.
    pub fn new(paying_share: f64) -> Self {
        Self { paying_share, pause: FIRST_PAUSE, due_at: 0 }
    }

    /// Whether the pause is over, at this work of the tree.
    pub fn is_due(&self, now: u64) -> bool {
        now >= self.due_at
    }

    /// Takes note of the share of its node's gap that a step closed, of its work, and of the tree's work after it.
    pub fn observe(&mut self, share: f64, work: u64, now: u64) {
        let pause = if share >= self.paying_share { self.pause / 2.0 } else { 2.0 * self.pause + 0.1 };
        self.pause = pause.min(MAX_PAUSE);
        self.due_at = now + (self.pause * work as f64) as u64;
    }
}
