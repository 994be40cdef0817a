//! `auto` against the roots of SCIP and Gurobi on public models, one thread each, as means over the permutations. Needs `just setup-solvers`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::harness::{Row, Runs, Scratch, Targets};

/// Each method's solver and seconds.
const METHODS: [(&str, f64); 5] = [("auto", 0.2), ("gurobi", 0.2), ("auto", 3.0), ("scip", 3.0), ("gurobi", 3.0)];
/// A model has a gap if McCormick's bound is further than this share from the best known value.
const MIN_GAP: f64 = 1e-4;

/// Its published value holds at the usual tolerance of 1e-6. It has no exact solution, and Gurobi at 1e-9 agrees.
const WITHOUT_EXACT_SOLUTION: &str = "maxmineig2";

/// Whether a published value may be held against a run.
pub fn is_judged(run: &Row) -> bool {
    run["instance"] != WITHOUT_EXACT_SOLUTION
}

/// The model files in a folder and below it.
pub fn models(folder: &Path) -> Vec<PathBuf> {
    let is_model = |path: &Path| {
        path.extension().is_some_and(|own| ["lp", "mps", "qplib", "nl", "osil", "gz"].iter().any(|known| own == *known))
    };
    let paths = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    paths.flat_map(|path| if is_model(&path) { vec![path] } else { models(&path) }).collect()
}

/// The folder's own table, or else that file of the study on MINLPLib.
fn index_or(folder: &Path, file: &str) -> PathBuf {
    let of_study = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../experiments/minlplib").join(file);
    Some(folder.join("index.csv")).filter(|own| own.is_file()).unwrap_or(of_study)
}

/// The table of a config for a folder's models. Those without a published value are left out.
pub fn instances(folder: &Path) -> String {
    let table = index_or(folder, "values.solu");
    let known = bicut_formats::read_optima(&table).expect("a table of values");
    let stem = |name: &str| name.split('.').next().map(str::to_owned);
    let name = |path: &PathBuf| stem(&path.file_name()?.to_string_lossy());
    let mut files: BTreeMap<_, _> = models(folder).into_iter().map(|path| (name(&path), path)).collect();
    files.retain(|name, _| known.keys().any(|key| stem(key) == *name));
    assert!(!files.is_empty(), "{} has no model of {}; run `just fetch-models`", folder.display(), table.display());
    format!("files = {:?}\noptima = {table:?}", Vec::from_iter(files.values()))
}

/// The models whose `kind` is `convex` or `polynomial`, if the folder's table has that column.
fn of_other_kinds(folder: &Path) -> Vec<String> {
    let Ok(mut table) = csv::Reader::from_path(index_or(folder, "models.csv")) else { return Vec::new() };
    let is_other = |row: &Row| row.get("kind").is_some_and(|kind| ["convex", "polynomial"].contains(&kind.as_str()));
    let rows = table.deserialize().map(|row| row.expect("a row")).filter(is_other);
    rows.filter_map(|row| row["file"].split('.').next().map(str::to_owned)).collect()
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
    let labels = METHODS.map(|(solver, seconds)| format!("{solver} {seconds} s"));
    let tables = METHODS.iter().zip(&labels).map(|(&(solver, seconds), label)| {
        let keys = match solver {
            "auto" => "cuts = 'auto'\ntime_limit".to_owned(),
            _ => format!("cuts = 'mccormick'\nsolver = '{solver}'\nnode_limit = 1\nsolve_time_limit"),
        };
        format!("[[methods]]\nlabel = '{label}'\n{keys} = {seconds}\n")
    });
    let scratch = Scratch::new();
    scratch.configure_permuted(&instances(&targets.folder), &String::from_iter(tables));
    let runs = scratch.run_with_refusals("run b.toml --jobs 2");
    let models = Runs::by_model(&runs);
    let with_gap = Vec::from_iter(models.iter().filter(|runs| runs.0.iter().any(has_gap)));
    let others = of_other_kinds(&targets.folder);
    let nonconvex = Vec::from_iter(with_gap.iter().copied().filter(|runs| !others.contains(&runs.0[0]["instance"])));
    let means = |name: &str, models: &[&Runs<'_>]| {
        let total = |label: &String| models.iter().map(|runs| runs.mean(label, gap_closed)).sum::<f64>();
        let means = labels.each_ref().map(|label| total(label) / models.len() as f64);
        println!("{name:<36}{}", String::from_iter(means.map(|mean| format!("{mean:>14.1}"))));
        means
    };
    println!("{:<36}{}", "gap closed (%)", String::from_iter(labels.iter().map(|label| format!("{label:>14}"))));
    with_gap.iter().for_each(|runs| _ = means(&runs.0[0]["instance"], &[runs]));
    let [_, ([_, _, auto, scip, _], [quick, gurobi, slow, ..])] = [("models", with_gap), ("nonconvex ones", nonconvex)]
        .map(|(name, models)| {
            let admitted = Vec::from_iter(models.iter().copied().filter(|runs| runs.is_admitted()));
            let of_all = means(&format!("the {} {name} with a gap", models.len()), &models);
            (of_all, means(&format!("the {} that Gurobi admits", admitted.len()), &admitted))
        });
    targets.at_least("points above SCIP's root", auto - scip, 10.0);
    targets.at_least("points above Gurobi's root, at 0.2 s", quick - gurobi, 5.0);
    targets.at_least("gap closed at 3 s, where Gurobi admits the model", slow, 80.0);
    let own = || runs.iter().filter(|run| run["method"].starts_with("auto"));
    let invalid = Vec::from_iter(own().filter(|run| is_judged(run) && run["status"].starts_with("invalid")));
    invalid.iter().for_each(|run| println!("       {}: {}", run["instance"], run["status"]));
    targets.at_most("invalid bounds or cuts", invalid.len() as f64, 0.0);
    targets.at_most("MB", own().filter_map(|run| run["peak_memory_mb"].parse().ok()).fold(0.0, f64::max), 2000.0);
}
