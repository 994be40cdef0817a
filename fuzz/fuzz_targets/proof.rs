#![no_main]

use std::sync::LazyLock;

use bicut_model::Model;
use bicut_proof::{FORMAT, check, model_line};

/// A model with each kind of variable and row, and the value of a solution, which is optimal.
const LP: &str = "min\n x + y + z + 2 b + 0 u + [ 2 u ^ 2 ] / 2\nst\n [ x * y ] >= 25\n 2 z + 3 b >= 1\n 0.1 u - 0.1 z + [ z * b ] = -0.1\n\
    bounds\n x <= 10\n y <= 10\n z <= 5\n u free\ngeneral\n z\nbinary\n b\nend";
const OPTIMUM: f64 = 11.0;

static MODEL: LazyLock<Model> = LazyLock::new(|| {
    let model = bicut_formats::parse_lp(LP).expect("a model");
    assert_eq!(model.solution(vec![5.0, 5.0, 1.0, 0.0, 0.0]).expect("a solution").cost(), OPTIMUM);
    model
});

libfuzzer_sys::fuzz_target!(|steps: &str| {
    for text in [steps.to_owned(), format!("{FORMAT}\n{}\n{steps}\nend", model_line(&MODEL))] {
        if let Ok(proven) = check(&MODEL, &text) {
            assert!(proven.assumed_cuts > 0 || proven.bound.is_some_and(|bound| bound <= OPTIMUM), "{proven:?}");
        }
    }
});
