//! The two promises: what worked with a release keeps working, and what it stored opens whole.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use serde_json::Value;

use crate::support::*;

const TABLES: [&str; 3] = ["runs.csv", "summary.csv", "by-method.csv"];

fn released(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release-1").join(name)
}

fn interface() -> Value {
    serde_json::from_slice(&std::fs::read(released("interface.json")).unwrap()).unwrap()
}

fn texts(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().unwrap().iter().map(|item| item.as_str().unwrap())
}

/// A folder with a copy of the release's experiment and its results.
fn with_stored_results() -> Lab {
    let lab = Lab::new("");
    expect(0, Command::new("cp").arg("-R").arg(released("stored/.")).arg(lab.path("")));
    lab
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
    let lab = with_stored_results();
    assert_says(&lab.expect(0, "verify results/stored"), &["5 instances", "40 records", "all agree"]);
    assert_says(&lab.expect(0, "status results/stored"), &["40 done, 0 failed, 0 missing"]);
    let before = TABLES.map(|name| lab.table(&format!("results/stored/{name}")));
    for name in TABLES {
        std::fs::remove_file(lab.path(&format!("results/stored/{name}"))).unwrap();
    }
    lab.expect(0, "report results/stored");
    for (name, before) in TABLES.iter().zip(before) {
        let after = lab.table(&format!("results/stored/{name}"));
        assert_eq!(before.len(), after.len(), "{name}");
        for (old, new) in before.iter().zip(&after) {
            for (column, cell) in old {
                let is_close = cell.parse().is_ok_and(|value: f64| (value - number(new, column)).abs() < 1e-9);
                assert!(*cell == new[column] || is_close, "{name}, {column}: {cell} became {}", new[column]);
            }
        }
    }
}

#[test]
fn a_released_config_gives_every_file_and_column_that_it_gave() {
    let lab = with_stored_results();
    lab.expect(0, "run study.toml --out new");
    for file in lab.read("results/stored/outputs.txt").lines() {
        assert!(lab.path(&format!("new/{}", file.replacen('/', "/stored/", 1))).is_file(), "{file}");
    }
    for name in TABLES {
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

#[test]
fn every_shipped_config_is_accepted_with_the_same_jobs() {
    let lab = Lab::new("");
    for (config, jobs) in interface()["jobs"].as_object().unwrap() {
        let plan = expect(0, lab.command("run --dry-run").arg(released("configs").join(config)));
        assert_says(&plan, &[&format!("\n{jobs} jobs would run")]);
    }
}

#[test]
fn every_command_line_ends_as_it_did_and_prints_every_key() {
    let lab = with_stored_results();
    for command in interface()["commands"].as_array().unwrap() {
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

#[test]
fn every_flag_and_config_key_is_still_there() {
    let (lab, interface) = (Lab::new(""), interface());
    for (command, flags) in interface["flags"].as_object().unwrap() {
        assert_says(&lab.expect(0, &format!("{command} --help")), &Vec::from_iter(texts(flags)));
    }
    let schema = key_paths(&lab.json(0, "schema"));
    for key in texts(&interface["config_keys"]) {
        assert!(schema.iter().any(|path| path.ends_with(&format!("/properties/{key}"))), "{key}");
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
    let summary = expect(0, example("release-1-own-family").arg("run").arg(released("own-family.toml")));
    assert_says(&summary, &["forced-term"]);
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
