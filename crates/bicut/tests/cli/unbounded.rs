//! Factors without bounds, and a solution to start from.

use crate::support::*;

fn close(result: &serde_json::Value, key: &str, value: f64) -> bool {
    (result[key].as_f64().unwrap_or(f64::NAN) - value).abs() < 2e-4 * value.abs().max(1.0)
}

#[test]
fn an_lp_finds_the_bound_that_propagation_misses() {
    let lab = Lab::new("");
    lab.write("m.pip", "max\n x y\nst\n 2 x - y <= 1\n 2 y - x <= 1\nend");
    let result = lab.json(0, "bound m.pip --method mccormick --json");
    assert!(close(&result, "bound", 1.0) && result["certified"] == true, "{result}");
}

#[test]
fn a_convex_form_without_bounds_keeps_its_minimum() {
    let lab = Lab::new("");
    // The first is definite; the second is (x − y)² − 2 (x − y).
    for (objective, minimum) in [("x^2 + x y + y^2 - 300 x", -30000.0), ("x^2 - 2 x y + y^2 - 2 x + 2 y", -1.0)] {
        lab.write("m.pip", format!("min\n {objective}\nbounds\n x free\n y free\nend"));
        let bound = lab.json(0, "bound m.pip --method mccormick --json");
        assert!(close(&bound, "bound", minimum), "{bound}");
        let solved = lab.json(0, "solve m.pip --node-limit 200 --json");
        assert!(solved["status"] == "optimal" && close(&solved, "primal_bound", minimum), "{solved}");
    }
}

#[test]
fn an_unbounded_relaxation_names_its_variable_and_is_no_unbounded_model() {
    let lab = Lab::new("");
    // The row makes the cost zero, but no linear inequality shows it.
    lab.write("m.pip", "min\n x y - y^2\nst\n x - y = 0\nend");
    let bound = lab.json(0, "bound m.pip --method mccormick --json");
    assert_eq!(bound["status"], "unbounded");
    assert_says(bound["message"].as_str().unwrap(), &["the factor `", "lacks a bound"]);
    let solved = lab.json(1, "solve m.pip --json");
    assert!(
        solved["status"] == "solver-failure" && solved["dual_bound"].is_null() && close(&solved, "primal_bound", 0.0),
        "{solved}"
    );
    assert_says(solved["message"].as_str().unwrap(), &["relaxation is unbounded", "the factor `"]);

    lab.write("m.pip", "min\n x - x y\nst\n x + y >= 1\nend");
    assert_eq!(lab.json(0, "solve m.pip --json")["status"], "unbounded");
}

#[test]
fn huge_monomials_do_not_hide_that_a_model_is_unbounded() {
    let lab = Lab::new("");
    lab.write("m.pip", "min\n - 0.66 x + 7e-5 u\nst\n - 9e-5 x^3 y + 8e-6 u^2 <= 44372\n y v = 184\nbounds\n x free\n u <= 1e6\n -100 <= y <= 100\n v <= 10\nend");
    let result: serde_json::Value =
        serde_json::from_slice(&lab.command("solve m.pip --node-limit 300 --json").output().unwrap().stdout).unwrap();
    assert!(result["status"] != "optimal" && result["dual_bound"].is_null(), "{result}");
}

#[test]
#[ignore = "needs SCIP and Gurobi: just setup-solvers"]
fn an_external_solver_gets_the_model_and_the_start_in_any_case() {
    let lab = Lab::new("");
    lab.write(
        "m.pip",
        "min\n t\nst\n t - x y >= 0\n x - y = 0\n x + y - 2 t <= 0\nbounds\n t free\n x free\n y free\nend",
    );
    lab.write("m.sol", "x 1\ny 1\nt 1\n");
    assert_eq!(lab.json(0, "bound m.pip --method mccormick --json")["status"], "unbounded");
    for solver in ["scip", "gurobi"] {
        let result = lab.json(0, &format!("solve m.pip --solver {solver} --start m.sol --time-limit 20 --json"));
        assert!(result["status"] == "optimal" && close(&result, "primal_bound", 0.0), "{result}");
    }
}

#[test]
fn a_start_is_the_first_solution_and_a_wrong_one_is_refused() {
    let lab = Lab::new("");
    lab.write("m.lp", HYPERBOLA);
    lab.write("m.sol", "# Objective value = 1.08\nx 0.333333\ny 0.75\n");
    let result = lab.json(0, "solve m.lp --start m.sol --json");
    assert!(close(&result["trace"][0], "primal_bound", 1.083333) && close(&result, "primal_bound", 1.0), "{result}");
    for (text, cause) in
        [("x 0.3\ny 0.3\n", "row `demand`"), ("x 2\ny 1\n", "`x` cannot be 2"), ("x 1\nz 1\n", "m.sol:2:")]
    {
        lab.write("m.sol", text);
        assert_says(&lab.expect(2, "solve m.lp --start m.sol"), &["m.sol", cause]);
    }
}

#[test]
fn a_cone_needs_no_upper_bounds() {
    let lab = Lab::new("");
    for (cone, optimum) in [("x^2 + y^2 - s^2", 5.0), ("x^2 + y^2 - s * t", 10.0)] {
        lab.write(
            "m.lp",
            format!("min\n s + t\nst\n [ {cone} ] <= 0\n 3 x + 4 y >= 25\nbounds\n x free\n y free\nend"),
        );
        let result = lab.json(0, "solve m.lp --json");
        assert!(
            result["status"] == "optimal" && (result["primal_bound"].as_f64().unwrap() - optimum).abs() < 2e-3,
            "{result}"
        );
    }
}
