//! A method that does nothing changes nothing, and every method gets the same tree.

use bicut::write_lp;
use bicut_testkit::{Kind, Reference, random_model};
use serde_json::Value;

use crate::support::*;

const NO_CUTS: &str = "read -r model\nwhile read -r point; do echo '{\"cuts\": []}'; done\n";
const STANDARD: &str = "eigenvector+gomory+intersection";

/// Two copies of a pooling problem, with the objective in a row and a fixed variable: presolving has work, and finds parts.
fn pools() -> String {
    let rows = |k: u32| {
        format!(
            " f{k}: a{k} + b{k} - x{k} - y{k} = 0\n q{k}: 3 a{k} + b{k} + [ - p{k} * x{k} - p{k} * y{k} ] = 0\n \
             s{k}: - 0.5 u{k} - 2.5 x{k} + [ p{k} * x{k} ] <= 0\n t{k}: 0.5 v{k} - 1.5 y{k} + [ p{k} * y{k} ] <= 0\n \
             d{k}: x{k} + u{k} - 100 one <= 0\n e{k}: y{k} + v{k} <= 200\n \
             o{k}: z{k} - 6 a{k} - {} b{k} - u{k} + 9 x{k} + 15 y{k} + 5 v{k} = 0\n",
            13 + 3 * k
        )
    };
    let bounds = |k: u32| format!(" z{k} free\n 1 <= p{k} <= 3\n x{k} <= 100\n y{k} <= 200\n");
    format!("min\n z0 + z1\nst\n{}{}bounds\n one = 1\n{}{}end\n", rows(0), rows(1), bounds(0), bounds(1))
}

fn lab_with_models() -> Lab {
    let lab = Lab::new("");
    lab.write("none.sh", NO_CUTS);
    lab.write("pools.lp", pools());
    lab.write("pairs.lp", write_lp(&bicut::read_model(&Reference::all()[0].path).unwrap()));
    lab.write("shared.lp", write_lp(&random_model(Kind::Shared, 2, 6, 1.0)));
    lab.write("integer.lp", write_lp(&random_model(Kind::Integer, 3, 6, 1.0)));
    lab
}

fn with_no_cuts(lab: &Lab, command: &str, method: &str) -> Value {
    let mut call = lab.command(&format!("{command} --json -m {method}+script --set"));
    serde_json::from_slice(&call.arg("script=sh none.sh").output().unwrap().stdout).unwrap()
}

#[test]
fn a_script_without_cuts_changes_no_bound_and_no_node_count() {
    let (lab, mut nodes, mut calls) = (lab_with_models(), 0, 0);
    let methods = [
        ("mccormick", ""),
        (STANDARD, "--set max_rounds=8"),
        ("auto", "--set effort=0.2"),
        ("intersection+auto", "--set effort=0.1"),
    ];
    for file in ["pools.lp", "pairs.lp", "shared.lp", "integer.lp"] {
        for (method, limit) in methods {
            for command in [format!("bound {file} {limit}"), format!("solve {file} --node-limit 40 {limit}")] {
                let (alone, joined) =
                    (lab.json(0, &format!("{command} -m {method} --json")), with_no_cuts(&lab, &command, method));
                for key in ["status", "bound", "rounds", "dual_bound", "primal_bound", "nodes", "cuts", "certified"] {
                    assert_eq!(alone[key], joined[key], "{command} -m {method}: {key}");
                }
                nodes += alone["nodes"].as_u64().unwrap_or(0);
                calls += account(&joined, "script")["calls"].as_u64().unwrap();
            }
        }
    }
    assert!(nodes > 50 && calls > 100, "{nodes} {calls}");
}

fn account<'a>(result: &'a Value, family: &str) -> &'a Value {
    result["families"].as_array().unwrap().iter().find(|account| account["family"] == family).unwrap()
}

#[test]
fn a_familys_own_limit_on_rounds_holds_beside_one_without_it() {
    let lab = lab_with_models();
    let result = lab.json(0, "bound pairs.lp -m intersection+lifted-cover --json");
    let alone = lab.json(0, "bound pairs.lp -m lifted-cover --json");
    let calls = |result: &Value, family| account(result, family)["calls"].as_u64().unwrap();
    // `lifted-cover` stops at its first stall, and `intersection` at its fifth.
    assert!(calls(&result, "lifted-cover") <= calls(&alone, "lifted-cover") + 1, "{result}");
    assert!(calls(&result, "intersection") > calls(&result, "lifted-cover") + 3, "{result}");
    let given = lab.json(0, "bound pairs.lp -m intersection+lifted-cover --set max_rounds=2 --json");
    assert_eq!([calls(&given, "intersection"), calls(&given, "lifted-cover")], [2, 2]);
}

#[test]
fn a_node_limit_only_says_where_the_same_search_stops() {
    let lab = lab_with_models();
    let root_bound = |nodes: u32, settings: &str| {
        let result = lab.json(0, &format!("solve pairs.lp --node-limit {nodes} --set effort=2 {settings} --json"));
        result["solver_root_bound"].as_f64().unwrap()
    };
    let [few, fewer, more] = [2, 99, 100].map(|nodes| root_bound(nodes, ""));
    assert!(few == fewer && fewer == more, "{few} {fewer} {more}");
    // Only a root without a tree leaves no cuts for later.
    assert!(root_bound(2, "--set first_effort=0") < root_bound(1, "--set first_effort=0"));
}

#[test]
fn every_family_that_is_asked_has_its_calls_cuts_and_work_counted() {
    let lab = lab_with_models();
    for command in
        ["bound pairs.lp --set effort=0.5", "solve pairs.lp --node-limit 30 --threads 2 --set first_effort=0"]
    {
        let result = lab.json(0, &format!("{command} -m auto+lifted-cover --json"));
        let accounts = result["families"].as_array().unwrap();
        let sum = |key: &str| accounts.iter().map(|account| account[key].as_u64().unwrap()).sum::<u64>();
        assert!(result["cuts"] == sum("cuts") && (1..sum("cuts")).contains(&sum("binding")), "{result}");
        for family in ["lifted-cover", "row-hull"] {
            assert!(
                ["calls", "cuts", "work"].iter().all(|key| account(&result, family)[key].as_u64().unwrap() > 0),
                "{result}"
            );
        }
    }
}

#[test]
fn a_report_has_the_families_the_solvers_root_and_the_settings_that_differ_unnamed() {
    let methods = "[[methods]]\ncuts = ['row-hull', 'lifted-cover']\nsolver = 'builtin'\nnode_limit = 2\nmin_gain = 0\n\
        [[figures]]\nname = 'versus'\nkind = 'scatter'\nmeasure = 'bound'\n";
    let lab = Lab::new(&format!("name = 't'\n[[instances]]\nfiles = 'm.lp'\n{methods}"));
    lab.write("m.lp", write_lp(&bicut::read_model(&Reference::all()[0].path).unwrap()));
    lab.expect(0, "run t.toml");
    for (run, family) in lab.runs().iter().zip(lab.table("results/t/families.csv")) {
        assert!(
            run["method"].starts_with(&family["family"])
                && run["cuts"] == family["cuts"]
                && number(&family, "calls") > 0.0
        );
        assert!(
            number(run, "solver_root_gap_closed") >= number(run, "root_gap_closed")
                && number(run, "root_gap_closed") > 10.0
        );
    }
    let summary = lab.read("results/t/summary.md");
    assert_says(&summary, &["differ in `patience`", "at the solver's root"]);
    assert!(!summary.contains("min_gain") && !summary.contains("min\\_gain"), "{summary}");
    assert_eq!(lab.table("plots/t/versus.csv")[0]["at_limit"], "true");
    assert_says(&lab.read("plots/t/versus.tex"), &["mark=o,", "A ring marks"]);
    lab.expect(0, "verify results/t --rerun 3");
}
