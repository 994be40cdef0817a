//! The integral of a gap over the time of a run (Berthold, Measuring the impact of primal heuristics).

use bicut_basics::tolerance::ABSOLUTE_GAP;
use bicut_records::Record;

#[derive(Clone, Copy, PartialEq)]
pub enum Between {
    PrimalAndBest,
    DualAndBest,
    PrimalAndDual,
}

/// Berthold's gap, which is one while a value is missing or the signs differ.
fn gap(a: Option<f64>, b: Option<f64>) -> f64 {
    match a.zip(b) {
        Some((a, b)) if a.abs().max(b.abs()) <= ABSOLUTE_GAP => 0.0,
        Some((a, b)) if a * b >= 0.0 => (a - b).abs() / a.abs().max(b.abs()),
        _ => 1.0,
    }
}

/// In seconds. Each bound holds until the next entry of the trace. `None` without a solver, or without a best value that is needed.
pub fn of(record: &Record, best: Option<f64>, between: Between) -> Option<f64> {
    let trace = &record.global.as_ref()?.trace;
    best.or((between == Between::PrimalAndDual).then_some(0.0))?;
    // An external solver's trace starts after the rounds of cuts.
    let starts = trace.first()?.seconds;
    let rounds =
        record.trace.iter().filter(|step| step.seconds < starts).map(|step| (step.seconds, Some(step.bound), None));
    let (mut integral, mut since, mut open) = (0.0, 0.0, 1.0);
    for (seconds, dual, primal) in rounds.chain(trace.iter().map(|bounds| (bounds.seconds, bounds.dual, bounds.primal)))
    {
        let seconds = seconds.clamp(since, record.seconds.max(since));
        integral += open * (seconds - since);
        since = seconds;
        open = match between {
            Between::PrimalAndBest => gap(primal, best),
            Between::DualAndBest => gap(dual, best),
            Between::PrimalAndDual => gap(primal, dual),
        };
    }
    Some(integral + open * (record.seconds - since).max(0.0))
}

#[cfg(test)]
mod tests {
    use bicut_records::{Bounds, JobKey};

    use super::*;

    #[test]
    fn each_gap_holds_until_the_next_entry() {
        let mut record =
            Record::new(String::new(), JobKey { instance: String::new(), method: String::new() }, String::new());
        let entries = [(1.0, Some(-2.0), None), (2.0, Some(5.0), Some(20.0)), (6.0, Some(8.0), Some(10.0))];
        record.global.get_or_insert_default().trace =
            entries.map(|(seconds, dual, primal)| Bounds { seconds, dual, primal }).to_vec();
        record.seconds = 10.0;
        let integrals = [Between::PrimalAndBest, Between::DualAndBest, Between::PrimalAndDual]
            .map(|between| of(&record, Some(10.0), between));
        assert_eq!(
            integrals,
            [Some(2.0 + 4.0 * 0.5), Some(2.0 + 4.0 * 0.5 + 4.0 * 0.2), Some(2.0 + 4.0 * 0.75 + 4.0 * 0.2)]
        );
        assert_eq!(of(&record, None, Between::PrimalAndBest), None);
    }
}
