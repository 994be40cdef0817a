//! Branch-and-cut on the reference instances: against SCIP, against an earlier build, and on two threads.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

use bicut::model::Permuted;
use bicut_basics::tolerance::OPTIMALITY;
use bicut_formats::{read_model, write_lp};
use bicut_testkit::{Reference, means_by_signs};
use serde_json::Value;

use crate::harness::{PERMUTATIONS, Row, Scratch, Targets, number};

const SECONDS: f64 = 60.0;
const THREAD_SECONDS: f64 = 15.0;

/// Names the binary of an earlier release, to be timed beside this one.
const EARLIER: &str = "BICUT_EARLIER";

const METHODS: [(&str, &str); 3] = [
    ("bicut", "cuts = 'auto'\nsolver = 'builtin'"),
    ("SCIP", "cuts = 'mccormick'\nsolver = 'scip'"),
    (
        "SCIP, intersection cuts",
        "cuts = 'mccormick'\nsolver = 'scip'\nsolver_options = { 'nlhdlr/quadratic/useintersectioncuts' = true }",
    ),
];

fn is_solved(run: &Row) -> bool {
    run["status"] == "optimal"
}

fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

fn solve(binary: impl AsRef<OsStr>, path: &Path, flags: &str) -> Value {
    let output = Command::new(binary).args(["solve", "--json"]).args(flags.split(' ')).arg(path).output();
    serde_json::from_slice(&output.expect("bicut starts").stdout).expect("one object")
}

/// One thread each. Needs `just setup-solvers`.
pub fn against_scip(targets: &mut Targets) {
    let (scratch, references) = (Scratch::new(), Reference::all());
    let files: Vec<_> = references.iter().map(|reference| &reference.path).collect();
    let methods =
        METHODS.map(|(label, keys)| format!("[[methods]]\nlabel = '{label}'\n{keys}\nsolve_time_limit = {SECONDS}\n"));
    scratch.configure_instances(&format!("files = {files:?}"), &(methods.concat() + "[feasible_points]\nrestarts = 0"));
    let runs = scratch.run_with_refusals("run b.toml --jobs 2");
    let instances: Vec<&[Row]> = runs.chunks(METHODS.len()).collect();
    println!("gap closed (%), and seconds if solved: {:?}", METHODS.map(|method| method.0));
    for runs in &instances {
        let cells = runs.iter().map(|run| {
            let time = if is_solved(run) { format!("{:.2}", number(run, "seconds")) } else { run["status"].clone() };
            format!(" {:>7.5} {time:>10}", run["gap_closed"])
        });
        println!("{:<24}{}", runs[0]["instance"], String::from_iter(cells));
    }
    let solved = |method: usize| instances.iter().filter(|runs| is_solved(&runs[method])).count();
    for (method, (label, _)) in METHODS.iter().enumerate() {
        let gaps: Vec<f64> = instances.iter().map(|runs| runs[method]["gap_closed"].parse().unwrap_or(0.0)).collect();
        println!(
            "       {label}: {} solved, mean gap closed {:.1?} (non-negative, mixed)",
            solved(method),
            means_by_signs(&gaps)
        );
    }
    let is_level = |runs: &&&[Row]| {
        let mut theirs = runs[1..].iter().filter_map(|run| run["bound"].parse::<f64>().ok());
        theirs.all(|bound| number(&runs[0], "bound") >= bound - OPTIMALITY * bound.abs())
    };
    let too_high =
        instances.iter().zip(&references).filter(|(runs, known)| number(&runs[0], "bound") > known.best_known + 1e-6);
    targets.at_least(
        "instances where our bound is the better SCIP's or more",
        instances.iter().filter(is_level).count() as f64,
        30.0,
    );
    targets.at_most("bounds above the best known value", too_high.count() as f64, 0.0);
    targets.at_most("MB", instances.iter().map(|runs| number(&runs[0], "peak_memory_mb")).fold(0.0, f64::max), 2000.0);
}

/// Each instance in each order, solved by this build and by an earlier one at the same time, with their own defaults.
pub fn against_earlier(targets: &mut Targets) {
    let Some(earlier) = std::env::var_os(EARLIER) else {
        return println!("       set {EARLIER} to the binary of an earlier release, to time it beside this one");
    };
    let folder = tempfile::tempdir().expect("a scratch folder");
    let (path, mut ratios, mut solved) = (folder.path().join("permuted.lp"), Vec::new(), [0.0; 2]);
    for reference in Reference::all() {
        let model = read_model(&reference.path).expect("a reference instance");
        for order in 0..PERMUTATIONS as u64 {
            std::fs::write(&path, write_lp(&Permuted::new(&model, order).model)).expect("the file is written");
            let seconds = |binary: &OsStr| {
                let result = solve(binary, &path, &format!("--time-limit {SECONDS}"));
                result["seconds"].as_f64().filter(|_| result["status"] == "optimal")
            };
            let [before, now] = std::thread::scope(|scope| {
                let before = scope.spawn(|| seconds(&earlier));
                let now = seconds(env!("CARGO_BIN_EXE_bicut").as_ref());
                [before.join().expect("the earlier build gives a result"), now]
            });
            println!("{:<24} {before:.2?} before, {now:.2?} now", reference.name);
            for (count, seconds) in solved.iter_mut().zip([before, now]) {
                *count += f64::from(seconds.is_some()) / PERMUTATIONS as f64;
            }
            ratios.extend(before.or(now).map(|_| now.unwrap_or(SECONDS) / before.unwrap_or(SECONDS)));
        }
    }
    targets.at_least(&format!("instances solved, against {:.1} before", solved[0]), solved[1], 24.0);
    targets.at_most("time over the earlier build's, where either solves", geometric_mean(&ratios), 0.6);
}

/// `solve --threads 2` on the instances that one thread leaves open: how soon it has the bound that one reaches.
pub fn threads(targets: &mut Targets) {
    let mut speedups = Vec::new();
    for reference in Reference::all().iter().filter(|reference| reference.name.starts_with("mixed")) {
        let solve_on = |threads: usize| {
            solve(
                env!("CARGO_BIN_EXE_bicut"),
                &reference.path,
                &format!("--threads {threads} --time-limit {THREAD_SECONDS}"),
            )
        };
        let one = solve_on(1);
        if one["status"] == "optimal" {
            continue;
        }
        let two = solve_on(2);
        let trace = two["trace"].as_array().expect("a trace");
        let reached = trace.iter().find(|step| step["dual_bound"].as_f64() >= one["dual_bound"].as_f64());
        let seconds = reached.and_then(|step| step["seconds"].as_f64()).unwrap_or(THREAD_SECONDS);
        println!(
            "{:<24} {} and {} nodes; the same bound after {seconds:.1} s",
            reference.name, one["nodes"], two["nodes"]
        );
        speedups.push(THREAD_SECONDS / seconds);
    }
    targets.at_least("speed of two threads, to the bound that one reaches", geometric_mean(&speedups), 1.6);
}
