//! When rounds of cuts stop paying.

use bicut_basics::parameters::Settings;
use bicut_basics::tolerance::TIE;

/// Follows the bound from round to round, under a method's settings.
pub struct Progress<'s> {
    settings: &'s Settings,
    first: f64,
    last: f64,
    stalls: usize,
}

impl<'s> Progress<'s> {
    /// Starts from the bound before any cut.
    pub fn new(settings: &'s Settings, bound: f64) -> Self {
        Self { settings, first: bound, last: bound, stalls: 0 }
    }

    /// Takes note of a round, and says whether it is the last.
    pub fn ends(&mut self, had_cuts: bool, bound: f64) -> bool {
        let required = (self.settings.real("min_gain").max(TIE) * self.last.abs())
            .max(self.settings.real("min_progress") * (bound - self.first));
        self.stalls = if !had_cuts || bound - self.last <= required { self.stalls + 1 } else { 0 };
        self.last = bound;
        let stalled = self.stalls >= self.settings.count("patience");
        if self.settings.word("stop") == "both" { stalled && !had_cuts } else { stalled || !had_cuts }
    }
}
