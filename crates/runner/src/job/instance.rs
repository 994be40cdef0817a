//! The model of an instance.

use std::path::PathBuf;

use bicut_basics::compensated;
use bicut_formats::{InputError, NameFiles, Powers, read_named_model, unpacked_path};
use bicut_model::Model;
use bicut_records::{Source, StoredFile};

/// Generates or reads the model of a source. `locate` finds a file by the name of its copy.
pub fn load_model(source: &Source, locate: impl Fn(&str) -> PathBuf) -> Result<Model, InputError> {
    match source {
        Source::Generated { family, parameters, seed, index } => {
            let model =
                bicut_generator::find(family).and_then(|generator| generator.generate(parameters, *seed, *index));
            model.map_err(|cause| InputError::new(cause.to_string()))
        }
        Source::File(StoredFile { refusal: Some(cause), origin, .. }) => {
            Err(InputError::new(cause).in_file(origin.as_ref()))
        }
        Source::File(file) => {
            let names =
                |extension| file.name_copies.iter().find(|copy| copy.ends_with(extension)).map(|copy| locate(copy));
            let names = NameFiles { variables: names(".col"), rows: names(".row") };
            let (path, origin) = (locate(&file.copy), PathBuf::from(&file.origin));
            read_named_model(&path, &names, Powers::expanded_if(file.expand_powers)).map_err(|mut error| {
                // A copy that is missing is named itself.
                error.file = error.file.map(|copy| match copy.extension() {
                    _ if !copy.is_file() => copy,
                    Some(extension) if copy != path => unpacked_path(&origin).with_extension(extension),
                    _ => origin,
                });
                error
            })
        }
    }
}

/// A file with its powers of sums multiplied out, as the releases up to 190cc08 read it.
pub fn with_expanded_powers(source: &Source) -> Option<Source> {
    let Source::File(file) = source else { return None };
    Some(Source::File(StoredFile { expand_powers: true, ..file.clone() }))
}

/// The model that a record's hash is taken of. It differs from [`load_model`]'s where a file's terms cancel to a rounding
/// error, and where it has a power of a sum.
pub fn load_hashed_model(source: &Source, locate: impl Fn(&str) -> PathBuf) -> Option<Model> {
    let source = with_expanded_powers(source)?;
    compensated::in_plain_doubles(|| load_model(&source, locate)).ok()
}
