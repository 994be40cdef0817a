//! When rounds of cuts stop paying.

use bicut_basics::tolerance::TIE;
use bicut_separation::{LoopSettings, StopOn};

/// Follows the bound from round to round.
pub struct StoppingRule {
    settings: LoopSettings,
    first: f64,
    last: f64,
    stalls: usize,
}

impl StoppingRule {
    /// Starts from the bound before any cut.
    pub fn new(settings: LoopSettings, bound: f64) -> Self {
        Self { settings, first: bound, last: bound, stalls: 0 }
    }

    /// Goes on from a bound after the relaxation was tightened in another way. Progress is still
    /// measured against all gain since the first bound.
    pub fn resume(&mut self, bound: f64) {
        self.last = bound;
        self.stalls = 0;
    }

    /// Takes note of a round, and says whether it is the last.
    pub fn ends(&mut self, had_cuts: bool, bound: f64) -> bool {
        let of_bound = self.settings.min_gain.max(TIE) * self.last.abs();
        let of_progress = self.settings.min_progress * (bound - self.first);
        let stalled = !had_cuts || bound - self.last <= of_bound.max(of_progress);
        self.stalls = if stalled { self.stalls + 1 } else { 0 };
        self.last = bound;
        let is_out_of_patience = self.stalls >= self.settings.patience;
        match self.settings.stop {
            StopOn::Either => is_out_of_patience || !had_cuts,
            StopOn::Both => is_out_of_patience && !had_cuts,
        }
    }
}
