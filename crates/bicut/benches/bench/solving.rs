//! `solve` against SCIP and Gurobi on public models, one thread each. Needs `just setup-solvers`.

use crate::harness::{Row, Scratch, Targets, number};
use crate::public::instances;

const SECONDS: f64 = 10.0;
const SOLVERS: [&str; 3] = ["builtin", "scip", "gurobi"];
/// A solution is near if it is within this share of the best known value.
const NEAR: f64 = 1e-3;
/// An optimum may differ from the best known value by the gap, and by the digits that were published.
const SAME: f64 = 2e-4;

fn is_solved(run: &Row) -> bool {
    run["status"] == "optimal"
}

fn seconds(run: &Row) -> f64 {
    if is_solved(run) { number(run, "seconds").min(SECONDS) } else { SECONDS }
}

fn is_within(run: &Row, share: f64) -> bool {
    let best = number(run, "best_known");
    run["primal_bound"].parse().is_ok_and(|value: f64| (value - best).abs() <= share * best.abs().max(1e-2))
}

/// The models solved, the geometric mean of the times shifted by a second, and the near solutions.
fn summary(models: &[&[Row]], solver: usize) -> [f64; 3] {
    let runs = || models.iter().map(|runs| &runs[solver]);
    let logarithm = runs().map(|run| seconds(run).ln_1p()).sum::<f64>() / models.len() as f64;
    let (solved, near) =
        (runs().filter(|run| is_solved(run)).count(), runs().filter(|run| is_within(run, NEAR)).count());
    let empty = runs().filter(|run| run["primal_bound"].is_empty()).count();
    println!(
        "       {:<8} of {}: {solved} solved, mean {:.2} s, {near} near, {empty} without a solution",
        SOLVERS[solver],
        models.len(),
        logarithm.exp_m1()
    );
    [solved as f64, logarithm.exp_m1(), near as f64]
}

pub fn against_solvers(targets: &mut Targets) {
    let method = |solver: &str| {
        let cuts = if solver == "builtin" { "auto" } else { "mccormick" };
        format!(
            "[[methods]]\nlabel = \"{solver}\"\ncuts = \"{cuts}\"\nsolver = \"{solver}\"\nsolve_time_limit = {SECONDS}\n"
        )
    };
    let scratch = Scratch::new();
    scratch.configure_instances(
        &instances(&targets.folder),
        &(SOLVERS.map(method).concat() + "[feasible_points]\nrestarts = 0"),
    );
    let runs = scratch.run_with_refusals("run b.toml --jobs 2");
    let models: Vec<&[Row]> = runs.chunks(SOLVERS.len()).collect();
    assert!(models.iter().all(|runs| runs.iter().map(|run| &run["method"]).eq(SOLVERS)));
    println!("{:<36} {:>7} {:>7} {:>7}", "seconds", "bicut", "SCIP", "Gurobi");
    for runs in &models {
        let times = runs.iter().map(|run| match run["status"].as_str() {
            "optimal" => format!(" {:>7.2}", seconds(run)),
            status => format!(" {status:>7.7}"),
        });
        println!("{:<36}{}", runs[0]["instance"], String::from_iter(times));
    }
    let [ours, scip] = [0, 1].map(|solver| summary(&models, solver));
    let admitted: Vec<&[Row]> = models.iter().copied().filter(|runs| runs[2]["status"] != "licence-refused").collect();
    for solver in 0..SOLVERS.len() {
        summary(&admitted, solver);
    }
    targets.at_least("models solved, against SCIP", ours[0], scip[0]);
    targets.at_most("shifted geometric mean of the seconds, against SCIP", ours[1], scip[1]);
    targets.at_least("solutions within 0.1%, against SCIP", ours[2], scip[2]);
    let own = || models.iter().map(|runs| &runs[0]);
    let is_wrong = |run: &&Row| run["status"].starts_with("invalid") || (is_solved(run) && !is_within(run, SAME));
    targets.at_most("wrong optima, bounds or cuts", own().filter(is_wrong).count() as f64, 0.0);
    targets.at_most("MB", own().filter_map(|run| run["peak_memory_mb"].parse().ok()).fold(0.0, f64::max), 2000.0);
}
