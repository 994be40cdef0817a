//! What changes the version, and what changes a job's key.

#[path = "../../build/fingerprint.rs"]
mod of_build;

use crate::support::*;

#[test]
fn the_version_follows_every_crate_that_computes_and_the_locked_solvers() {
    let lab = Lab::new("");
    let lock = |solver: u32, below: u32, plots: u32| {
        let package = |name, version, rest| {
            format!("[[package]]\nname = '{name}'\nversion = '{version}'\nsource = 'r'\n{rest}\n")
        };
        package("solver", solver, "dependencies = ['below']")
            + &package("below", below, "")
            + &package("plots", plots, "")
    };
    let files = [
        ("Cargo.lock", lock(1, 1, 1)),
        ("crates/engine/Cargo.toml", "[dependencies]\nsolver = '1'".to_owned()),
        ("crates/engine/src/lib.rs", String::new()),
        ("crates/cuts/new/Cargo.toml", String::new()),
        ("crates/cuts/new/src/lib.rs", String::new()),
        ("crates/report/Cargo.toml", "package.metadata.bicut.computes = false\ndependencies.plots = '1'".to_owned()),
    ];
    files.iter().for_each(|(name, content)| lab.write(name, content));
    let mut last = of_build::Fingerprint::of(&lab.path("")).unwrap();
    assert!(last.inputs.contains(&lab.path("crates/cuts/new/src")));
    for (name, content, counts) in [
        ("crates/cuts/new/src/lib.rs", "changed".to_owned(), true),
        ("crates/engine/src/inner/solve.py", "added".to_owned(), true),
        ("Cargo.lock", lock(2, 1, 1), true),
        ("Cargo.lock", lock(2, 2, 1), true),
        ("Cargo.lock", lock(2, 2, 2), false),
        ("crates/report/src/lib.rs", "added".to_owned(), false),
        ("crates/engine/tests/test.rs", "added".to_owned(), false),
    ] {
        lab.write(name, content);
        let now = of_build::Fingerprint::of(&lab.path("")).unwrap();
        assert_eq!(now.digest != last.digest, counts, "{name}");
        last = now;
    }
}

#[test]
fn an_edited_script_runs_again_and_a_log_that_grows_does_not() {
    for command in ["sh solver {model} {result} calls.log", "./solver {model} {result} calls.log"] {
        let lab = Lab::new(&format!("{}solver = 'command'\ncommand = '{command}'\n", config(1, &["mccormick"])));
        for (nodes, jobs) in [(3, "2 jobs to run"), (3, "0 jobs to run"), (4, "1 jobs to run")] {
            let answer = format!(r#"{{"status": "node-limit", "nodes": {nodes}}}"#);
            lab.write("solver", format!("#!/bin/sh\necho called >> \"$3\"\necho '{answer}' > \"$2\"\n"));
            expect(0, std::process::Command::new("chmod").arg("+x").arg(lab.path("solver")));
            assert_says(&lab.expect(0, "run t.toml"), &[jobs]);
            assert_eq!(number(&lab.runs()[0], "nodes"), f64::from(nodes));
        }
    }
}
