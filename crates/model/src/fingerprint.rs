//! A name for a model's content.

use bicut_basics::fingerprint;

use crate::{Expression, Model};

/// A fingerprint of every number of a model. Stored records and proofs hold it, so it must never change.
pub fn model_fingerprint(model: &Model) -> String {
    let mut numbers = vec![model.sense().sign(), model.cost_constant(), model.variables().len() as f64];
    let terms = |numbers: &mut Vec<f64>, expression: &Expression| {
        numbers.extend([expression.linear.len() as f64, expression.products.len() as f64]);
        numbers.extend(expression.linear.iter().flat_map(|&(id, a)| [id.index() as f64, a]));
        for &(id, a) in &expression.products {
            let (x, y) = model.products()[id.index()];
            numbers.extend([x.index() as f64, y.index() as f64, a]);
        }
    };
    numbers.extend(
        model
            .variables()
            .iter()
            .flat_map(|variable| [variable.bounds.lower, variable.bounds.upper, f64::from(variable.integer)]),
    );
    terms(&mut numbers, model.cost());
    for row in model.rows() {
        numbers.extend([row.bounds.lower, row.bounds.upper]);
        terms(&mut numbers, &row.expression);
    }
    fingerprint(numbers.iter().flat_map(|number| (number + 0.0).to_le_bytes()).collect::<Vec<u8>>())
}
