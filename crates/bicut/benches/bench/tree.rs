//! Branch-and-cut against SCIP and Gurobi, one thread each. Needs `just setup-solvers`.

use std::process::Stdio;

use bicut_basics::status::Status;
use bicut_basics::tolerance::OPTIMALITY;
use bicut_records::Record;
use bicut_testkit::{Reference, means_by_signs};

use crate::harness::{Scratch, Targets};

const OUR_SECONDS: f64 = 60.0;
const THEIR_SECONDS: f64 = 30.0;

/// The last bound that a run had by some time.
fn bound_at(record: &Record, seconds: f64) -> f64 {
    let trace = record.global.iter().flat_map(|global| &global.trace);
    trace.filter(|bounds| bounds.seconds <= seconds).filter_map(|bounds| bounds.dual).fold(f64::NEG_INFINITY, f64::max)
}

pub fn against_solvers(targets: &mut Targets) {
    let (scratch, references) = (Scratch::new(), Reference::all());
    let files: Vec<_> = references.iter().map(|reference| &reference.path).collect();
    let ours = format!(
        "[[methods]]\nlabel = \"bicut\"\ncuts = \"row-hull\"\nsolver = \"builtin\"\nsolve_time_limit = {OUR_SECONDS}\n"
    );
    let theirs = |solver: &str| {
        format!(
            "[[methods]]\nlabel = \"{solver}\"\ncuts = \"mccormick\"\nsolver = \"{solver}\"\nsolve_time_limit = {THEIR_SECONDS}\n"
        )
    };
    let search = "[feasible_points]\nrestarts = 0\n";
    // Gurobi's size-limited licence admits only n = 100. Both runs share the folder, so nothing runs twice.
    scratch.configure_instances(&format!("files = {files:?}"), &[&ours, &theirs("scip"), search].concat());
    scratch.bicut("run b.toml --jobs 2");
    let small: Vec<_> = references
        .iter()
        .filter(|reference| reference.name.contains("n100"))
        .map(|reference| &reference.path)
        .collect();
    scratch.configure_instances(&format!("files = {small:?}"), &[&theirs("gurobi"), search].concat());
    scratch.bicut("run b.toml --jobs 2");

    let (records, _) = scratch.results().latest(|record| record).expect("the records");
    let (mut ahead_of_scip, mut level_with_gurobi, mut too_high, mut memory) = (0.0, 0.0, 0.0, 0f64);
    let (mut solved, mut gaps) = ([0.0; 2], vec![Vec::new(); 3]);
    println!(
        "gap closed (%)           {:>7} {:>7} {:>7} {:>7} {:>7} {:>8} {:>7}",
        "3 s", "30 s", "60 s", "SCIP", "Gurobi", "seconds", "nodes"
    );
    for reference in &references {
        let of = |label: &str| records.values().find(|record| record.job == format!("{} / {label}", reference.name));
        let (ours, scip, gurobi) = (of("bicut").expect("our run"), of("scip").expect("SCIP's run"), of("gurobi"));
        let bounds = [
            bound_at(ours, THEIR_SECONDS / 10.0),
            bound_at(ours, THEIR_SECONDS),
            bound_at(ours, f64::INFINITY),
            bound_at(scip, f64::INFINITY),
        ];
        let is_level = |ours: f64, theirs: f64| f64::from(ours >= theirs - OPTIMALITY * theirs.abs());
        ahead_of_scip += is_level(bounds[0], bounds[3]);
        level_with_gurobi += gurobi.map_or(0.0, |gurobi| is_level(bounds[1], bound_at(gurobi, f64::INFINITY)));
        too_high += f64::from(bounds[2] > reference.best_known + 1e-6);
        solved = [
            solved[0] + f64::from(ours.status == Status::Optimal),
            solved[1] + f64::from(scip.status == Status::Optimal),
        ];
        memory = memory.max(ours.peak_memory_mb.unwrap_or(f64::INFINITY));

        let [early, half, last, of_scip] = bounds.map(|bound| reference.gap_closed(bound));
        gaps.iter_mut().zip([early, last, of_scip]).for_each(|(all, gap)| all.push(gap));
        let of_gurobi = gurobi
            .map_or("-".to_owned(), |gurobi| format!("{:.1}", reference.gap_closed(bound_at(gurobi, f64::INFINITY))));
        let nodes = ours.global.as_ref().map_or(0, |global| global.nodes);
        println!(
            "{:<24} {early:>7.1} {half:>7.1} {last:>7.1} {of_scip:>7.1} {of_gurobi:>7} {:>8.1} {nodes:>7} {}",
            reference.name, ours.seconds, ours.status
        );
    }
    for (name, gaps) in ["bicut, 3 s", "bicut, 60 s", "SCIP, 30 s"].iter().zip(&gaps) {
        println!("       {name}: mean gap closed {:.1?} (non-negative, mixed)", means_by_signs(gaps));
    }
    println!("       SCIP solved {}", solved[1]);
    targets.at_least("instances where our bound at 3 s is SCIP's at 30 s or better", ahead_of_scip, 29.0);
    targets.at_least("instances solved in 60 s", solved[0], 12.0);
    targets.at_least("instances with n = 100 where we are level with Gurobi at 30 s", level_with_gurobi, 6.0);
    targets.at_most("bounds above the best known value", too_high, 0.0);
    targets.at_most("MB", memory, 2000.0);
}

/// `solve --threads 2` on the hardest instances: how soon it has the bound that one thread reaches in its time.
pub fn threads(targets: &mut Targets) {
    const THREAD_SECONDS: f64 = 15.0;
    let (scratch, mut speedups) = (Scratch::new(), Vec::new());
    for reference in Reference::all().iter().filter(|reference| reference.name.starts_with("mixed-m500")) {
        let solve = |flags: String| {
            let output =
                scratch.command(&format!("solve --json {flags}")).arg(&reference.path).stdout(Stdio::piped()).output();
            serde_json::from_slice::<serde_json::Value>(&output.expect("bicut starts").stdout).expect("one object")
        };
        let one = solve(format!("--time-limit {THREAD_SECONDS}"));
        if one["status"] == "optimal" {
            continue;
        }
        let two = solve(format!("--threads 2 --time-limit {THREAD_SECONDS}"));
        let trace = two["trace"].as_array().expect("a trace");
        let reached = trace.iter().find(|step| step["dual_bound"].as_f64() >= one["dual_bound"].as_f64());
        let seconds = reached.and_then(|step| step["seconds"].as_f64()).unwrap_or(THREAD_SECONDS);
        println!(
            "{:<24} {} and {} nodes; the same bound after {seconds:.1} s",
            reference.name, one["nodes"], two["nodes"]
        );
        speedups.push(THREAD_SECONDS / seconds);
    }
    let mean = speedups.iter().map(|speedup| speedup.ln()).sum::<f64>() / speedups.len() as f64;
    targets.at_least("speed of two threads, to the bound that one reaches", mean.exp(), 1.6);
}
