//! The rows of one subset of the instances.

use super::significance::{LEVEL, Ratio, holm, mcnemar, needed_instances, ratio, wilcoxon};
use crate::statistics::{NODE_SHIFT, TIME_SHIFT, mean};

/// One method on one instance, over its repeats.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outcome {
    /// The mean logarithms of its shifted time and its shifted nodes.
    pub log_seconds: f64,
    pub log_nodes: f64,
    /// The share of the repeats that ended optimal.
    pub solved: f64,
    pub gap_closed: Option<f64>,
}

impl Outcome {
    pub fn seconds(&self) -> f64 {
        self.log_seconds.exp() - TIME_SHIFT
    }
}

/// A test against the reference.
#[derive(Clone, Copy, Debug)]
pub struct Test {
    pub uncorrected: f64,
    /// With Holm's correction over the methods.
    pub p: f64,
    /// Whether the method's values are the higher ones.
    pub is_higher: bool,
}

impl Test {
    pub fn exceeds_noise(&self) -> bool {
        self.p < LEVEL
    }
}

#[derive(Clone, Debug, Default)]
pub struct Row {
    pub instances: usize,
    pub solved: f64,
    pub seconds: Option<f64>,
    pub seconds_ratio: Option<Ratio>,
    /// On those of the instances that all methods solve.
    pub nodes: Option<f64>,
    pub nodes_ratio: Option<Ratio>,
    /// The reference and the virtual best have no tests.
    pub time_test: Option<Test>,
    pub solved_test: Option<Test>,
    pub gap_test: Option<Test>,
    pub more_instances: Option<f64>,
}

pub fn is_all_optimal(outcomes: &[Outcome]) -> bool {
    outcomes.iter().all(|outcome| outcome.solved == 1.0)
}

/// A row for each of some methods, and a last one for the virtual best. Each instance has an outcome for each method.
/// The `unequal` methods had other limits than the reference, and get neither a ratio of times nor a test.
pub fn rows(instances: &[&[Outcome]], methods: usize, reference: usize, unequal: &[usize]) -> Vec<Row> {
    let best = |outcomes: &[Outcome]| {
        let rank = |outcome: &&Outcome| (-outcome.solved, outcome.log_seconds);
        *outcomes
            .iter()
            .min_by(|a, b| rank(a).partial_cmp(&rank(b)).expect("no time is NaN"))
            .expect("there are methods")
    };
    let of = |method: usize| {
        Vec::from_iter(instances.iter().map(|outcomes| outcomes.get(method).copied().unwrap_or_else(|| best(outcomes))))
    };
    let base = of(reference);
    let others = Vec::from_iter((0..methods).filter(|method| *method != reference && !unequal.contains(method)));
    let mut rows = Vec::from_iter((0..=methods).map(|method| means(instances, &of(method), &base)));
    unequal.iter().for_each(|&method| rows[method].seconds_ratio = None);

    let differences = |method: usize, value: fn(&Outcome) -> Option<f64>| {
        Vec::from_iter(of(method).iter().zip(&base).filter_map(|(own, base)| Some(value(own)? - value(base)?)))
    };
    let tests = |value: fn(&Outcome) -> Option<f64>, test: fn(&[f64]) -> (f64, bool)| {
        let found = Vec::from_iter(others.iter().map(|&method| test(&differences(method, value))));
        let corrected = holm(&Vec::from_iter(found.iter().map(|test| test.0)));
        let tests =
            found.into_iter().zip(corrected).map(|((uncorrected, is_higher), p)| Test { uncorrected, p, is_higher });
        Vec::from_iter(tests.map(|test| (!instances.is_empty()).then_some(test)))
    };
    let signs = |differences: &[f64]| {
        let [wins, losses] =
            [1.0, -1.0].map(|sign| differences.iter().filter(|&&difference| sign * difference > 0.0).count());
        (mcnemar(wins, losses), wins > losses)
    };
    let of_time = tests(|outcome| Some(outcome.log_seconds), wilcoxon);
    let of_solved = tests(|outcome| Some(outcome.solved), signs);
    let of_gap = tests(|outcome| outcome.gap_closed, wilcoxon);
    for (position, &method) in others.iter().enumerate() {
        let row = &mut rows[method];
        (row.time_test, row.solved_test, row.gap_test) = (of_time[position], of_solved[position], of_gap[position]);
        if row.time_test.is_some_and(|test| !test.exceeds_noise()) {
            let needed = needed_instances(&differences(method, |outcome| Some(outcome.log_seconds)), others.len());
            row.more_instances = needed.map(|needed| (needed - row.instances as f64).max(1.0));
        }
    }
    rows
}

fn means(instances: &[&[Outcome]], own: &[Outcome], base: &[Outcome]) -> Row {
    let times = |outcomes: &[Outcome]| Vec::from_iter(outcomes.iter().map(|outcome| outcome.log_seconds));
    let nodes = |outcomes: &[Outcome]| {
        let solved = outcomes.iter().zip(instances).filter(|(_, all)| is_all_optimal(all));
        Vec::from_iter(solved.map(|(outcome, _)| outcome.log_nodes))
    };
    Row {
        instances: own.len(),
        solved: own.iter().map(|outcome| outcome.solved).sum::<f64>() + 0.0,
        seconds: mean(&times(own)).map(|mean| mean.exp() - TIME_SHIFT),
        seconds_ratio: ratio(&times(own), &times(base), TIME_SHIFT),
        nodes: mean(&nodes(own)).map(|mean| mean.exp() - NODE_SHIFT),
        nodes_ratio: ratio(&nodes(own), &nodes(base), NODE_SHIFT),
        ..Row::default()
    }
}
