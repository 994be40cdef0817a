//! The model of an instance.

use std::path::PathBuf;

use bicut_basics::fingerprint;
use bicut_formats::{InputError, read_model};
use bicut_model::{Expression, Model};
use bicut_records::{Source, StoredFile};

/// Generates or reads the model of a source. `locate` finds a file by the name of its copy.
pub fn load_model(source: &Source, locate: impl FnOnce(&str) -> PathBuf) -> Result<Model, InputError> {
    match source {
        Source::Generated { family, parameters, seed, index } => {
            let model =
                bicut_generator::find(family).and_then(|generator| generator.generate(parameters, *seed, *index));
            model.map_err(|cause| InputError::new(cause.to_string()))
        }
        Source::File(StoredFile { refusal: Some(cause), origin, .. }) => {
            Err(InputError::new(cause).in_file(origin.as_ref()))
        }
        Source::File(file) => read_model(&locate(&file.copy)).map_err(|mut error| {
            // A copy that is missing is named itself.
            if error.file.as_ref().is_some_and(|copy| copy.is_file()) {
                error.file = Some(PathBuf::from(&file.origin));
            }
            error
        }),
    }
}

/// A fingerprint of every number of a model. Stored records hold it, so it must never change.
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
