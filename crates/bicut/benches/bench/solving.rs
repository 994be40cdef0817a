//! `solve` against SCIP and Gurobi on public models, one thread each, as means over the permutations. Needs `just setup-solvers`.

use crate::harness::{Row, Runs, Scratch, Targets, number};
use crate::public::{instances, is_judged};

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

struct Summary {
    solved: f64,
    /// The geometric mean, shifted by a second.
    seconds: f64,
    without_solution: f64,
}

fn summary(models: &[&Runs<'_>], solver: &str) -> Summary {
    let total = |value: &dyn Fn(&Row) -> f64| models.iter().map(|runs| runs.mean(solver, value)).sum::<f64>();
    let (solved, near) = (total(&|run| is_solved(run).into()), total(&|run| is_within(run, NEAR).into()));
    let seconds = (total(&|run| seconds(run).ln_1p()) / models.len() as f64).exp_m1();
    let without_solution = total(&|run| run["primal_bound"].is_empty().into());
    println!(
        "       {solver:<8} of {}: {solved:.1} solved, mean {seconds:.2} s, {near:.1} near, {without_solution:.1} without a solution",
        models.len()
    );
    Summary { solved, seconds, without_solution }
}

pub fn against_solvers(targets: &mut Targets) {
    let method = |solver: &str| {
        let cuts = if solver == "builtin" { "auto" } else { "mccormick" };
        format!(
            "[[methods]]\nlabel = \"{solver}\"\ncuts = \"{cuts}\"\nsolver = \"{solver}\"\nsolve_time_limit = {SECONDS}\n"
        )
    };
    let scratch = Scratch::new();
    scratch.configure_permuted(&instances(&targets.folder), &SOLVERS.map(method).concat());
    let runs = scratch.run_with_refusals("run b.toml --jobs 2");
    let models = Runs::by_model(&runs);
    println!("{:<36} {:>7} {:>7} {:>7}", "seconds", "bicut", "SCIP", "Gurobi");
    for runs in &models {
        let [ours, scip, gurobi] = SOLVERS.map(|solver| runs.mean(solver, seconds));
        let gurobi = if runs.is_admitted() { format!("{gurobi:.2}") } else { "-".to_owned() };
        println!("{:<36} {ours:>7.2} {scip:>7.2} {gurobi:>7}", runs.0[0]["instance"]);
    }
    let [ours, scip] = ["builtin", "scip"].map(|solver| summary(&Vec::from_iter(&models), solver));
    let admitted = Vec::from_iter(models.iter().filter(|runs| runs.is_admitted()));
    let [beside_gurobi, _, gurobi] = SOLVERS.map(|solver| summary(&admitted, solver));
    targets.at_least("more solved than SCIP, of 160", (ours.solved - scip.solved) * 160.0 / models.len() as f64, 12.0);
    targets.at_most("models without a solution, against SCIP", ours.without_solution, scip.without_solution);
    targets.at_most("fewer solved than Gurobi", gurobi.solved - beside_gurobi.solved, 2.0);
    targets.at_most("mean time over Gurobi's", beside_gurobi.seconds / gurobi.seconds, 1.25);
    let own = || models.iter().flat_map(|runs| runs.of("builtin"));
    let is_wrong = |run: &&Row| {
        let denies_solution = ["infeasible", "unbounded"].contains(&run["status"].as_str());
        let has_other_optimum = is_solved(run) && !is_within(run, SAME);
        is_judged(run) && (run["status"].starts_with("invalid") || denies_solution || has_other_optimum)
    };
    own().filter(is_wrong).for_each(|run| println!("       {}: {}", run["instance"], run["status"]));
    targets.at_most("answers that contradict a published value", own().filter(is_wrong).count() as f64, 0.0);
    targets.at_most("MB", own().filter_map(|run| run["peak_memory_mb"].parse().ok()).fold(0.0, f64::max), 2000.0);
}
