//! What reaches Python and other solvers.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use bicut::read_model;
use serde_json::Value;

use crate::harness::Targets;
use crate::public::models;

const SECONDS: &str = "3";

/// The package from its sources, on this build. Needs `just setup-solvers`.
pub fn package(targets: &mut Targets) {
    let mut python = Command::new(std::env::var_os("BICUT_PYTHON").unwrap_or_default());
    python.args(["-c", include_str!("package.py")]).env("BICUT_BINARY", env!("CARGO_BIN_EXE_bicut"));
    python.env("PYTHONPATH", Path::new(env!("CARGO_MANIFEST_DIR")).join("../../python"));
    let output = python.output().expect("Python starts; has `just setup-solvers` been run?");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let values: BTreeMap<String, f64> = serde_json::from_slice(&output.stdout).expect("one object");
    targets.at_most("milliseconds that a call adds", values["call"], 20.0);
    targets.at_most("milliseconds of a function's round", values["round"], 1.0);
    let [small, large] = ["term of 100,000", "term of 1,000,000"].map(|key| values[key]);
    println!("       a million terms take {large:.2} s");
    targets.at_most("time for a term, at a million over 100,000", large / small, 1.5);
}

struct Export {
    cuts: f64,
    rows: f64,
    /// The share of the bound, or of one, that McCormick's relaxation of the file lacks.
    loss: f64,
}

fn printed(arguments: &[&str], file: &Path) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_bicut")).args(arguments).arg(file).output().expect("bicut starts");
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// `None` without a bound, or without cuts.
fn export(file: &Path) -> Option<Export> {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let out = folder.path().join("out.lp");
    let text = printed(&["export", "-m", "auto", "--binding", "--time-limit", SECONDS, "--out", out.to_str()?], file);
    let number_after =
        |word: &str| text.split_once(word)?.1.split([' ', ',', '\n']).find_map(|word| word.parse::<f64>().ok());
    let (rows, cuts, bound) = (number_after("\nrows")?, number_after(", for")?, number_after("\nbound")?);
    let kept: Value = serde_json::from_str(&printed(&["bound", "-m", "mccormick", "--json"], &out)).ok()?;
    let sign = read_model(file).ok()?.sense().sign();
    let loss = kept["bound"].as_f64().map_or(f64::INFINITY, |kept| sign * (bound - kept) / bound.abs().max(1.0));
    println!("{:<36}{cuts:>8}{rows:>8}{loss:>10.1e}", file.file_name()?.display());
    Some(Export { cuts, rows, loss }).filter(|_| cuts > 0.0)
}

/// `export --binding` with `auto` on public models, two at a time. The file's bound is computed afresh.
pub fn binding(targets: &mut Targets) {
    let files = models(&targets.folder);
    println!("{:<36}{:>8}{:>8}{:>10}", "", "cuts", "rows", "loss");
    let exports: Vec<Export> = std::thread::scope(|scope| {
        let half = |first| Vec::from_iter(files.iter().skip(first).step_by(2).filter_map(|file| export(file)));
        let other = scope.spawn(move || half(1));
        half(0).into_iter().chain(other.join().expect("the exports end")).collect()
    });
    let total = |value: fn(&Export) -> f64| exports.iter().map(value).sum::<f64>();
    println!(
        "       {} models with cuts keep {:.1}% of all cuts as rows, and {:.1}% in the mean",
        exports.len(),
        100.0 * total(|export| export.rows) / total(|export| export.cuts),
        100.0 * total(|export| export.rows / export.cuts) / exports.len() as f64
    );
    targets.at_most("models that lose over 1e-6 of their bound", total(|export| (export.loss > 1e-6).into()), 0.0);
}
