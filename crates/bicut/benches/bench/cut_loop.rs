//! The cut loop, on one thread.

use std::time::Instant;

use bicut::{Run, read_model, relax};
use bicut_lifted_cover::LiftedCover;
use bicut_row_hull::RowHull;
use bicut_square_root::SquareRoot;
use bicut_testkit::{Reference, means_by_signs, method};

use crate::harness::{Scratch, Targets, number};

/// The baseline is the paper's loop on Clarabel. It shares the compact layout of the columns, and
/// the separator, with the LP engine; only the solver differs.
pub fn against_baseline(targets: &mut Targets) {
    let methods = [
        ("baseline: lifted-cover, conic", method(LiftedCover, "engine=conic")),
        ("lifted-cover", method(LiftedCover, "")),
        ("row-hull", method(RowHull, "")),
        ("lifted-cover, deterministic", method(LiftedCover, "separator=deterministic")),
        ("row-hull, conic", method(RowHull, "engine=conic")),
        ("square-root", method(SquareRoot, "")),
        ("square-root, conic", method(SquareRoot, "engine=conic")),
    ];
    let references = Reference::all();
    let mut totals = vec![(0.0, 0.0, Vec::new()); methods.len()];
    for reference in &references {
        let model = read_model(&reference.path).expect("a reference instance");
        for ((_, method), (seconds, separating, gaps)) in methods.iter().zip(&mut totals) {
            let start = Instant::now();
            let result = relax(&model, method, &Run::default());
            *seconds += start.elapsed().as_secs_f64();
            *separating += result.separating_seconds;
            assert!(!result.status.is_failure(), "{}: {:?}", reference.name, result.message);
            gaps.push(result.bound().map_or(0.0, |bound| reference.gap_closed(bound)));
        }
    }
    println!("{:<30} {:>12} {:>6} {:>8} {:>10} {:>8}", "", "non-negative", "mixed", "seconds", "separating", "ratio");
    for ((name, _), (seconds, separating, gaps)) in methods.iter().zip(&totals) {
        let [non_negative, mixed] = means_by_signs(gaps);
        println!(
            "{name:<30} {non_negative:>12.1} {mixed:>6.1} {seconds:>8.2} {separating:>10.2} {:>8.3}",
            seconds / totals[0].0
        );
    }
    let shortfalls =
        references.iter().zip(&totals[2].2).map(|(reference, gap)| reference.gap_closed(reference.row_hull) - gap);
    targets.at_most("row-hull, most points behind the reference", shortfalls.fold(f64::MIN, f64::max), 0.5);
    targets.at_most("row-hull, time over the baseline's", totals[2].0 / totals[0].0, 1.0);
    targets.at_most("lifted-cover, time over the baseline's", totals[1].0 / totals[0].0, 1.0 / 3.0);
    let differences = means_by_signs(&totals[1].2)
        .into_iter()
        .zip(means_by_signs(&totals[0].2))
        .map(|(lp, conic)| (lp - conic).abs());
    targets.at_most("lifted-cover, points between the engines' means", differences.fold(0.0, f64::max), 1.0);
}

/// m = n, with ten terms a row, so that the nonzeros grow in step with n.
pub fn scale(targets: &mut Targets) {
    const SIZES: [u32; 4] = [500, 1000, 2000, 5000];
    println!(
        "{:>5} {:<13} {:<13} {:>7} {:>8} {:>10} {:>24} {:>5}",
        "n", "signs", "method", "rounds", "seconds", "separating", "µs a nonzero and round", "MB"
    );
    let by_size = SIZES.map(|n| {
        let scratch = Scratch::new();
        let class =
            format!("m = {n}\nn = {n}\ndensity = {}\nsigns = [\"non-negative\", \"mixed\"]", 10.0 / f64::from(n));
        scratch.configure(
            &class,
            "[[methods]]\ncuts = [\"lifted-cover\", \"row-hull\"]\n[feasible_points]\nrestarts = 0\ntime_limit = 1",
        );
        scratch.bicut("run b.toml --jobs 1");
        let rows = scratch.runs(".").into_iter().map(|row| {
            let [rounds, seconds, separating, memory] =
                ["rounds", "seconds", "separating_seconds", "peak_memory_mb"].map(|column| number(&row, column));
            let unit_cost = 1e6 * separating / (10.0 * f64::from(n) * rounds);
            println!(
                "{n:>5} {:<13} {:<13} {rounds:>7} {seconds:>8.2} {separating:>10.3} {unit_cost:>24.2} {memory:>5}",
                row["signs"], row["method"]
            );
            (format!("{}, {}", row["method"], row["signs"]), seconds, unit_cost, memory)
        });
        rows.collect::<Vec<_>>()
    });
    for (small, large) in by_size[0].iter().zip(&by_size[3]) {
        println!("       {}: the whole time grows as n^{:.1}", large.0, (large.1 / small.1).log10());
        targets.at_most(
            &format!("{}: separation for a nonzero and round, n = 5000 over n = 500", large.0),
            large.2 / small.2,
            2.0,
        );
        targets.at_most(&format!("{}: MB at n = 5000", large.0), large.3, 2000.0);
    }
}
