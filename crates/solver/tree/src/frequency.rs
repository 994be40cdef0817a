//! At which nodes to separate.

/// A round below the root pays if it closes this share of its node's gap.
const PAYING_SHARE: f64 = 0.1;
const MAX_PAUSE: usize = 1000;

/// A round can cost as much as a hundred nodes, so each one that does not pay doubles the pause.
pub struct SeparationFrequency {
    adapts: bool,
    pause: usize,
    waited: usize,
}

impl SeparationFrequency {
    /// Unless it `adapts`, every node gets cuts.
    pub fn new(adapts: bool) -> Self {
        Self { adapts, pause: 0, waited: 0 }
    }

    /// Counts a node, and says whether it gets cuts.
    pub fn is_due(&mut self) -> bool {
        self.waited += 1;
        self.waited > self.pause
    }

    /// Takes note of the share of its node's gap that a round closed.
    pub fn observe(&mut self, share: f64) {
        let pause = if share >= PAYING_SHARE || !self.adapts { self.pause / 2 } else { 2 * self.pause + 1 };
        self.pause = pause.min(MAX_PAUSE);
        self.waited = 0;
    }
}
