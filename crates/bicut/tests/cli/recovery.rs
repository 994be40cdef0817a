//! What is left after a kill, a full disk or a damaged file.

use std::fs;
use std::process::{Command, Stdio};

use crate::faults::processes;
use crate::support::*;

/// It starts a child of its own, notes both process ids, and waits.
const LINGERING: &str = "sleep 600 &\necho $$ $! > ids.new\nmv ids.new ids\nwait\n";

#[test]
fn no_script_or_solver_outlives_a_killed_command() {
    for (arguments, setting) in [
        ("bound h.lp --method script", "script=sh lingering"),
        ("solve h.lp --method script", "script=timeout 600 sh lingering"),
        ("solve h.lp --method mccormick --solver command", "command=sh lingering {model} {result}"),
    ] {
        let lab = Lab::new("");
        lab.write("h.lp", HYPERBOLA);
        lab.write("lingering", LINGERING);
        let mut bicut = lab.command(arguments).args(["--set", setting]).stderr(Stdio::null()).spawn().unwrap();
        wait_until("it has started", || lab.path("ids").exists());
        let ids: Vec<u32> = lab.read("ids").split_whitespace().map(|id| id.parse().unwrap()).collect();
        let alive = || processes().iter().filter(|process| ids.contains(&process.0)).count();
        assert_eq!(alive(), 2);
        bicut.kill().unwrap();
        bicut.wait().unwrap();
        wait_until("both are gone", || alive() == 0);
    }
}

#[test]
fn a_script_that_crashes_behind_its_child_has_ended_and_one_that_thinks_is_at_the_limit() {
    let lab = Lab::new("");
    lab.write("h.lp", HYPERBOLA);
    let bound = |status, script: &str, seconds: u32| {
        lab.write("s.sh", script);
        expect(
            status,
            lab.command(&format!("bound h.lp --time-limit {seconds} --method script --set")).arg("script=sh s.sh"),
        )
    };
    assert_says(
        &bound(1, "sleep 600 &\necho broken >&2\nexit 3", 600),
        &["ended without an answer", "exit status: 3", "`broken`"],
    );
    assert_says(&bound(0, "sleep 600", 2), &["status   time-limit", "bound    0.4999"]);
}

#[test]
fn a_file_of_cuts_that_cannot_be_written_leaves_its_job_to_run_again() {
    let lab = Lab::new(&format!("save_cuts = true\n{}", config(2, &["row-hull"])));
    lab.write("results/t/cuts", "a file in the place of the folder");
    assert_says(&lab.expect(1, "run t.toml"), &["cannot be written", "Finished jobs are kept"]);
    fs::remove_file(lab.path("results/t/cuts")).unwrap();
    lab.expect(0, "run t.toml");
    assert!(lab.runs().iter().all(|row| row["status"] == "ok"));
    assert_eq!(fs::read_dir(lab.path("results/t/cuts")).unwrap().count(), 2);
}

#[test]
fn a_damaged_gzipped_journal_costs_only_the_records_after_the_damage() {
    let lab = Lab::new(&config(40, &["row-hull"]));
    lab.expect(0, "run t.toml");
    let (bounds, journal) = (lab.bounds(), lab.journals().remove(0));
    expect(0, Command::new("gzip").arg(&journal));
    let packed = journal.with_extension("jsonl.gz");
    let content = fs::read(&packed).unwrap();
    fs::write(&packed, &content[..content.len() * 3 / 4]).unwrap();
    assert_says(&lab.expect(0, "report results/t"), &["have not run"]);
    assert_says(&lab.expect(1, "verify results/t"), &[".jsonl.gz:", "cannot be unpacked"]);
    let printed = lab.expect(0, "run t.toml");
    assert!(printed.contains("cannot be unpacked") && !printed.contains("t: 80 jobs to run"), "{printed}");
    assert_eq!((lab.stored_records(), lab.bounds()), (80, bounds));
    assert!(packed.with_extension("gz.damaged").exists());
    lab.expect(0, "verify results/t");
}

#[test]
fn a_report_clears_away_the_drafts_of_a_killed_one_but_not_those_of_a_live_one() {
    let lab = Lab::new(&config(1, &["row-hull"]));
    lab.expect(0, "run t.toml");
    let names =
        ["results/t/.bicut-a1b2c3", "plots/t/.bicut-d4e5f6", "plots/t/.bicut-living", "plots/t/.bicut-my-notes"];
    names.iter().for_each(|name| lab.write(name, "half a table"));
    let living = fs::File::open(lab.path(names[2])).unwrap();
    living.lock().unwrap();
    lab.expect(0, "report results/t");
    assert_eq!(names.map(|name| lab.path(name).exists()), [false, false, true, true]);
}
