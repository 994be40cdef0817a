//! What a researcher gets for a script's cuts: the evidence against a wrong one, and no claim for an unchecked one.

use serde_json::{Value, json};

use crate::support::*;

/// Presolving removes t and c, and x is the second variable as written. The optimum is 1, at x = y = 0.5.
const MODEL: &str = "min\n t\nst\n def: t - x - y - c = 0\n demand: [ x * y ] >= 0.25\nbounds\n t free\n x <= 1\n y <= 1\n c = 0\nend\n";

fn lab_answering(answer: Value) -> Lab {
    let lab = Lab::new("name = 't'\n[[instances]]\nfiles = 'm.lp'\n[[methods]]\ncuts = 'script'\nscript = 'sh s.sh'\n");
    lab.write("m.lp", MODEL);
    lab.write("s.sh", script("seen", answer));
    lab
}

fn script(log: &str, answer: Value) -> String {
    format!(
        "read -r line; echo \"$line\" > {log}\nwhile read -r line; do echo \"$line\" >> {log}; echo '{answer}'; done\n"
    )
}

fn output(lab: &Lab, command: &str) -> (String, String) {
    let output = lab.command(&format!("{command} --set")).arg("script=sh s.sh").output().unwrap();
    (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
}

fn result(lab: &Lab, command: &str) -> Value {
    serde_json::from_str(&output(lab, &format!("{command} m.lp -m script --json")).0).unwrap()
}

#[test]
fn an_invalid_cut_is_shown_and_stored_with_its_name_round_box_and_solution() {
    let lab = lab_answering(json!({ "cuts": [{ "linear": [[0, 1]], "rhs": 1.2, "name": "too <much>" }] }));
    for command in ["bound", "solve"] {
        let result = result(&lab, command);
        let failure = &result["failure"];
        assert!(result["status"] == "invalid-cut" && result["certified"] == false, "{result}");
        assert!(failure["cut"]["name"] == "too <much>" && failure["cut"]["linear"] == json!([["t", 1.0]]), "{failure}");
        assert!(failure["round"] == 1 && failure["box"]["x"][1] == 1.0, "{failure}");
        let [t, x, y] = ["t", "x", "y"].map(|name| failure["solution"][name].as_f64().unwrap());
        assert!(t < 1.2 && (t - x - y).abs() < 1e-6 && x * y > 0.25 - 1e-6, "{failure}");
        assert_says(
            &output(&lab, &format!("{command} m.lp -m script")).1,
            &["named `too <much>`", "t ≥ 1.2", "t in ["],
        );
    }
    lab.expect(1, "run t.toml");
    assert!(
        lab.journals().iter().any(|path| std::fs::read_to_string(path).unwrap().contains("\"failure\":{\"cut\":{"))
    );
}

#[test]
fn the_audit_proves_a_right_cut_and_only_then_does_certified_stand_alone() {
    let lab =
        lab_answering(json!({ "cuts": [{ "linear": [[0, 1]], "rhs": 0.99 }, { "roots": [[0, 1]], "rhs": 0.49 }] }));
    for command in ["bound", "solve"] {
        assert_says(
            &output(&lab, &format!("{command} m.lp -m script")).0,
            &["(", "certified only if", "unchecked cuts"],
        );
        assert!(result(&lab, command)["unchecked_cuts"].as_u64().unwrap() >= 2);
        let audited = result(&lab, &format!("{command} --audit"));
        assert!(audited["unchecked_cuts"] == 0 && audited["audited_cuts"] == audited["cuts"], "{audited}");
        assert_says(&output(&lab, &format!("{command} m.lp -m script --audit")).0, &["certified)"]);
    }
    assert_says(&lab.expect(0, "run t.toml"), &["certified only if cuts that nothing has checked"]);
    assert_eq!(lab.runs()[0]["unchecked_cuts"], "2");
}

#[test]
fn a_script_sees_the_written_model_behind_presolving_and_its_cuts_count() {
    let lab = lab_answering(
        json!({ "cuts": [{ "linear": [[0, 1], [3, 5]], "rhs": 0.99999 }], "measures": { "cuts": 7, "mine": 2.5 } }),
    );
    let result = result(&lab, "solve");
    assert!(result["status"] == "optimal" && result["nodes"] == 1 && result["measures"]["mine"] == 2.5, "{result}");
    let seen = Vec::from_iter(lab.read("seen").lines().map(|line| serde_json::from_str::<Value>(line).unwrap()));
    assert_eq!(
        Vec::from_iter(seen[0]["variables"].as_array().unwrap().iter().map(|own| &own["name"])),
        ["t", "x", "y", "c"]
    );
    let [t, x, y, _] = [0, 1, 2, 3].map(|index| seen[1]["variables"][index].as_f64().unwrap());
    assert!(
        (t - x - y).abs() < 1e-9 && seen[1]["depth"] == 0 && seen[1]["product_upper"] == json!([1.0]),
        "{}",
        seen[1]
    );

    let table = "measures = ['mine']\n[[tables]]\nname = 'own'\nby = 'method'\ncolumns = [{ measure = 'mine' }]\n";
    lab.write("t.toml", lab.read("t.toml") + table);
    lab.expect(0, "run t.toml");
    let run = &lab.runs()[0];
    assert_eq!([&run["cuts"], &run["own_cuts"], &run["mine"]], ["1", "7.0", "2.5"]);
    assert_says(&lab.read("results/t/own.csv"), &["2.5"]);
}

#[test]
fn two_scripts_join_and_one_may_use_a_product_that_the_model_lacks() {
    // x² + y² ≥ 2xy ≥ 0.5.
    let lab = lab_answering(json!({ "cuts": [{ "new_products": [[1, 1, 1], [2, 2, 1]], "rhs": 0.5 }] }));
    lab.write("second.sh", script("also-seen", json!({ "cuts": [{ "linear": [[1, 1]], "rhs": 0.25, "name": "x" }] })));
    let mut call = lab.command("bound m.lp -m script+script2 --audit --save-cuts cuts.json --json --set");
    let output = call.args(["script=sh s.sh", "--set", "script2=sh second.sh"]).output().unwrap();
    let result: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(result["cuts"] == 2 && result["audited_cuts"] == 2, "{result}");
    let saved: Value = serde_json::from_str(&lab.read("cuts.json")).unwrap();
    assert_eq!(saved["cuts"][0]["products"], json!([["x", "x", 1.0], ["y", "y", 1.0]]));
    assert!(saved["cuts"][1]["family"] == "script2" && saved["cuts"][1]["name"] == "x");
    assert_says(lab.read("also-seen").lines().last().unwrap(), &["\"new_products\":[[1,1,"]);
    assert_says(&lab.expect(2, "bound m.lp -m script+script"), &["script+script2"]);
}

#[test]
fn a_command_may_give_its_root_its_trace_and_measures() {
    let answer = json!({
        "status": "node-limit", "dual_bound": 0.9, "root_bound": 0.7, "solution": { "t": 1.25, "x": 1, "y": 0.25, "c": 0 },
        "trace": [[0, 0.7, null], [0, 0.95, 1.1]], "measures": { "restarts": 3 },
    });
    let methods = "[[methods]]\ncuts = 'mccormick'\nsolver = 'command'\ncommand = 'sh c.sh {model} {result}'\n";
    let lab = Lab::new(&format!("name = 't'\n[[instances]]\nfiles = 'm.lp'\n{methods}"));
    lab.write("m.lp", MODEL);
    lab.write("c.sh", format!("echo '{answer}' > \"$2\"\n"));
    lab.expect(0, "run t.toml");
    let run = &lab.runs()[0];
    assert_eq!(
        [number(run, "solver_root_bound"), number(run, "restarts"), number(run, "root_gap_closed")],
        [0.7, 3.0, 0.0]
    );
    assert!(
        (number(run, "solver_root_gap_closed") - 40.0).abs() < 0.1 && lab.path("plots/t/root-gap-closed.svg").exists()
    );

    let mut call = lab.command("solve m.lp -m mccormick --solver command --json --set");
    let result: Value =
        serde_json::from_slice(&call.arg("command=sh c.sh {model} {result}").output().unwrap().stdout).unwrap();
    let bounds = result["trace"]
        .as_array()
        .unwrap()
        .iter()
        .map(|entry| (entry["dual_bound"].as_f64(), entry["primal_bound"].as_f64()));
    // Nothing on the way is better than the checked end.
    let end = (Some(0.9), result["primal_bound"].as_f64());
    assert_eq!(Vec::from_iter(bounds), [(Some(0.7), None), end, end]);
}
