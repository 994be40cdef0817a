//! What a solver tells of its way to the result: its root's bound, both bounds over time, and measures of its own.

use std::collections::BTreeMap;

use bicut_basics::measures;
use bicut_plugins::{Progress, SolveResult, add_message};
use serde::Deserialize;
use serde_json::Value;

/// A longer trace is thinned to about this many entries.
const MAX_ENTRIES: usize = 1000;

/// These keys once were free for a command to use, so any other form of them is ignored.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Course {
    root_bound: Value,
    /// Each entry has the seconds, the dual bound and the primal bound.
    trace: Value,
    measures: Value,
}

impl Course {
    /// Adds it to a result whose end is settled. `start` is the end of the cut loop. No bound on the way is
    /// taken to be better than the final one, which alone was checked.
    pub fn add_to(self, result: &mut SolveResult, start: Progress, sign: f64) {
        let mut own = BTreeMap::new();
        let refusal = measures::take_in(&mut own, Some(&self.measures)).err();
        add_message(result, refusal.map(|cause| format!("some measures are left out: {cause}")));
        result.measures.extend(own.into_iter().map(|(name, value)| (name.to_owned(), value)));
        if result.status.is_failure() {
            return;
        }
        let end = result.end;
        let cost = |value: &Value| value.as_f64().map(|value| sign * value);
        let dual = |bound: Option<f64>| Some(bound.into_iter().chain(start.dual).reduce(f64::max)?.min(end.dual?));
        result.solver_root_bound = cost(&self.root_bound).and_then(|bound| dual(Some(bound)));

        let entries = self.trace.as_array().map_or(&[][..], Vec::as_slice);
        let mut last = start;
        for entry in entries.iter().step_by(entries.len().div_ceil(MAX_ENTRIES).max(1)) {
            let Some(seconds) = entry[0].as_f64() else { continue };
            let mut now = last;
            now.seconds = (start.seconds + seconds).max(last.seconds).min(end.seconds);
            now.dual = dual(cost(&entry[1]).into_iter().chain(last.dual).reduce(f64::max));
            now.certified = start.certified && now.dual == start.dual;
            let primal = cost(&entry[2]).into_iter().chain(last.primal).reduce(f64::min);
            now.primal = primal.zip(end.primal).map(|(primal, best)| primal.max(best));
            result.trace.push(now);
            last = now;
        }
    }
}
