//! Models with big Ms, rounded data, wide boxes and odd names.

use crate::support::*;

/// Runs the cases of `tests/awkward/` that need SCIP or Gurobi, or the others, and counts them.
fn check_cases(external: bool) -> usize {
    let (lab, folder) = (Lab::new(""), repository().join("crates/bicut/tests/awkward"));
    let mut cases = lab.table(folder.join("cases.csv").to_str().unwrap());
    cases.retain(|case| ["scip", "gurobi"].iter().any(|solver| case["command"].ends_with(solver)) == external);
    for file in std::fs::read_dir(&folder).unwrap().map(Result::unwrap) {
        lab.write(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap());
    }
    for case in &cases {
        let result = lab.json(0, &format!("{} {} --json", case["command"], case["file"]));
        let context = format!("{case:?}: {result}");
        let Ok(optimum) = case["optimum"].parse::<f64>() else {
            assert_eq!(result["status"], case["optimum"], "{context}");
            continue;
        };
        let (sign, slack) = (
            if case["sense"] == "min" { 1.0 } else { -1.0 },
            1.1e-4 * optimum.abs() + if external { 1e-5 } else { 1e-6 },
        );
        let above_optimum = |key: &str| sign * (result[key].as_f64().expect(&context) - optimum);
        if case["command"].starts_with("bound") {
            assert!(result["status"] == "ok" && above_optimum("bound") <= slack, "{context}");
            assert!(case["at_least"].is_empty() || above_optimum("bound") >= -slack, "{context}");
        } else {
            assert_eq!(result["status"], "optimal", "{context}");
            assert!(["dual_bound", "primal_bound"].iter().all(|key| above_optimum(key).abs() <= slack), "{context}");
        }
    }
    cases.len()
}

#[test]
fn each_case_has_its_known_answer() {
    assert!(check_cases(false) >= 51);
}

#[test]
#[ignore = "needs SCIP and Gurobi: just setup-solvers"]
fn each_case_for_an_external_solver_has_its_known_answer() {
    assert!(check_cases(true) >= 4);
}

#[test]
fn a_leak_through_a_big_m_does_not_become_the_best_known_value() {
    let lab = Lab::new(
        "name = \"t\"\n[[instances]]\nfiles = \"p.lp\"\n[[methods]]\ncuts = \"mccormick\"\nsolver = \"builtin\"\n",
    );
    lab.write("p.lp", page("crates/bicut/tests/awkward/closed-plant.lp"));
    lab.expect(0, "run t.toml");
    assert!((number(&lab.runs()[0], "best_known") - 450.0).abs() < 1e-6);
}

#[test]
fn an_infeasibility_from_propagation_names_its_row_or_variable() {
    let lab = Lab::new("");
    for (model, named) in [
        (HYPERBOLA.replace("0.25", "2"), "row `demand`"),
        (HYPERBOLA.replace("y <= 1", "2 <= y <= 1"), "variable `y`"),
        (HYPERBOLA.replace("y <= 1", "0.2 <= y <= 0.8\ngeneral\n y"), "variable `y`"),
    ] {
        lab.write("m.lp", model);
        for command in ["solve", "bound --method row-hull", "bound --method sdp"] {
            let result = lab.json(0, &format!("{command} m.lp --json"));
            assert!(result["status"] == "infeasible" && result["certified"] == true, "{result}");
            assert_says(result["message"].as_str().unwrap(), &[named]);
        }
    }
}

#[test]
fn an_unbounded_relaxation_of_an_infeasible_model_is_not_called_unbounded() {
    let lab = Lab::new("");
    lab.write("m.lp", "min\n - z\nst\n odd: 2 i - 2 j = 1\nbounds\n i <= 9\n j <= 9\ngeneral\n i j\nend");
    assert_eq!(lab.json(0, "solve m.lp --json")["status"], "infeasible");
}
