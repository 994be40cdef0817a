//! The 30 reference instances, through the whole program.

use bicut::model::{Interval, Model, ModelBuilder, Quadratic, Sense};
use bicut::{Method, Run, families, read_model, relax};
use bicut_testkit::{Reference, means_by_signs};

use crate::support::*;

#[test]
fn bounds_and_feasible_values_match_the_independent_ones() {
    let references = Reference::all();
    let files: Vec<_> = references.iter().map(|reference| &reference.path).collect();
    let lab = Lab::new(&format!(
        "name = \"t\"\n[[instances]]\nfiles = {files:?}\nlabel = \"all\"\n[[methods]]\ncuts = [\"mccormick\", \"square-root\", \"lifted-cover\", \"row-hull\"]"
    ));
    lab.expect(0, "run t.toml --audit");
    let (mut shortfalls, mut excesses) = (Vec::new(), Vec::new());
    for (reference, rows) in references.iter().zip(lab.runs().chunks(4)) {
        let bound = |method: usize| number(&rows[method], "bound");
        assert!((bound(0) - reference.mccormick).abs() < 1e-5, "{}", reference.name);
        assert!(reference.square_root.is_none_or(|value| (bound(1) - value).abs() < 1e-5), "{}", reference.name);
        assert!(reference.gap_closed(bound(3)) > reference.gap_closed(reference.row_hull) - 0.5, "{}", reference.name);
        assert!(bound(2).max(bound(3)) <= reference.best_known);
        assert!(rows.iter().all(|row| row["audited_cuts"] == row["cuts"]
            && (row["certified"] == "true" || row["status"] == "not-applicable")));
        shortfalls.push(reference.gap_closed(reference.lifted_cover) - reference.gap_closed(bound(2)));
        excesses.push(100.0 * (number(&rows[0], "best_known") / reference.best_known - 1.0));
    }
    let (shortfalls, excesses) = (means_by_signs(&shortfalls), means_by_signs(&excesses));
    println!(
        "lifted covers trail by {shortfalls:.2?} points; feasible values are {excesses:.3?} percent above the best known"
    );
    assert!(shortfalls[0] < 4.0 && shortfalls[1] < 4.0 && excesses[0] < 0.1 && excesses[1] < 0.5);
}

fn with_rows_scaled(model: &Model, factor: f64) -> Model {
    let (mut builder, mut cost) = (ModelBuilder::default(), Quadratic::default());
    for variable in model.variables() {
        builder.add_variable(&variable.name, variable.bounds);
    }
    for &(id, coefficient) in &model.cost().linear {
        cost.add_linear(coefficient, id);
    }
    builder.set_objective(Sense::Minimize, cost, 0.0);
    for row in model.rows() {
        let mut terms = Quadratic::default();
        for &(id, a) in &row.expression.products {
            terms.add_product(factor * a, model.products()[id.index()].0, model.products()[id.index()].1);
        }
        builder.add_row(&row.name, terms, Interval::at_least(factor * row.bounds.lower));
    }
    builder.build().unwrap()
}

#[test]
fn scaling_the_rows_moves_no_bound() {
    for reference in Reference::all().iter().filter(|reference| reference.name.contains("m100")) {
        let model = read_model(&reference.path).unwrap();
        for name in ["mccormick", "square-root", "lifted-cover", "row-hull"] {
            let method = Method::named(name, &families()).unwrap();
            let [plain, small, large] = [1.0, 1e-6, 1e6].map(|factor| {
                relax(&with_rows_scaled(&model, factor), &method, &Run::default()).bound().unwrap_or(0.0)
            });
            assert!(
                (small - plain).abs().max((large - plain).abs()) <= 1e-7 * plain,
                "{} {name}: {plain} {small} {large}",
                reference.name
            );
        }
    }
}
