//! When one family's rounds stop paying.

use bicut_basics::tolerance::TIE;
use bicut_separation::{LoopSettings, StopOn};

/// The bound before any cut, before a round, and after it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Gain {
    pub first: f64,
    pub before: f64,
    pub after: f64,
}

/// A round in which the family has no cut says nothing of it, as long as others move the optimum.
#[derive(Clone, Copy)]
pub struct StoppingRule {
    pub settings: LoopSettings,
    /// The rounds in which it was asked.
    pub rounds: usize,
    stalls: usize,
    has_ended: bool,
}

impl StoppingRule {
    pub fn new(settings: LoopSettings) -> Self {
        Self { settings, rounds: 0, stalls: 0, has_ended: false }
    }

    pub fn allows_round(&self) -> bool {
        !self.has_ended && self.rounds < self.settings.max_rounds
    }

    /// Goes on after the relaxation was tightened in another way.
    pub fn resume(&mut self) {
        self.stalls = 0;
        self.has_ended = false;
    }

    /// Takes note of a round in which the family had cuts.
    pub fn after_cuts(&mut self, gain: Gain) {
        let of_bound = self.settings.min_gain.max(TIE) * gain.before.abs();
        let of_progress = self.settings.min_progress * (gain.after - gain.first);
        let has_stalled = gain.after - gain.before <= of_bound.max(of_progress);
        self.stalls = if has_stalled { self.stalls + 1 } else { 0 };
        self.has_ended = self.settings.stop == StopOn::Either && self.stalls >= self.settings.patience;
    }

    /// Takes note of a round in which no family had any. Returns whether this one tries again at the same optimum.
    pub fn tries_again(&mut self) -> bool {
        if self.settings.stop == StopOn::Either {
            return false;
        }
        self.stalls += 1;
        self.has_ended = self.stalls >= self.settings.patience;
        self.allows_round()
    }
}
