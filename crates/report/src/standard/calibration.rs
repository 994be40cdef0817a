//! The statistics against SciPy, and how often they declare a difference that is not there, or find one that is.

use std::io::Write;
use std::process::{Command, Stdio};

use bicut_basics::random::Random;
use serde_json::{Value, json};

use super::subset::{Outcome, Row, rows};
use crate::statistics::{NODE_SHIFT, TIME_SHIFT};

const LIMIT: f64 = 300.0;

/// Student's t with three degrees of freedom.
fn heavy_tailed(random: &mut Random) -> f64 {
    let mut normal = || (-2.0 * (1.0 - random.unit()).ln()).sqrt() * (std::f64::consts::TAU * random.unit()).cos();
    normal() / ((0..3).map(|_| normal().powi(2)).sum::<f64>() / 3.0).sqrt()
}

/// The times of some methods, each faster by its factor, on instances that take from 0.1 s to twice the limit.
/// Half of all runs lie more than 30% above or 23% below their instance's own time.
fn draw(random: &mut Random, instances: usize, factors: &[f64]) -> Vec<Vec<f64>> {
    let mut instance = || {
        let own = random.between(0.1f64.ln(), (2.0 * LIMIT).ln());
        Vec::from_iter(factors.iter().map(|factor| (factor * (own + 0.35 * heavy_tailed(random)).exp()).min(LIMIT)))
    };
    (0..instances).map(|_| instance()).collect()
}

fn outcome(repeats: &[f64]) -> Outcome {
    let mean =
        |value: fn(f64) -> f64| repeats.iter().map(|&seconds| value(seconds)).sum::<f64>() / repeats.len() as f64;
    Outcome {
        log_seconds: mean(|seconds| (seconds + TIME_SHIFT).ln()),
        log_nodes: mean(|seconds| ((50.0 * seconds).floor() + NODE_SHIFT).ln()),
        solved: mean(|seconds| f64::from(seconds < LIMIT)),
        gap_closed: None,
    }
}

fn table(times: &[Vec<f64>], repeats: usize) -> Vec<Row> {
    let outcomes = Vec::from_iter(times.iter().map(|times| Vec::from_iter(times.chunks(repeats).map(outcome))));
    rows(&Vec::from_iter(outcomes.iter().map(Vec::as_slice)), outcomes[0].len(), 0, &[])
}

/// In how many of 1,000 tables some row passes a check.
fn count(instances: usize, factors: &[f64], repeats: usize, passes: fn(&Row) -> bool) -> usize {
    let mut random = Random::new(instances as u64, "calibration");
    let factors = Vec::from_iter(factors.iter().flat_map(|&factor| std::iter::repeat_n(factor, repeats)));
    let passed =
        (0..1000).filter(|_| table(&draw(&mut random, instances, &factors), repeats).iter().any(passes)).count();
    println!("{instances} instances, {factors:?}: {passed} of 1000");
    passed
}

fn differs(row: &Row) -> bool {
    row.time_test.is_some_and(|test| test.exceeds_noise())
}

#[test]
fn equal_methods_differ_in_about_one_table_of_twenty() {
    for (instances, methods, repeats) in [(100, 2, 1), (100, 2, 5), (20, 2, 1), (100, 5, 1)] {
        assert!((30..=70).contains(&count(instances, &vec![1.0; methods], repeats, differs)));
    }
    assert!(count(100, &[1.0; 2], 1, |row| row.solved_test.is_some_and(|test| test.exceeds_noise())) <= 50);
    let misses_one = |row: &Row| {
        row.time_test
            .and(row.seconds_ratio)
            .and_then(|ratio| ratio.interval)
            .is_some_and(|[low, high]| low > 1.0 || high < 1.0)
    };
    assert!((30..=70).contains(&count(100, &[1.0; 2], 1, misses_one)));
}

#[test]
fn a_gain_of_a_fifth_is_found_on_a_hundred_instances() {
    let is_faster = |row: &Row| differs(row) && row.time_test.is_some_and(|test| !test.is_higher);
    assert!(count(100, &[1.0, 0.8], 1, is_faster) >= 700);
    assert!(count(100, &[1.0, 0.8], 5, is_faster) >= 990);
}

#[test]
fn the_instances_that_are_asked_for_settle_most_differences() {
    let mut random = Random::new(1, "more instances");
    let differences = |times: Vec<Vec<f64>>| {
        Vec::from_iter(times.iter().map(|pair| outcome(&pair[1..]).log_seconds - outcome(&pair[..1]).log_seconds))
    };
    // So long a sample knows the size of the difference.
    let sample = differences(draw(&mut random, 40_000, &[1.0, 0.85]));
    let needed = super::significance::needed_instances(&sample, 1).unwrap() as usize;
    assert!((750..=990).contains(&count(needed, &[1.0, 0.85], 1, differs)), "{needed}");
}

const IN_SCIPY: &str = "
import json, sys, numpy as np
from scipy import stats
answers = []
for times in map(np.array, json.load(sys.stdin)):
    logs, solved = np.log(times + 1), times < 300
    everyone = solved.all(axis=1)
    sgm = lambda values, shift: stats.gmean(values + shift) - shift
    rows = []
    for k in range(1, times.shape[1]):
        d, wins, losses = logs[:, k] - logs[:, 0], (solved[:, k] > solved[:, 0]).sum(), (solved[:, k] < solved[:, 0]).sum()
        top, bottom = sgm(times[:, k], 1), sgm(times[:, 0], 1)
        u = logs[:, k] * (top + 1) / top - logs[:, 0] * (bottom + 1) / bottom
        nodes = np.floor(50 * times[everyone])
        rows.append([
            stats.wilcoxon(d).pvalue if d.any() else 1,
            stats.binomtest(int(wins), int(wins + losses)).pvalue if wins + losses else 1,
            top / bottom,
            top / bottom * np.exp(stats.t.interval(0.95, len(u) - 1, 0, stats.sem(u))[1]) if d.any() else 1,
            sgm(nodes[:, k], 100) / sgm(nodes[:, 0], 100),
        ])
    p = np.array(rows)[:, 0]
    holm = np.minimum(1, np.maximum.accumulate(np.sort(p) * np.arange(len(p), 0, -1)))[np.argsort(np.argsort(p))]
    answers.append([[float(x) for x in row + [h]] for row, h in zip(rows, holm)])
print(json.dumps(answers))
";

#[test]
#[ignore = "needs SciPy: just setup-solvers"]
fn every_statistic_is_scipys_on_data_with_ties_zeros_and_timeouts() {
    let mut random = Random::new(1, "scipy");
    let mut samples = Vec::new();
    for (instances, is_coarse) in
        [7, 12, 13, 14, 30, 50, 51, 200].into_iter().flat_map(|count| [(count, false), (count, true)])
    {
        let mut times = draw(&mut random, instances, &[1.0, 1.0, 0.7, 0.3]);
        // Coarse times have ties and zeros. The others stay below the limit, and have neither.
        let coarse = |seconds: f64| if seconds < LIMIT { (seconds + 1.5).log2().round().exp2() - 1.0 } else { LIMIT };
        times.iter_mut().flatten().for_each(|seconds| {
            *seconds = if is_coarse { coarse(*seconds) } else { *seconds * random.between(0.5, 0.9) }
        });
        samples.push(times);
    }
    let mut python = Command::new(std::env::var_os("BICUT_PYTHON").unwrap());
    let mut python = python.args(["-c", IN_SCIPY]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    python.stdin.take().unwrap().write_all(json!(samples).to_string().as_bytes()).unwrap();
    let answers: Value = serde_json::from_slice(&python.wait_with_output().unwrap().stdout).unwrap();
    for (sample, times) in samples.iter().enumerate() {
        for (method, row) in table(times, 1)[1..4].iter().enumerate() {
            let (time, ratio) = (row.time_test.unwrap(), row.seconds_ratio.unwrap());
            let ours = [
                time.uncorrected,
                row.solved_test.unwrap().uncorrected,
                ratio.value,
                ratio.interval.unwrap()[1],
                row.nodes_ratio.unwrap().value,
                time.p,
            ];
            for (statistic, ours) in ours.into_iter().enumerate() {
                let theirs = answers[sample][method][statistic].as_f64().unwrap();
                assert!(
                    (ours / theirs - 1.0).abs() < 1e-7,
                    "sample {sample}, method {method}, statistic {statistic}: {ours} {theirs}"
                );
            }
        }
    }
}
