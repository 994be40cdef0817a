//! `auto` against the roots of SCIP and Gurobi on public models, one thread each. Needs `just setup-solvers`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::harness::{Row, Scratch, Targets, number};

const SECONDS: f64 = 3.0;
const METHODS: [&str; 3] = ["auto", "scip", "gurobi"];
/// A model has a gap if McCormick's bound is further than this share from the best known value.
const MIN_GAP: f64 = 1e-4;

/// The model files in a folder and below it.
fn models(folder: &Path) -> Vec<PathBuf> {
    let is_model = |path: &Path| {
        path.extension().is_some_and(|own| ["lp", "mps", "qplib", "nl", "osil", "gz"].iter().any(|known| own == *known))
    };
    let paths = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    paths.flat_map(|path| if is_model(&path) { vec![path] } else { models(&path) }).collect()
}

/// The folder's own table of values, or else that of the study.
fn values(folder: &Path) -> PathBuf {
    let of_study = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../experiments/public-models/values.solu");
    Some(folder.join("index.csv")).filter(|own| own.is_file()).unwrap_or(of_study)
}

/// The table of a config for a folder's models. Those without a published value are left out.
pub fn instances(folder: &Path) -> String {
    let table = values(folder);
    let known = bicut_formats::read_optima(&table).expect("a table of values");
    let stem = |name: &str| name.split('.').next().map(str::to_owned);
    let name = |path: &PathBuf| stem(&path.file_name()?.to_string_lossy());
    let mut files: BTreeMap<_, _> = models(folder).into_iter().map(|path| (name(&path), path)).collect();
    files.retain(|name, _| known.keys().any(|key| stem(key) == *name));
    assert!(!files.is_empty(), "{} has no model of {}; run `just fetch-models`", folder.display(), table.display());
    format!("files = {:?}\noptima = {table:?}", Vec::from_iter(files.values()))
}

fn has_gap(run: &Row) -> bool {
    let [Ok(mccormick), Ok(best)] = ["mccormick", "best_known"].map(|column| run[column].parse::<f64>()) else {
        return false;
    };
    (best - mccormick).abs() > MIN_GAP * best.abs().max(1.0)
}

/// A run without a bound closes nothing.
fn gap_closed(run: &Row) -> f64 {
    run["gap_closed"].parse().unwrap_or(0f64).max(0.0)
}

pub fn against_roots(targets: &mut Targets) {
    let root = |solver| {
        format!(
            "[[methods]]\nlabel = \"{solver}\"\ncuts = \"mccormick\"\nsolver = \"{solver}\"\nnode_limit = 1\nsolve_time_limit = {SECONDS}\n"
        )
    };
    let ours = format!("[[methods]]\ncuts = \"auto\"\ntime_limit = {SECONDS}\n");
    let scratch = Scratch::new();
    scratch.configure_instances(
        &instances(&targets.folder),
        &[&ours, &root("scip"), &root("gurobi"), "[feasible_points]\nrestarts = 0"].concat(),
    );
    let runs = scratch.run_with_refusals("run b.toml --jobs 2 --audit");
    let by_model: Vec<&[Row]> = runs.chunks(METHODS.len()).collect();
    assert!(by_model.iter().all(|runs| runs.iter().map(|run| &run["method"]).eq(METHODS)));
    let with_gap: Vec<&[Row]> = by_model.iter().copied().filter(|runs| has_gap(&runs[0])).collect();
    let is_admitted = |runs: &&[Row]| runs[2]["status"] != "licence-refused";
    let admitted: Vec<&[Row]> = with_gap.iter().copied().filter(is_admitted).collect();
    println!("{:<36} {:>7} {:>7} {:>7} {:>8}", "gap closed (%)", "auto", "SCIP", "Gurobi", "seconds");
    for runs in &with_gap {
        let [auto, scip, gurobi] = [0, 1, 2].map(|method| gap_closed(&runs[method]));
        let gurobi = if is_admitted(runs) { format!("{gurobi:.1}") } else { "-".to_owned() };
        println!(
            "{:<36} {auto:>7.1} {scip:>7.1} {gurobi:>7} {:>8.2}",
            runs[0]["instance"],
            number(&runs[0], "seconds")
        );
    }
    let means = |models: &[&[Row]]| {
        [0, 1, 2].map(|method| models.iter().map(|runs| gap_closed(&runs[method])).sum::<f64>() / models.len() as f64)
    };
    let [auto, scip, _] = means(&with_gap);
    println!("       the {} of {} models with a gap: auto {auto:.1}, SCIP {scip:.1}", with_gap.len(), by_model.len());
    println!("       the {} that Gurobi admits: {:.1?} (auto, SCIP, Gurobi)", admitted.len(), means(&admitted));

    let own = || by_model.iter().map(|runs| &runs[0]);
    targets.at_least("mean gap closed by auto", auto, 55.0);
    targets.at_least("points above SCIP's root", auto - scip, 10.0);
    targets.at_most(
        "invalid bounds or cuts",
        own().filter(|run| run["status"].starts_with("invalid")).count() as f64,
        0.0,
    );
    targets.at_most("MB", own().filter_map(|run| run["peak_memory_mb"].parse().ok()).fold(0.0, f64::max), 2000.0);
}
