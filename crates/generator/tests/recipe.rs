//! The recipe of section 4.1.

use bicut_basics::parameters::Settings;
use bicut_model::Model;

fn generate(m: i64, density: f64, signs: &str, seed: u64, index: usize) -> Model {
    let class = Settings::default().with("m", m).with("n", 100).with("density", density).with("signs", signs);
    bicut_generator::find("sparse-separable").unwrap().generate(&class, seed, index).unwrap()
}

#[test]
fn rows_follow_the_recipe_and_all_ones_is_feasible() {
    for (signs, expected_mean) in [("non-negative", 0.5), ("mixed", 0.0)] {
        let model = generate(2000, 0.05, signs, 1, 0);
        assert!(model.check(vec![1.0; 200]).is_ok());
        let coefficients: Vec<f64> =
            model.rows().iter().flat_map(|row| &row.expression.products).map(|term| term.1).collect();
        assert!((9_600..10_400).contains(&coefficients.len()));
        assert!((coefficients.iter().sum::<f64>() / 10_000.0 - expected_mean).abs() < 0.03);
        for row in model.rows() {
            let sum: f64 = row.expression.products.iter().map(|term| term.1).sum();
            assert!(if sum > 0.0 { 0.0..=1.0 } else { 1.0..=2.0 }.contains(&(row.bounds.lower / sum)));
        }
    }
}

#[test]
fn empty_rows_are_dropped() {
    let model = generate(100, 0.005, "mixed", 1, 0);
    assert!(model.rows().len() < 70 && model.rows().iter().all(|row| !row.expression.products.is_empty()));
}

#[test]
fn an_instance_is_decided_by_seed_class_and_index() {
    let first = generate(5, 0.1, "mixed", 1, 0);
    assert_eq!(first, generate(5, 0.1, "mixed", 1, 0));
    assert!(
        [generate(5, 0.1, "mixed", 2, 0), generate(5, 0.1, "mixed", 1, 1), generate(6, 0.1, "mixed", 1, 0)]
            .iter()
            .all(|other| other.cost() != first.cost())
    );
}
