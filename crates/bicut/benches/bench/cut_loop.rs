//! The cut loop, on one thread.

use std::time::Instant;

use bicut::{Method, Run, Settings, read_model, relax};
use bicut_lifted_cover::LiftedCover;
use bicut_row_hull::RowHull;
use bicut_square_root::SquareRoot;
use bicut_testkit::{Reference, means_by_signs, method};

use crate::harness::{Row, Scratch, Targets, number};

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

/// Cuts from several rows on the mixed reference instances, with 5 s each.
pub fn several_rows(targets: &mut Targets) {
    let references = &Reference::all()[15..];
    let means =
        [("row-hull", 1), ("row-hull", 3), ("row-hull+intersection", 1), ("auto", 1)].map(|(name, aggregate)| {
            let mut settings = Settings::default().with("time_limit", 5.0);
            if aggregate > 1 {
                settings = settings.with("aggregate", aggregate);
            }
            let method = Method::parse(name, &bicut::families())
                .and_then(|method| method.configured(&settings))
                .expect("a method");
            let start = Instant::now();
            let gap_closed = |reference: &Reference| {
                let result =
                    relax(&read_model(&reference.path).expect("a reference instance"), &method, &Run::default());
                reference.gap_closed(result.bound().expect("a bound"))
            };
            let mean = references.iter().map(gap_closed).sum::<f64>() / references.len() as f64;
            println!("{name:<22} aggregate = {aggregate}: {mean:.1}% in {:.1} s", start.elapsed().as_secs_f64());
            mean
        });
    targets.at_least("mean gap closed by auto", means[3], 73.0);
}

/// m = n, with ten terms a row, so that the nonzeros grow in step with n.
pub fn scale(targets: &mut Targets) {
    println!(
        "{:>5} {:<13} {:<28} {:>7} {:>8} {:>10} {:>10} {:>5}",
        "n", "signs", "method", "rounds", "seconds", "separating", "gap closed", "MB"
    );
    let methods = "[[methods]]\ncuts = [\"lifted-cover\", \"row-hull\"]\n";
    let [small, _, middle, large] = [500, 1000, 2000, 5000].map(|n| runs_at(n, methods));
    for (small, large) in small.iter().zip(&large) {
        let name = format!("{}, {}", large["method"], large["signs"]);
        let ratio = |column| number(large, column) / number(small, column);
        targets.at_most(&format!("{name}: the power of n in the time"), ratio("seconds").log10(), 1.6);
        let unit_cost = ratio("separating_seconds") / ratio("rounds") / 10.0;
        targets.at_most(&format!("{name}: separation for a nonzero and round, n = 5000 over n = 500"), unit_cost, 2.0);
        targets.at_most(&format!("{name}: MB at n = 5000"), number(large, "peak_memory_mb"), 2000.0);
    }
    for (n, runs) in [(2000, middle), (5000, large)] {
        let exact = runs_at(n, &format!("{methods}engine = \"simplex\"\n"));
        // The search runs on the simplex method in both, but a method may find a better point of its own.
        let loss = |(run, exact): (&Row, &Row)| {
            100.0 * (number(exact, "bound") - number(run, "bound"))
                / (number(exact, "best_known") - number(exact, "mccormick"))
        };
        targets.at_most(
            &format!("n = {n}: most points behind the simplex method"),
            runs.iter().zip(&exact).map(loss).fold(f64::MIN, f64::max),
            1.0,
        );
    }
}

fn runs_at(n: u32, methods: &str) -> Vec<Row> {
    let scratch = Scratch::new();
    let class = format!("m = {n}\nn = {n}\ndensity = {}\nsigns = [\"non-negative\", \"mixed\"]", 10.0 / f64::from(n));
    scratch.configure(&class, &format!("{methods}[feasible_points]\nrestarts = 0"));
    scratch.bicut("run b.toml --jobs 1");
    let runs = scratch.runs(".");
    for run in &runs {
        let [rounds, seconds, separating, gap_closed, memory] =
            ["rounds", "seconds", "separating_seconds", "gap_closed", "peak_memory_mb"]
                .map(|column| number(run, column));
        println!(
            "{n:>5} {:<13} {:<28} {rounds:>7} {seconds:>8.2} {separating:>10.3} {gap_closed:>10.1} {memory:>5}",
            run["signs"], run["method"]
        );
    }
    runs
}
