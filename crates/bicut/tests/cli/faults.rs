//! Panics, crashes, hangs, limits, signals and full disks, all for real.

use std::process::{Child, Command};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::*;

/// The process id and the parent's id of every live process.
pub fn processes() -> Vec<(u32, u32)> {
    let listing = expect(0, Command::new("ps").args(["-A", "-o", "pid=,ppid=,stat="]));
    let live = listing
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>())
        .filter(|cells| !cells[2].starts_with('Z'));
    live.map(|cells| (cells[0].parse().unwrap(), cells[1].parse().unwrap())).collect()
}

/// Signals a run, and returns its exit status once none of its workers is left.
fn end(mut run: Child, signal: Signal) -> Option<i32> {
    let workers: Vec<u32> =
        processes().into_iter().filter(|process| process.1 == run.id()).map(|process| process.0).collect();
    kill(Pid::from_raw(run.id() as i32), signal).unwrap();
    let status = run.wait().unwrap();
    assert!(!workers.is_empty());
    wait_until("the workers are gone", || processes().iter().all(|process| !workers.contains(&process.0)));
    status.code()
}

#[test]
fn a_fault_costs_one_job_which_keeps_the_bound_it_had_reached() {
    let methods = ["row-hull+panics", "row-hull+aborts", "row-hull+hangs", "row-hull+hogs", "row-hull"];
    let lab = Lab::new(&(config(1, &methods) + "[limits]\nmemory_mb = 200\njob_seconds = 5\n")).faulty();
    assert_says(&lab.expect(1, "run t.toml"), &["on purpose", "SIGABRT", "4 jobs failed"]);
    let runs = lab.runs();
    assert_eq!(
        runs.iter().map(|row| row["status"].as_str()).collect::<Vec<_>>(),
        ["panic", "crash", "timeout", "memory-limit", "ok"]
    );
    for row in &runs[..4] {
        assert!(number(row, "mccormick") < number(row, "bound") && number(row, "bound") < number(row, "best_known"));
        assert_eq!([&row["gap_closed"], &row["certified"]], ["", "true"]);
    }
    assert_says(&lab.expect(0, "status results/t"), &["t: 2 done, 4 failed, 0 missing", "1 timeout"]);
    assert_says(&lab.expect(1, "run t.toml"), &["t: 0 jobs to run"]);

    lab.write("t.toml", config(1, &["row-hull+panics", "row-hull"]));
    assert_says(&expect(0, lab.command("run t.toml --retry-failed").env("MENDED", "1")), &["t: 1 jobs to run"]);
}

#[test]
fn a_wrong_family_fails_its_job_with_the_row_and_the_family() {
    let lab = Lab::new(
        "name = \"t\"\n[[instances]]\nfiles = \"h.lp\"\n[[methods]]\ncuts = [\"wrong\", \"slightly-wrong\"]\n",
    )
    .faulty();
    lab.write("h.lp", HYPERBOLA);
    assert_says(
        &lab.expect(1, "run t.toml"),
        // The second cut keeps the optimum, so only one of the varied solutions shows it.
        &[
            "a `wrong` cut from row `demand`",
            "a `slightly-wrong` cut from row `demand`",
            "known feasible point",
            "2 jobs failed",
        ],
    );
    assert!(lab.runs().iter().all(|row| row["status"] == "invalid-cut" && row["bound"].is_empty()));
}

#[test]
fn ctrl_c_keeps_finished_jobs_and_no_second_run_can_interfere() {
    for signal in [Signal::SIGINT, Signal::SIGKILL] {
        let lab = Lab::new(&config(1, &["row-hull", "row-hull+hangs"])).faulty();
        let run = lab.spawn("run t.toml --jobs 2");
        wait_until("two jobs are stored", || lab.stored_records() == 2);
        assert_says(&lab.expect(2, "run t.toml --fresh"), &["another bicut is running"]);
        assert_eq!(end(run, signal), (signal == Signal::SIGINT).then_some(130));
        assert_says(&lab.expect(0, "status t.toml"), &["t: 2 done, 0 failed, 1 missing"]);
    }
}

#[test]
fn a_run_killed_three_times_ends_with_the_same_bounds() {
    let lab = Lab::new(&config(60, &["lifted-cover+slow", "row-hull"])).faulty();
    for _ in 0..3 {
        let (before, run) = (lab.stored_records(), lab.spawn("run t.toml --jobs 2"));
        wait_until("more jobs are stored", || lab.stored_records() > before + 5);
        assert_eq!(end(run, Signal::SIGKILL), None);
    }
    lab.expect(0, "run t.toml");
    assert_eq!(lab.stored_records(), 180);
    assert_eq!(lab.bounds(), lab.undisturbed_bounds());
}

#[test]
fn a_write_that_fails_is_explained_and_the_next_run_recovers() {
    let lab = Lab::new(&config(20, &["row-hull"]));
    let mut limited = Command::new("sh");
    limited.args(["-c", "ulimit -f 16; exec \"$0\" run t.toml"]).arg(lab.binary()).current_dir(lab.path(""));
    assert_says(&expect(1, &mut limited), &["cannot be written", "Finished jobs are kept"]);
    assert!(lab.stored_records() > 0);
    lab.expect(0, "run t.toml");
    assert_eq!(lab.bounds(), lab.undisturbed_bounds());
}

#[test]
#[ignore = "needs to mount a tmpfs in a namespace of its own"]
fn a_full_disk_is_explained_and_the_next_run_recovers() {
    let lab = Lab::new(&config(60, &["row-hull"]));
    let script = "mkdir disk && mount -t tmpfs -o size=32k none disk || exit 9; \"$0\" run t.toml --out disk; status=$?; cp -r disk/results .; exit $status";
    let mut on_small_disk = Command::new("unshare");
    on_small_disk.args(["--map-root-user", "--mount", "sh", "-c", script]).arg(lab.binary()).current_dir(lab.path(""));
    assert_says(&expect(1, &mut on_small_disk), &["No space left on device", "Finished jobs are kept"]);
    assert!(lab.stored_records() > 0);
    lab.expect(0, "run t.toml");
    assert_eq!(lab.bounds(), lab.undisturbed_bounds());
}
