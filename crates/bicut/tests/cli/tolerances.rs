//! Points that meet other solvers' tolerances, and not bicut's.

use crate::support::*;

/// x² ≤ −1e-7 has no solution, and x = 0 misses it by less than other solvers allow.
const NEARLY: &str = "min\n x + y\nst\n [ x * x ] <= -1e-7\n [ y * y ] >= 4\nbounds\n x <= 1\n y <= 3\nend";

#[test]
fn a_model_that_is_nearly_feasible_says_so_and_is_solved_with_a_tolerance() {
    let lab = Lab::new("");
    lab.write("m.lp", NEARLY);
    let strict = lab.json(0, "solve m.lp --json");
    assert_eq!(strict["status"], "infeasible");
    assert_says(strict["message"].as_str().unwrap(), &["`tolerance = 1e-6`"]);
    let usual = lab.json(0, "solve m.lp --set tolerance=1e-6 --solution m.sol --json");
    assert!(usual["status"] == "optimal" && (usual["primal_bound"].as_f64().unwrap() - 2.0).abs() < 1e-3, "{usual}");
    lab.expect(0, "solve m.lp --set tolerance=1e-6 --start m.sol");
    assert_says(&lab.expect(2, "solve m.lp --start m.sol"), &["is no solution", "`tolerance`"]);

    lab.write("m.lp", NEARLY.replace("1e-7", "1e-5"));
    for flags in ["", "--set tolerance=1e-6"] {
        let result = lab.json(0, &format!("solve m.lp {flags} --json"));
        assert!(result["status"] == "infeasible" && !result["message"].to_string().contains("tolerance"), "{result}");
    }
}

#[test]
fn one_methods_tolerance_does_not_contradict_the_others() {
    let lab = Lab::new(
        "name = 't'\n[[instances]]\nfiles = 'm.lp'\n[[methods]]\ncuts = 'mccormick'\nsolver = 'builtin'\ntolerance = [1e-6, 0]\n",
    );
    lab.write("m.lp", NEARLY);
    lab.expect(0, "run t.toml");
    let runs = lab.runs();
    assert_eq!([&runs[0]["status"], &runs[1]["status"]], ["optimal", "infeasible"]);
    assert!((number(&runs[0], "primal_bound") - 2.0).abs() < 1e-3);
    lab.expect(0, "verify results/t --rerun 2");
}

fn answered(model: &str, answer: &str) -> serde_json::Value {
    let lab = Lab::new("");
    lab.write("m.lp", model);
    lab.write("solver", format!("echo '{answer}' > \"$2\""));
    let mut command = lab.command("solve m.lp --method mccormick --solver command --json --set");
    serde_json::from_slice(&command.arg("command=sh solver {model} {result}").output().unwrap().stdout).unwrap()
}

#[test]
fn a_solvers_point_is_mended_or_dropped_and_its_bound_stays() {
    let either = "max\n x + y\nst\n [ x * y ] = 0\nbounds\n x <= 2\n y <= 1\nend";
    let mended = answered(either, r#"{"status": "optimal", "dual_bound": 2, "solution": {"x": 2, "y": 3e-8}}"#);
    assert_eq!([&mended["dual_bound"], &mended["primal_bound"]], [2.0, 2.0]);
    assert!(mended["status"] == "optimal" && mended["message"].to_string().contains("was mended"), "{mended}");

    // No point meets both rows, but the relaxation does not show that.
    let none = "min\n x\nst\n [ x * y ] = 0\n x - y = 0\n x + y >= 1e-5\nbounds\n x <= 1\n y <= 1\nend";
    for status in ["optimal", "time-limit"] {
        let answer = format!(r#"{{"status": "{status}", "dual_bound": 6e-6, "solution": {{"x": 6e-6, "y": 6e-6}}}}"#);
        let dropped = answered(none, &answer);
        assert!(dropped["status"] == status && dropped["dual_bound"] == 6e-6, "{dropped}");
        assert!(dropped["primal_bound"].is_null() && dropped["message"].to_string().contains("was dropped"));
    }

    let plant = "max\n x - 200 z\nst\n x - 1e8 z <= 0\nbounds\n x <= 100\nbinary\n z\nend";
    let leak = answered(plant, r#"{"status": "optimal", "dual_bound": 100, "solution": {"x": 100, "z": 1e-6}}"#);
    assert!(leak["status"] == "solver-failure", "{leak}");
    let beside = plant.replace("<= 0", "+ 1e8 w <= 1e8").replace("binary", " w = 1\nbinary");
    let leak = answered(&beside, r#"{"status": "optimal", "dual_bound": 100, "solution": {"x": 100, "z": 0, "w": 1}}"#);
    assert!(leak["status"] == "solver-failure", "{leak}");
}

#[test]
fn mending_never_passes_off_a_worse_solution_as_the_solvers() {
    // Each Newton step can only halve x, and so halves z too.
    let degenerate = "max\n 1000 z\nst\n [ x * z ] = 0\n [ x * x ] - u >= 0\nbounds\n x <= 1\n z <= 0.1\n u <= 1\nend";
    let answer = r#"{"status": "optimal", "dual_bound": 100, "solution": {"x": 1e-8, "u": 1e-16, "z": 0.1}}"#;
    let kept = answered(degenerate, answer);
    assert!(kept["status"] == "optimal" && kept["primal_bound"] == 100.0, "{kept}");

    // Here every solution has z = 0.
    let forced = "max\n 1000 z\nst\n [ x * z ] = 0\nbounds\n 1e-8 <= x <= 1\n z <= 0.1\nend";
    let dropped = answered(forced, r#"{"status": "time-limit", "dual_bound": 100, "solution": {"x": 1e-8, "z": 0.1}}"#);
    assert!(dropped["primal_bound"].is_null() && dropped["message"].to_string().contains("was dropped"), "{dropped}");
}

#[test]
fn qplibs_own_solutions_number_the_variables_from_two() {
    let lab = Lab::new("");
    let model = "two\nQBN\nminimize\n2\n1\n2 1 4\n0\n2\n1 -3\n2 5\n0\n1e30\n0\n0\n0\n0\n0\n0\n";
    lab.write("m.qplib", model);
    let first_value = |start: &str| {
        lab.write("m.sol", start);
        lab.json(0, "solve m.qplib --start m.sol --set presolve=false --json")["trace"][0]["primal_bound"].as_f64()
    };
    assert_eq!(first_value("objvar 5\nb3 1\n"), Some(5.0));
    assert_eq!(first_value("objvar -3\nx2 1\n"), Some(-3.0));
    assert_eq!(first_value("# Objective value = 5\nx2 1\n"), Some(5.0));
}

#[test]
fn a_start_may_leave_out_a_fixed_variable() {
    let lab = Lab::new("");
    lab.write("m.lp", "min\n x + 7 Constant\nst\n [ x * x ] >= 1\nbounds\n x <= 2\n Constant = 1\nend");
    lab.write("m.sol", "x 1\n");
    assert_eq!(lab.json(0, "solve m.lp --start m.sol --json")["primal_bound"], 8.0);
}

#[test]
fn a_start_that_uses_the_tolerance_does_not_make_the_bound_invalid() {
    let lab = Lab::new("");
    lab.write(
        "m.lp",
        "min\n 1000 x + y + z\nst\n [ x * x ] <= 0\n [ y * z ] >= 1\nbounds\n -1 <= x <= 1\n y <= 2\n z <= 2\nend",
    );
    lab.write("m.sol", "x -9e-4\ny 1\nz 1\n");
    let result = lab.json(0, "solve m.lp --set tolerance=1e-6 --start m.sol --json");
    assert!(
        result["status"] == "optimal" && result["dual_bound"].as_f64() <= result["primal_bound"].as_f64(),
        "{result}"
    );
}

#[test]
#[ignore = "needs SCIP: just setup-solvers"]
fn scip_reads_a_solution_back() {
    let lab = Lab::new("");
    lab.write("h.lp", HYPERBOLA);
    lab.expect(0, "solve h.lp --solution h.sol");
    let script = "import pyscipopt
m = pyscipopt.Model(); m.readProblem('h.lp'); s = m.readSolFile('h.sol')
assert m.checkSol(s, original=True) and abs(m.getSolObjVal(s) - 1) < 1e-4";
    let mut python = std::process::Command::new(std::env::var_os("BICUT_PYTHON").unwrap());
    expect(0, python.args(["-c", script]).current_dir(lab.path("")));
}

#[test]
#[ignore = "needs SCIP and Gurobi: just setup-solvers"]
fn a_solver_that_finds_no_point_within_its_own_tolerance_gets_the_widened_model() {
    let lab = Lab::new("");
    let rows = "x + y <= 0.001\n x + y >= 0.00105\n [ u * v ] >= 1";
    lab.write("m.lp", format!("min\n x + u + v\nst\n {rows}\nbounds\n u <= 2\n v <= 2\nend"));
    for solver in ["scip", "gurobi"] {
        let result = lab.json(0, &format!("solve m.lp -m mccormick --solver {solver} --set tolerance=1e-4 --json"));
        assert!(result["status"] == "optimal" && result["message"].to_string().contains("widened"), "{result}");
    }
}
