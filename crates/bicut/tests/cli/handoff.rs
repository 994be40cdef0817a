//! The binding export, and the families inside another solver's tree.

use std::collections::BTreeMap;

use bicut::model::{Axis, Domain, Interval, Model, Point, Support, VarId};
use bicut::{Method, Quantity, Random, Run, Settings, Status, families, parse_lp, write_lp};
use bicut_basics::clock;
use bicut_cut_loop::Callback;
use bicut_relaxation::Handlers;
use bicut_separation::LinearCut;
use bicut_testkit::{Kind, feasible_points, grid_model, random_model};

use crate::solve::{builtin, solve};
use crate::support::*;

fn generated(family: &str, class: &Settings, index: usize) -> Model {
    bicut::generator(family).unwrap().generate(class, 1, index).unwrap()
}

fn covering(signs: &str, index: usize) -> Model {
    let class = Settings::default().with("m", 25).with("n", 25).with("density", 0.2).with("signs", signs);
    generated("sparse-separable", &class, index)
}

#[test]
fn binding_rows_are_few_well_scaled_and_keep_the_bound_and_the_solutions() {
    let (lab, mut counts) = (Lab::new(""), [0; 2]);
    let grids = (0..25).map(|seed| (grid_model(seed), "auto"));
    let covers = ["lifted-cover", "square-root", "row-hull", "auto"]
        .map(|method| ((covering("non-negative", 0), vec![]), method));
    for ((model, solutions), method) in grids.chain(covers) {
        lab.write("in.lp", write_lp(&model));
        let all = lab.json(0, &format!("bound in.lp -m {method} --json"));
        lab.expect(0, &format!("export in.lp -m {method} --binding --out out.lp"));
        let [bound, kept] =
            [&all, &lab.json(0, "bound out.lp -m mccormick --json")].map(|result| result["bound"].as_f64().unwrap());
        // With products of 1e13, the rounding of the file's own relaxation shows.
        let is_wide = model.variables().iter().any(|variable| variable.bounds.magnitude() > 1e4);
        let share = if is_wide { 1e-4 } else { 1e-6 };
        assert!(bound - kept <= share * bound.abs().max(1.0), "{method}: {bound} became {kept}\n{}", write_lp(&model));

        let exported = parse_lp(&lab.read("out.lp")).unwrap();
        let rows = &exported.rows()[model.rows().len()..];
        counts = [counts[0] + rows.len() as u64, counts[1] + all["cuts"].as_u64().unwrap()];
        for terms in rows.iter().map(|row| &row.expression) {
            let coefficients = terms.linear.iter().map(|term| term.1).chain(terms.products.iter().map(|term| term.1));
            assert!(coefficients.map(f64::abs).all(|a| (5e-7..5e9).contains(&a)), "{terms:?}");
        }
        solutions.into_iter().for_each(|values| _ = exported.solution(values).unwrap());
    }
    assert!(counts[0] > 50 && 3 * counts[0] < counts[1], "{counts:?}");
}

/// By plain arithmetic on the variables.
fn slack(cut: &LinearCut, values: &[f64]) -> f64 {
    let value = |quantity| match quantity {
        Quantity::Variable(x) => values[x.index()],
        Quantity::Product(x, y) => values[x.index()] * values[y.index()],
    };
    cut.terms.iter().map(|&(quantity, a)| a * value(quantity)).sum::<f64>() - cut.rhs
}

/// Asks in boxes that are nested or apart, at points that need not meet any row or envelope. Counts the cuts by family.
fn separate_anywhere(model: &Model, solutions: &[Vec<f64>], method: &str, counts: &mut BTreeMap<&str, usize>) {
    let (Ok(root), Some(first)) = (Domain::of(model), solutions.first()) else { return };
    let (handlers, run, random) = (Handlers::new(model), Run::default(), &mut Random::new(first[0].to_bits(), method));
    let mut callback =
        Callback::new(&handlers, &root, &Method::parse(method, &families()).unwrap(), &run, clock::never());
    for depth in [0, 0, 0, 1, 2, 0, 1] {
        let (mut domain, centre) = (root.clone(), &solutions[random.below(solutions.len())]);
        for (range, &at) in domain.variables.iter_mut().zip(centre) {
            if depth > 0 && random.chance(0.4) {
                *range =
                    Interval::new(random.between(range.lower, at).min(at), random.between(at, range.upper).max(at));
            }
        }
        let mut draw = |range: &Interval| random.between(range.lower, range.upper);
        let point =
            Point::new(domain.variables.iter().map(&mut draw).collect(), root.products.iter().map(draw).collect());
        let is_inside =
            |values: &&Vec<f64>| domain.variables.iter().zip(*values).all(|(range, &at)| range.distance(at) == 0.0);
        for (family, cut) in callback.separate(&point, &domain, depth, clock::never()).unwrap() {
            *counts.entry(family).or_default() += 1;
            for values in solutions.iter().filter(is_inside) {
                assert!(
                    slack(&cut, values) >= -1e-9 * cut.rhs.abs().max(1.0),
                    "{family}: {cut:?} {values:?}\n{}",
                    write_lp(model)
                );
            }
        }
    }
}

#[test]
fn no_cut_of_a_callback_removes_a_solution_of_its_box() {
    let one_row = Kind::ALL.into_iter().flat_map(|kind| (0..4).map(move |seed| random_model(kind, seed, 1, 1.0)));
    let one_row = one_row.map(|model| (feasible_points(&model, &mut Random::new(1, "points"), 200), model));
    let models = Vec::from_iter(one_row.map(|(solutions, model)| (model, solutions)).chain((0..40).map(grid_model)));
    let names = families().into_iter().map(|family| family.describe());
    let names =
        Vec::from_iter(names.filter(|family| family.is_built_in && !family.conic_only).map(|family| family.name));
    let mut counts = BTreeMap::new();
    for ((model, solutions), method) in models.iter().flat_map(|model| names.iter().map(move |name| (model, name))) {
        separate_anywhere(model, solutions, method, &mut counts);
    }
    let expected = "square-root orthogonal lifted-cover row-hull rlt propagation obbt eigenvector triangle gomory intersection disjunctive";
    assert!(expected.split(' ').all(|family| counts.get(family) > Some(&5)), "{counts:?}");
}

#[test]
#[ignore = "needs SCIP and Gurobi: just setup-solvers"]
fn both_solvers_reach_the_same_optima_with_every_handoff() {
    let others = [Kind::AnyBox, Kind::Integer, Kind::Equality, Kind::Shared].map(|kind| random_model(kind, 1, 3, 1.0));
    let models = Vec::from_iter([covering("mixed", 0), covering("non-negative", 1)].into_iter().chain(others));
    for solver in ["scip", "gurobi"] {
        let mut cuts = BTreeMap::new();
        for model in &models {
            let optimum = solve(model, "auto", builtin()).end.primal.unwrap();
            for (method, handoff) in
                [("lifted-cover", "callback"), ("row-hull", "callback"), ("auto", "callback"), ("auto", "binding")]
            {
                let result = solve(model, method, Settings::default().with("solver", solver).with("handoff", handoff));
                let is_same =
                    result.end.primal.is_some_and(|value| (value - optimum).abs() <= 3e-4 * optimum.abs().max(1.0));
                assert!(
                    result.status == Status::Optimal && is_same,
                    "{solver} {method} {handoff}: {optimum} {result:?}"
                );
                *cuts.entry((method, handoff)).or_insert(0) += result.end.cuts;
            }
        }
        assert!(cuts.values().all(|&count| count > 10), "{solver}: {cuts:?}");
    }
}

#[test]
#[ignore = "needs SCIP and Gurobi: just setup-solvers"]
fn a_script_in_a_callback_changes_the_tree_only_by_its_cuts_and_its_faults_are_statuses() {
    let lab = Lab::new("");
    lab.write("m.lp", write_lp(&covering("mixed", 0)));
    for solver in ["scip", "gurobi"] {
        let flags = format!("m.lp --solver {solver} --set handoff=callback --json");
        let with_script = |status: i32, answer: &str| {
            lab.write("s", format!("#!/bin/sh\nread model\nwhile read point; do echo '{answer}'; done"));
            expect(0, std::process::Command::new("chmod").arg("+x").arg(lab.path("s")));
            lab.json(status, &format!("solve {flags} -m script --set script=./s"))
        };
        let (alone, idle) = (lab.json(0, &format!("solve {flags} -m mccormick")), with_script(0, r#"{"cuts": []}"#));
        assert!(alone["nodes"].as_u64() > Some(1) && idle["families"][0]["calls"].as_u64() > Some(1), "{idle}");
        assert_eq!([&alone["nodes"], &alone["dual_bound"]], [&idle["nodes"], &idle["dual_bound"]]);
        let with_cuts = lab.json(0, &format!("solve {flags} -m row-hull"));
        assert!(with_cuts["solver_root_bound"].as_f64() > alone["solver_root_bound"].as_f64(), "{with_cuts} {alone}");
        assert_eq!(with_script(1, "nonsense")["status"], "script-failure");
        let wrong = with_script(1, r#"{"cuts": [{"linear": [[0, 1]], "rhs": 2}]}"#);
        assert!(wrong["status"] == "invalid-cut" && wrong["dual_bound"].is_null() && wrong["failure"].is_object());
    }
}

#[test]
fn only_scip_and_gurobi_take_a_callback() {
    let lab = Lab::new("");
    lab.write("h.lp", HYPERBOLA);
    assert_says(&lab.expect(2, "solve h.lp --solver highs --set handoff=callback"), &["use \"binding\""]);
}

#[test]
fn a_linear_cut_keeps_its_row_on_a_box_that_is_almost_a_point() {
    let model = parse_lp(HYPERBOLA).unwrap();
    let mut narrow = Domain::of(&model).unwrap();
    narrow.variables.fill(Interval::new(0.5, 0.5 + 2f64.powi(-50)));
    let axis = |index| Axis::new(&model, &narrow, VarId::new(index));
    // x + y ≥ 1, in the coordinates of that box.
    let term = |index| bicut::Term::new(Support::single(axis(index)), [bicut::Piece::ZERO.x(2f64.powi(-50))]);
    let cut = bicut::FoundCut::new("mine", bicut::Cut::new(vec![term(0), term(1)], 0.0));
    let extended = bicut_external::with_cuts(&model, &[cut]).unwrap();
    let bound =
        bicut::relax(&extended.model, &Method::parse("mccormick", &families()).unwrap(), &Run::default()).bound();
    assert!(extended.left_out == 0 && (bound.unwrap() - 1.0).abs() < 1e-9, "{bound:?}");
}
