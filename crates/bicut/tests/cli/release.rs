//! The two promises: what worked with a release keeps working, and what it stored opens whole.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use serde_json::Value;

use crate::support::*;

/// A folder of `tests/` with the files of a release.
#[derive(Clone, Copy)]
struct Release {
    folder: &'static str,
    /// The sizes of its stored experiment.
    instances: usize,
    records: usize,
    tables: &'static [&'static str],
}

const FIRST: Release =
    Release { folder: "release-1", instances: 5, records: 40, tables: &["runs.csv", "summary.csv", "by-method.csv"] };
const SECOND: Release = Release {
    folder: "release-190cc08",
    instances: 6,
    records: 42,
    tables: &["runs.csv", "summary.csv", "by-method.csv", "means.csv", "by-instance.csv"],
};
const RELEASES: [Release; 2] = [FIRST, SECOND];

impl Release {
    fn path(self, name: &str) -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(self.folder).join(name)
    }

    fn interface(self) -> Value {
        serde_json::from_slice(&std::fs::read(self.path("interface.json")).unwrap()).unwrap()
    }

    /// A folder with a copy of its experiment and the results.
    fn with_stored_results(self) -> Lab {
        let lab = Lab::new("");
        expect(0, Command::new("cp").arg("-R").arg(self.path("stored/.")).arg(lab.path("")));
        lab
    }
}

fn texts(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().unwrap().iter().map(|item| item.as_str().unwrap())
}

/// The path of every key in a JSON value, such as `/trace/seconds`.
fn key_paths(value: &Value) -> BTreeSet<String> {
    match value {
        Value::Array(items) => items.iter().flat_map(key_paths).collect(),
        Value::Object(fields) => {
            let mut paths = BTreeSet::new();
            for (key, inner) in fields {
                paths.insert(format!("/{key}"));
                paths.extend(key_paths(inner).iter().map(|path| format!("/{key}{path}")));
            }
            paths
        }
        _ => BTreeSet::new(),
    }
}

#[test]
fn stored_results_verify_and_report_the_same_numbers() {
    for release @ Release { instances, records, tables, .. } in RELEASES {
        let lab = release.with_stored_results();
        let verified = lab.expect(0, "verify results/stored");
        assert_says(&verified, &[&format!("{instances} instances"), &format!("{records} records"), "all agree"]);
        assert_says(&lab.expect(0, "status results/stored"), &[&format!("{records} done, 0 failed, 0 missing")]);
        let paths = Vec::from_iter(tables.iter().map(|name| format!("results/stored/{name}")));
        let before = Vec::from_iter(paths.iter().map(|path| lab.table(path)));
        paths.iter().for_each(|path| std::fs::remove_file(lab.path(path)).unwrap());
        lab.expect(0, "report results/stored");
        for (path, before) in paths.iter().zip(before) {
            assert_same_cells(path, &before, &lab.table(path));
        }
    }
}

fn assert_same_cells(path: &str, before: &[Row], after: &[Row]) {
    assert_eq!(before.len(), after.len(), "{path}");
    for (old, new) in before.iter().zip(after) {
        for (column, cell) in old {
            let is_close = cell.parse().is_ok_and(|value: f64| (value - number(new, column)).abs() < 1e-9);
            assert!(*cell == new[column] || is_close, "{path}, {column}: {cell} became {}", new[column]);
        }
    }
}

#[test]
fn the_latest_releases_jobs_keep_their_keys_and_their_cuts() {
    let lab = SECOND.with_stored_results();
    assert_says(&lab.expect(0, "run study.toml --allow-mixed-versions"), &["stored: 0 jobs to run"]);
    lab.expect(0, "merge results/stored --out merged");
    lab.expect(0, "run study.toml --out new");
    // The terms of `shares.lp` cancel to a rounding error, which that release kept.
    assert_says(&lab.expect(0, "compare results/stored new/results/stored --tolerance 0.001"), &["36 runs agree"]);
    let files = Vec::from_iter(std::fs::read_dir(lab.path("results/stored/cuts")).unwrap().map(Result::unwrap));
    assert_eq!(files.len(), 36);
    for file in files {
        let read = |out: &str| lab.read(&format!("{out}results/stored/cuts/{}", file.file_name().display()));
        assert_eq!(read(""), read("merged/"));
        let [old, new] = ["", "new/"].map(|out| key_paths(&serde_json::from_str(&read(out)).unwrap()));
        let is_fixed = file.file_name().display().to_string().contains(".script.");
        assert!(!is_fixed || old.is_subset(&new), "{file:?}");
    }
}

#[test]
fn a_released_config_gives_every_file_and_column_that_it_gave() {
    for release in RELEASES {
        let lab = release.with_stored_results();
        lab.expect(0, "run study.toml --out new");
        for file in lab.read("results/stored/outputs.txt").lines() {
            assert!(lab.path(&format!("new/{}", file.replacen('/', "/stored/", 1))).is_file(), "{file}");
        }
        for name in release.tables {
            let [old, new] = ["", "new/"].map(|out| lab.table(&format!("{out}results/stored/{name}")));
            assert_eq!(old.len(), new.len(), "{name}");
            assert!(old[0].keys().all(|column| new[0].contains_key(column)), "{name}");
        }
        let [old, new] = ["", "new/"].map(|out| lab.table(&format!("{out}results/stored/runs.csv")));
        for (old, new) in old.iter().zip(&new) {
            for column in ["instance", "method", "status"] {
                assert_eq!(old[column], new[column]);
            }
            assert!((number(old, "mccormick") - number(new, "mccormick")).abs() < 1e-9);
        }
    }
}

#[test]
fn every_shipped_config_is_accepted_with_the_same_jobs() {
    let lab = Lab::new("");
    for release in RELEASES {
        for (config, jobs) in release.interface()["jobs"].as_object().unwrap() {
            let plan = expect(0, lab.command("run --dry-run").arg(release.path("configs").join(config)));
            assert_says(&plan, &[&format!("\n{jobs} jobs would run")]);
        }
    }
}

#[test]
fn every_command_line_ends_as_it_did_and_prints_every_key() {
    for release in RELEASES {
        let lab = release.with_stored_results();
        for command in release.interface()["commands"].as_array().unwrap() {
            let line = command["line"].as_str().unwrap();
            let status = command["exit"].as_i64().unwrap() as i32;
            if command["keys"].is_null() {
                lab.expect(status, line);
                continue;
            }
            let printed = key_paths(&lab.json(status, line));
            for key in texts(&command["keys"]) {
                assert!(printed.contains(key), "`{line}` lacks {key}");
            }
        }
    }
}

#[test]
fn every_flag_and_config_key_is_still_there() {
    let lab = Lab::new("");
    let schema = key_paths(&lab.json(0, "schema"));
    for interface in RELEASES.map(Release::interface) {
        for (command, flags) in interface["flags"].as_object().unwrap() {
            assert_says(&lab.expect(0, &format!("{command} --help")), &Vec::from_iter(texts(flags)));
        }
        for key in texts(&interface["config_keys"]) {
            assert!(schema.iter().any(|path| path.ends_with(&format!("/properties/{key}"))), "{key}");
        }
    }
}

#[test]
fn the_example_programs_compile_unchanged_and_run() {
    let lab = Lab::new("");
    let example = |name: &str| {
        let mut command = Command::new(lab.binary().with_file_name("examples").join(name));
        command.current_dir(lab.path(""));
        command
    };
    assert_says(&expect(0, &mut example("release-1-one-row")), &["+ min(", "which the point misses by"]);
    let summary = expect(0, example("release-1-own-family").arg("run").arg(FIRST.path("own-family.toml")));
    assert_says(&summary, &["forced-term"]);
    assert_says(&expect(0, &mut example("release-190cc08-exports")), &["optimal at 1.000"]);
}

#[test]
#[ignore = "needs Python"]
fn the_released_script_closes_the_gap_of_a_hyperbola() {
    let lab = Lab::new("");
    lab.write("h.lp", HYPERBOLA);
    lab.write("cuts.py", std::fs::read(SECOND.path("square_root.py")).unwrap());
    let mut command = lab.command("bound h.lp --method script --set");
    assert_says(&expect(0, command.arg("script=python3 cuts.py")), &["bound    0.9999"]);
}

/// Programs pass these errors on as text, so their type is a part of the promise.
#[test]
fn released_functions_give_their_errors_as_text() {
    use bicut::{Admits, CutFamily, Method, Parameter, Settings};

    let families: Vec<Arc<dyn CutFamily>> = bicut::families();
    let stray = Settings::default().with("stray", 1);
    let flag = Parameter::required("flag", Admits::Flag, "");
    let model = bicut::parse_lp(HYPERBOLA).unwrap();
    let errors: [(Option<String>, &str); 5] = [
        (Method::named("rowhull", &families).err(), "`row-hull`"),
        (Method::named("row-hull", &families).unwrap().with(&stray).err(), "`stray`"),
        (stray.resolve(&[]).err(), "`stray`"),
        (flag.admit(&bicut::Value::Real(2.0)).err(), "true or false"),
        (model.check(vec![0.0, 0.0]).err(), "`demand`"),
    ];
    for (error, named) in errors {
        assert_says(&error.unwrap(), &[named]);
    }
}
