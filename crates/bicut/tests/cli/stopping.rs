//! Time limits, Ctrl-C, and output that cannot be written.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use bicut_testkit::Reference;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::support::*;

#[test]
fn ctrl_c_ends_solve_with_its_bound_and_its_best_solution() {
    let lab = Lab::new("");
    let mut command = lab.command("solve --method mccormick --json");
    let mut child =
        command.arg(&Reference::all()[16].path).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut log = BufReader::new(child.stderr.take().unwrap());
    assert!(log.by_ref().lines().any(|line| line.unwrap().starts_with('*')), "no solution was found");
    kill(Pid::from_raw(child.id() as i32), Signal::SIGINT).unwrap();
    let output = child.wait_with_output().unwrap();
    let result: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), result["status"].as_str()), (Some(130), Some("interrupted")));
    assert!(result["dual_bound"].as_f64().unwrap() < result["primal_bound"].as_f64().unwrap());
    assert!(result["solution"].is_object());
}

#[test]
#[cfg(target_os = "linux")]
fn a_failed_write_to_standard_output_exits_with_one() {
    let lab = Lab::new(&config(1, &["row-hull"]));
    lab.write("h.lp", HYPERBOLA);
    for arguments in ["bound h.lp -m row-hull --json", "solve h.lp", "inspect h.lp", "methods", "--help", "run t.toml"]
    {
        let full = std::fs::File::create("/dev/full").unwrap();
        assert_says(&expect(1, lab.command(arguments).stdout(full)), &["standard output cannot be written"]);
    }
}

/// Clarabel's first iteration on this block takes far longer than the limit.
#[test]
fn a_semidefinite_solve_is_left_at_the_time_limit_with_mccormicks_bound() {
    let lab = Lab::new("");
    let products: String = (0..75).flat_map(|i| (0..i).map(move |k| format!(" + x{i} * x{k}"))).collect();
    let bounds: String = (0..75).map(|i| format!(" -1 <= x{i} <= 1\n")).collect();
    lab.write("dense.lp", format!("min\n [{products} ]\nbounds\n{bounds}end"));
    let result = lab.json(0, "bound dense.lp --method sdp --set max_block=80 --set time_limit=3 --json");
    assert_eq!(result["status"], "time-limit");
    assert!(result["bound"].as_f64().is_none_or(|bound| (bound + 2775.0).abs() < 1e-3), "{result}");
}

#[test]
fn a_command_that_ignores_its_limit_is_killed_and_leaves_the_cut_loops_bound() {
    let lab = Lab::new("");
    lab.write("h.lp", HYPERBOLA);
    lab.write("stubborn", "sleep 600");
    let mut command = lab.command("solve h.lp --method mccormick --solver command --time-limit 0.5 --set");
    let printed = expect(0, command.arg("command=sh stubborn {model} {result}"));
    assert_says(&printed, &["time-limit", "was killed", "dual bound    0.49999"]);
}

#[test]
fn a_limit_that_leaves_no_time_still_gives_a_solution_at_a_corner() {
    let lab = Lab::new("");
    // The objective's own variable follows the others.
    lab.write("m.lp", "min\n t\nst\n t - x - y = 0\n [ x * y ] >= 0.25\nbounds\n x <= 1\n y <= 1\n t free\nend");
    let result = lab.json(0, "solve m.lp --time-limit 1e-9 --json");
    assert!(result["status"] == "time-limit" && result["primal_bound"] == 2.0, "{result}");
}
