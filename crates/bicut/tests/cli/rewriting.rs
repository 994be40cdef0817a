//! Models with functions and logic, from the file to the result.

use std::process::Command;

use serde_json::Value;

use crate::support::*;

/// An OSiL file that minimises a tree over x and y, perhaps with a row `purity` whose tree is at most a side.
fn osil([x, y]: [[f64; 2]; 2], objective: &str, row: Option<(&str, f64)>) -> String {
    let variable = |name: &str, [lower, upper]: [f64; 2]| format!(r#"<var name="{name}" lb="{lower}" ub="{upper}"/>"#);
    let (rows, tree) = row.map_or_else(Default::default, |(tree, side)| {
        (format!(r#"<con name="purity" ub="{side}"/>"#), format!(r#"<nl idx="0">{tree}</nl>"#))
    });
    let trees = format!(r#"<nl idx="-1">{objective}</nl>{tree}"#)
        .replace('X', r#"<variable idx="0"/>"#)
        .replace('Y', r#"<variable idx="1"/>"#);
    format!(
        "<osil><instanceData><variables>{}{}</variables><objectives><obj/></objectives><constraints>{rows}</constraints>\
         <nonlinearExpressions>{trees}</nonlinearExpressions></instanceData></osil>",
        variable("x", x),
        variable("y", y)
    )
}

/// (x − centre)⁴ + y − x over x within two of the centre, and y from the centre up. Its least value is −3/4^(4/3).
fn quartic(centre: f64) -> String {
    let power = format!(r#"<power><minus>X<number value="{centre}"/></minus><number value="4"/></power>"#);
    osil([[centre - 2.0, centre + 2.0], [centre, centre + 1.0]], &format!("{power}<minus>YX</minus>"), None)
}

fn solved(text: &str, status: i32) -> Value {
    let lab = Lab::new("");
    lab.write("m.osil", text);
    lab.json(status, "solve m.osil --json")
}

fn value(result: &Value, key: &str) -> f64 {
    result[key].as_f64().unwrap_or_else(|| panic!("no {key} in {result}"))
}

#[test]
fn a_shifted_quartic_has_its_optimum_in_the_users_variables_alone() {
    for centre in [0.5, 298.15, 1e4, 1e6] {
        let result = solved(&quartic(centre), 0);
        assert!((value(&result, "primal_bound") + 3.0 / 4f64.powf(4.0 / 3.0)).abs() < 1e-4, "{result}");
        assert_eq!((&result["status"], &result["certified"]), (&"optimal".into(), &true.into()));
        assert!(result["solution"].as_object().unwrap().keys().eq(["x", "y"]));
    }
}

#[test]
fn an_empty_tank_is_no_solution_and_the_result_says_what_was_assumed() {
    let purity = Some(("<divide>X<plus>XY</plus></divide>", 0.3));
    let result = solved(&osil([[0.0, 5.0]; 2], "XY", purity), 0);
    let [x, y] = ["x", "y"].map(|name| value(&result["solution"], name));
    assert!(x + y > 0.0 && x / (x + y) <= 0.3 + 1e-6 && x + y < 1e-5, "{result}");
    assert_eq!((&result["status"], &result["certified"]), (&"optimal".into(), &false.into()));
    assert_says(result["message"].as_str().unwrap(), &["row `purity`", "assumed to stay 1e-6", "lies at that limit"]);

    let filled = solved(&osil([[0.0, 5.0], [1.0, 5.0]], "XY", purity), 0);
    assert_eq!((&filled["message"], &filled["certified"]), (&Value::Null, &true.into()));
}

#[test]
fn a_maximum_is_held_down_to_an_argument_that_the_others_only_tie_with() {
    let result =
        solved(&osil([[1.0, 4.0], [0.0, 1.0]], r#"<negate><max>X<number value="1"/></max></negate>XX"#, None), 0);
    assert!(result["status"] == "optimal" && (value(&result, "primal_bound") - 1.0).abs() < 1e-6, "{result}");
}

#[test]
fn a_reciprocal_of_a_sum_from_zero_has_a_sign() {
    let lab = Lab::new("");
    let row = r#"<divide><number value="0.85"/><plus><variable idx="0" coef="3"/>Y</plus></divide>"#;
    lab.write("m.osil", osil([[0.0, 2.0]; 2], "XY", Some((row, 0.3))));
    assert_eq!(lab.json(0, "bound m.osil -m mccormick --json")["certified"], true);
}

#[test]
fn a_pole_is_not_called_an_optimum() {
    for objective in ["<divide>XY</divide>", r#"<divide><number value="1"/>X</divide>"#] {
        let result = solved(&osil([[-1.0, 1.0], [0.0, 1.0]], objective, None), 1);
        assert_eq!((&result["status"], &result["dual_bound"]), (&"solver-failure".into(), &Value::Null), "{result}");
        assert_says(result["message"].as_str().unwrap(), &["the denominator in the objective"]);
    }
}

#[test]
fn the_search_beside_a_pole_ends_by_itself() {
    let objective = r#"<negate><power><minus>X<number value="298"/></minus><number value="-2"/></power></negate>Y"#;
    let row = r#"<power><sum>X<variable idx="1" coef="0.5"/><number value="-298"/></sum><number value="4"/></power>"#;
    let lab = Lab::new("");
    lab.write("m.osil", osil([[298.0, 299.0], [-2.0, 0.0]], objective, Some((row, 0.2 / 1.7))));
    assert_eq!(lab.json(1, "solve m.osil --json --time-limit 30")["status"], "solver-failure");
}

#[test]
fn a_start_needs_the_users_variables_alone_and_is_checked_against_the_functions() {
    let lab = Lab::new("");
    lab.write("m.osil", osil([[-5.0, 5.0]; 2], "<abs>X</abs>Y", Some(("<divide>X<minus>XY</minus></divide>", 0.3))));
    lab.expect(0, "solve m.osil --solution s.sol");
    assert_eq!(lab.read("s.sol").lines().count(), 3);
    lab.expect(0, "solve m.osil --start s.sol");
    for (start, cause) in [("x 2\ny 2", "row `purity` divides by zero"), ("x 2\ny 1", "row `purity` is missed by 1.7")]
    {
        lab.write("s.sol", start);
        assert_says(&lab.expect(2, "solve m.osil --start s.sol"), &[cause]);
    }
}

#[test]
fn logic_on_unbounded_variables_ends_with_the_true_status() {
    let lab = Lab::new("");
    let model = |most: f64| {
        let curve = "y = PWL ( x ) : (-1, 2) (0, 3) (1, 1)";
        format!(
            "max\n z + x\nst\nbounds\n -1 <= x <= 1\n y <= {most}\nsos\n S1:: x:1 z:2\ngeneral constraints\n {curve}\nend"
        )
    };
    // The relaxation has x = 0 beside any z, but the curve does not.
    lab.write("m.lp", model(2.5));
    assert!((value(&lab.json(0, "solve m.lp --json"), "dual_bound") - 1.0).abs() < 2e-4);
    lab.write("m.lp", model(3.0));
    assert_eq!(lab.json(0, "solve m.lp --json")["status"], "unbounded");
}

#[test]
fn inspect_lists_what_was_rewritten() {
    let lab = Lab::new("");
    lab.write("m.lp", sample("logic.lp"));
    assert_says(
        &lab.expect(0, "inspect m.lp"),
        &["indicator: 1 in linear form; in row `shut`", "indicator: 1 in product form; in row `run`", "set `modes`"],
    );
    let listed = lab.json(0, "inspect m.lp --json")["rewritten"].to_string();
    assert_says(&listed, &[r#"{"construct":"SOS2","place":"set `modes`","form":"product","binaries":1}"#]);
}

#[test]
fn both_readings_of_a_power_have_one_hash_and_share_their_points() {
    let config =
        |more: &str| format!("name = 't'\n[[instances]]\nfiles = 'm.osil'\n{more}\n[[methods]]\ncuts = 'mccormick'\n");
    let [kept, expanded] = ["", "expand_powers = true"].map(|more| {
        let lab = Lab::new(&config(more));
        lab.write("m.osil", quartic(2.5));
        lab.expect(0, "run t.toml");
        lab
    });
    let bound = |flag: &str| value(&kept.json(0, &format!("bound m.osil -m mccormick --json {flag}")), "bound");
    assert_eq!([&kept, &expanded].map(|lab| number(&lab.runs()[0], "bound")), [bound(""), bound("--expand-powers")]);
    assert!(bound("") > bound("--expand-powers") + 1.0);

    // With the other reading's numbers and another version, the folder is one that an earlier release has left.
    let mut earlier = Vec::new();
    expanded.forge(|record| earlier.push(record.clone()));
    kept.forge(|record| {
        let twin = earlier.iter().find(|twin| twin["key"]["method"] == record["key"]["method"]).unwrap();
        assert_eq!(twin["model"], record["model"]);
        let key = record["key"].take();
        *record = twin.clone();
        record["key"] = key;
        record["program"] = "0.1.0+earlier".into();
    });
    kept.expect(0, "report results/t");
    assert_says(&kept.expect(0, "verify results/t --rerun 5"), &["all agree"]);
}

#[test]
#[ignore = "needs SCIP, Gurobi and Pyomo: just setup-solvers"]
fn files_from_gurobi_scip_and_pyomo_give_every_solver_the_writers_optimum() {
    let lab = Lab::new("");
    let mut python = Command::new(repository().join(".venv/bin/python"));
    python.arg(repository().join("crates/bicut/tests/cli/writers.py")).arg("1").current_dir(lab.path(""));
    let printed = expect(0, &mut python);
    let optima = Vec::from_iter(printed.lines().filter_map(|line| {
        let (file, optimum) = line.split_once(' ')?;
        Some((file, optimum.parse::<f64>().ok()?))
    }));
    assert_eq!(optima.len(), 85, "{printed}");
    for (file, optimum) in optima {
        let solvers: &[&str] = if file.ends_with("mps") { &["builtin"] } else { &["builtin", "scip", "gurobi"] };
        for solver in solvers {
            let result = lab.json(0, &format!("solve {file} --solver {solver} -m mccormick --json"));
            let is_right = (value(&result, "primal_bound") - optimum).abs() <= 2e-4 * optimum.abs().max(1.0);
            assert!(result["status"] == "optimal" && is_right, "{file}, {solver}: {optimum} {result}");
        }
    }
}
