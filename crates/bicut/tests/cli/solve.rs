//! The built-in tree.

use bicut::{Method, Run, Settings, Status, families, read_model};
use bicut_driver::{SolveResult, with_settings};
use bicut_testkit::{Kind, Reference, optimum_of_one_row, random_model};

use crate::support::*;

pub fn solve(model: &bicut::model::Model, cuts: &str, settings: Settings) -> SolveResult {
    let (method, solver) = with_settings(
        Method::named(&format!("mccormick+{cuts}").replace("+mccormick", ""), &families()).unwrap(),
        &settings,
        &bicut::plugins(),
    )
    .unwrap();
    let mut run = Run::default();
    run.audit = true;
    solver.unwrap().solve(model, &method, &run, &|_| {})
}

pub fn builtin() -> Settings {
    Settings::default().with("solver", "builtin")
}

#[test]
fn every_family_leads_to_the_optimum_of_brute_force() {
    let kinds = [
        Kind::Covering,
        Kind::Mixed,
        Kind::Ties,
        Kind::TinyExcess,
        Kind::Linear,
        Kind::AnyBox,
        Kind::Fixed,
        Kind::Binary,
        Kind::Equality,
        Kind::Infeasible,
    ];
    let mut with_cuts = std::collections::BTreeSet::new();
    for (kind, seed) in kinds.into_iter().flat_map(|kind| (0..5).map(move |seed| (kind, seed))) {
        let model = random_model(kind, seed, 1, 1.0);
        let optimum = optimum_of_one_row(&model);
        for cuts in families().iter().map(|family| family.describe()).filter(|family| family.script.is_none()) {
            let (cuts, result) = (cuts.name, solve(&model, cuts.name, builtin()));
            with_cuts.extend(
                result.families.iter().filter(|account| account.cuts > 0).map(|account| account.family.clone()),
            );
            let context = format!("{kind:?} {seed} {cuts}: {optimum:?} {:?} {:?}", result.end, result.message);
            assert_eq!(
                result.status,
                if optimum.is_some() { Status::Optimal } else { Status::Infeasible },
                "{context}"
            );
            assert!(result.end.certified && result.end.dual <= optimum, "{context}");
            assert!(optimum.is_none_or(|optimum| (result.end.primal.unwrap() - optimum).abs() < 2e-3), "{context}");
        }
    }
    // The differential test has the models of several rows that the other families need.
    assert!(with_cuts.len() >= 12, "{with_cuts:?}");
}

#[test]
fn cuts_in_the_tree_pass_the_audit_and_change_no_optimum() {
    let generated = |seed: usize| {
        let class = Settings::default()
            .with("m", 16)
            .with("n", 14)
            .with("density", 0.4)
            .with("signs", ["mixed", "non-negative"][seed % 2]);
        bicut_generator::find("sparse-separable").unwrap().generate(&class, 1, seed).unwrap()
    };
    let general = Kind::ALL.into_iter().flat_map(|kind| (0..6).map(move |seed| random_model(kind, seed, 4, 1.0)));
    let mut cuts_below_the_root = 0;
    for (index, model) in (0..30).map(generated).chain(general).enumerate() {
        let plain = solve(&model, "mccormick", builtin());
        for (cuts, in_tree) in [("row-hull", true), ("row-hull", false), ("lifted-cover", true)] {
            let result = solve(&model, cuts, builtin().with("tree_cuts", in_tree));
            let context = format!("{index} {cuts}: {:?} {:?} {:?}", plain.end, result.end, result.message);
            assert!(
                result.status == plain.status && matches!(plain.status, Status::Optimal | Status::Infeasible),
                "{context}"
            );
            assert_eq!(result.audited_cuts, result.end.cuts, "{context}");
            for (dual, primal) in [(result.end.dual, plain.end.primal), (plain.end.dual, result.end.primal)] {
                assert!(dual <= primal.map(|primal| primal + 1e-5), "{context}");
            }
            let below = result.end.cuts - result.root.last().map_or(result.end.cuts, |root| root.cuts);
            assert!(in_tree || below == 0);
            cuts_below_the_root += below;
        }
    }
    assert!(cuts_below_the_root > 200, "{cuts_below_the_root}");
}

#[test]
fn a_node_limit_is_reproducible_and_no_bound_passes_the_best_known_value() {
    for reference in Reference::all().iter().filter(|reference| reference.name.contains("n100")) {
        let model = read_model(&reference.path).unwrap();
        let [first, second] = [0, 1].map(|_| solve(&model, "row-hull", builtin().with("node_limit", 25)));
        assert!(first.end.dual.unwrap() <= reference.best_known + 1e-6 && first.end.nodes <= 25, "{}", reference.name);
        assert!(
            matches!(first.status, Status::NodeLimit | Status::Optimal)
                && first.trace.is_sorted_by(|a, b| a.dual <= b.dual)
        );
        assert_eq!(
            (first.end.dual, first.end.nodes, first.solution),
            (second.end.dual, second.end.nodes, second.solution)
        );
    }
}

#[test]
fn limits_on_time_and_memory_end_the_search_with_its_bounds() {
    let model = read_model(&Reference::all()[16].path).unwrap();
    for (name, limit, status) in
        [("solve_time_limit", 1.0, Status::TimeLimit), ("tree_memory_mb", 0.1, Status::TreeMemoryLimit)]
    {
        let result = solve(&model, "mccormick", builtin().with(name, limit));
        assert!(result.status == status && result.end.dual.is_none_or(|dual| dual < 68.0), "{:?}", result.end);
    }
}

#[test]
fn solve_prints_a_log_and_one_object_in_the_sense_of_the_file() {
    let lab = Lab::new("");
    lab.write("four.lp", "max\n [ a*c + a*d + b*c - b*d ]\nbounds\n -1<=a<=1\n -1<=b<=1\n -1<=c<=1\n -1<=d<=1\nend");
    lab.write(
        "whole.lp",
        "min\n z\nst\n z - 3 i - 2 j = 0\n [ i * j ] >= 3.5\nbounds\n z free\n i <= 5\n j <= 5\ngeneral\n i j\nend",
    );
    lab.write("none.lp", HYPERBOLA.replace("0.25", "2"));
    for (arguments, optimum) in
        [("four.lp", 2.0), ("four.lp --method lifted-cover", 2.0), ("whole.lp --time-limit 60", 10.0)]
    {
        let result = lab.json(0, &format!("solve {arguments} --json"));
        assert!(result["status"] == "optimal" && result["nodes"].is_u64() && result["certified"] == true, "{result}");
        assert!(
            ["dual_bound", "primal_bound"]
                .iter()
                .all(|key| (result[key].as_f64().unwrap() - optimum).abs() <= 1e-4 * optimum),
            "{result}"
        );
    }
    assert_says(&lab.expect(0, "solve whole.lp"), &["dual bound", "gap", "i = 2", "j = 2"]);
    lab.write("empty-row.lp", "min\n x\nst\n 0 x >= 1\nbounds\n x <= 1\nend");
    for file in ["none.lp", "empty-row.lp"] {
        assert_eq!(lab.json(0, &format!("solve {file} --json"))["status"], "infeasible");
    }
    assert_says(&lab.expect(2, "solve four.lp --time-limit 0"), &["solve_time_limit"]);
}

#[test]
fn a_method_of_a_config_can_have_a_global_stage() {
    let lab = Lab::new(&(config(3, &["mccormick", "row-hull"]) + "solver = \"builtin\"\ntree_cuts = [false, true]\n"));
    assert_says(&lab.expect(0, "run t.toml"), &["row-hull solver=builtin tree_cuts=true", "solved"]);
    for row in lab.runs().iter().filter(|row| row["solver"] == "builtin") {
        assert!(row["status"] == "optimal" && row["proven_optimal"] == "true" && number(row, "nodes") >= 1.0);
        assert!(
            number(row, "root_bound") <= number(row, "bound") && number(row, "bound") <= number(row, "primal_bound")
        );
    }
    assert_says(&lab.expect(0, "verify results/t --rerun 9"), &["9 jobs run again: all agree"]);
    lab.write("t.toml", config(1, &["row-hull"]) + "node_limit = 5\n");
    assert_says(&lab.expect(2, "run t.toml"), &["t.toml:8: ", "`solver` is missing"]);
}

#[test]
fn threads_repeat_their_result_and_agree_on_the_optimum() {
    let (lab, reference) = (Lab::new(""), Reference::all().remove(0));
    lab.write("m.lp", bicut_formats::write_lp(&read_model(&reference.path).unwrap()));
    let limited = "solve m.lp -m mccormick --threads 3 --node-limit 150 --json";
    let [first, second] = [0, 1].map(|_| lab.json(0, limited));
    assert!(first["status"] == "node-limit" && first["nodes"] == 150, "{}", first["nodes"]);
    assert!(["dual_bound", "primal_bound", "solution"].iter().all(|key| first[key] == second[key]));
    assert!(first["dual_bound"].as_f64().unwrap() <= reference.best_known);
    let solved = lab.json(0, "solve m.lp -m row-hull --threads 2 --json");
    assert!(solved["status"] == "optimal" && solved["certified"] == true);
    assert!((solved["primal_bound"].as_f64().unwrap() / reference.best_known - 1.0).abs() <= 1e-4);
    assert_says(&lab.expect(2, "solve m.lp --threads 0"), &["--threads"]);
    assert_says(&lab.expect(2, "solve m.lp --threads 2 --solver highs"), &["--threads is for the builtin solver"]);
}

#[test]
fn threads_repeat_their_result_across_a_turn_of_the_root() {
    let (lab, references) = (Lab::new(""), Reference::all());
    let reference = references.iter().find(|reference| reference.name == "mixed-m250-n100-p0.05").unwrap();
    lab.write("m.lp", bicut_formats::write_lp(&read_model(&reference.path).unwrap()));
    let [first, second] = [0, 1].map(|_| lab.json(0, "solve m.lp --threads 2 --node-limit 900 --json"));
    assert!(["dual_bound", "primal_bound", "nodes", "cuts"].iter().all(|key| first[key] == second[key]));
    assert!(first["root_turns"].as_u64().unwrap() > 0, "{}", first["root_turns"]);
    assert!(first["nodes"] == 900 && first["dual_bound"].as_f64().unwrap() < reference.best_known);
}

#[test]
fn a_solvers_noise_on_a_zero_does_not_spoil_a_start() {
    let lab = Lab::new("");
    lab.write(
        "m.lp",
        "min\n z\nst\n flow: [ x * y ] - 3 u = 0\n off: u + v <= 0\nbounds\n x <= 1\n y <= 1\n 1 <= z <= 2\nend\n",
    );
    lab.write("noisy.sol", "x 1.5e-12\ny 1\nu 0\nv 0\nz 2\n");
    let result = lab.json(0, "solve m.lp --start noisy.sol --json");
    assert!(result["status"] == "optimal" && result["primal_bound"] == 1.0);
}

#[test]
fn a_long_solution_goes_to_a_file_that_can_start_the_next_solve() {
    let lab = Lab::new("");
    lab.write("m.lp", bicut_formats::write_lp(&read_model(&Reference::all()[0].path).unwrap()));
    let first = lab.json(0, "solve m.lp --node-limit 1 --solution best.sol --json");
    let second = lab.json(0, "solve m.lp --time-limit 1e-9 --start best.sol --json");
    assert!((first["primal_bound"].as_f64().unwrap() - second["primal_bound"].as_f64().unwrap()).abs() < 1e-9);
    let printed = lab.expect(0, "solve m.lp --node-limit 1");
    assert!(printed.contains("--solution FILE.sol writes them") && !printed.contains(" = "), "{printed}");
    assert_says(&lab.expect(2, "solve m.lp --solution m.lp"), &["m.lp", "end it in .sol"]);
    assert_says(&lab.expect(2, "solve m.lp --solution no/best.sol"), &["a folder that exists"]);
}

#[test]
fn a_hard_part_beside_an_easy_one_gets_the_nodes_and_keeps_its_trace() {
    let reference = Reference::all().into_iter().find(|reference| reference.name == "mixed-m500-n500-p0.01").unwrap();
    let model = read_model(&reference.path).unwrap();
    let result = solve(&model, "mccormick", builtin().with("node_limit", 40));
    assert!(result.status == Status::NodeLimit && result.end.nodes == 40 && result.root[0].nodes > 1);
    assert!(result.end.dual.unwrap() < reference.best_known && result.trace.is_sorted_by(|a, b| a.dual <= b.dual));
    assert_eq!(result.solution.unwrap().point().variables.len(), model.variables().len());
}

#[test]
fn independent_parts_are_solved_apart() {
    // Each part has the optimum −2, and McCormick's bound −4.
    let part = |k| format!(" + a{k} * c{k} + a{k} * d{k} + b{k} * c{k} - b{k} * d{k}");
    let bounds = |k| ["a", "b", "c", "d"].map(|name| format!(" -1 <= {name}{k} <= 1\n")).concat();
    let text = format!(
        "min\n 7{}\nbounds\n{}end",
        String::from_iter((0..30).map(part)),
        String::from_iter((0..30).map(bounds))
    );
    let (model, limited) = (bicut::parse_pip(&text).unwrap(), builtin().with("node_limit", 1000));
    let result = solve(&model, "mccormick", limited.clone());
    assert!(result.status == Status::Optimal && result.end.certified && result.end.dual <= Some(-53.0));
    // No part's tree counts for the root.
    for bound in [result.root.last().unwrap().dual, result.solver_root_bound] {
        assert!((bound.unwrap() + 113.0).abs() < 1e-6, "{bound:?}");
    }
    assert!((result.solution.unwrap().cost() + 53.0).abs() < 1e-3);
    assert_eq!(solve(&model, "mccormick", limited.with("presolve", false)).status, Status::NodeLimit);
}

#[test]
fn a_least_squares_fit_without_a_residual_is_proven_on_a_wide_box() {
    // (2.1 x − 1.3 y + 0.7 z − 9.5)² + (0.6 x + 1.9 y − 1.1 z − 4.5)², which is zero along a line.
    let model = bicut_testkit::model(
        "min\n -45.3 x + 7.6 y - 3.4 z + [ 9.54 x^2 + 10.6 y^2 + 3.4 z^2 - 6.36 x * y + 3.24 x * z - 12 y * z ] / 2 + 110.5
         st\nbounds\n -1000 <= x <= 1000\n -1000 <= y <= 1000\n -1000 <= z <= 1000\nend",
    );
    let result = solve(&model, "auto", builtin().with("node_limit", 10));
    assert_eq!(result.status, Status::Optimal);
    assert!(result.end.dual.is_some_and(|bound| (-1e-6..=0.0).contains(&bound)));
}
