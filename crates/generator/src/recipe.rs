//! What each family of instances implements.

use bicut_basics::parameters::Parameter;
use bicut_basics::random::Random;
use bicut_model::{Model, ModelBuilder};
use serde::de::DeserializeOwned;

/// Why a class of admitted values cannot be drawn, and the cure. It completes "the class … ".
pub struct Unsuitable(pub &'static str);

/// One class of a family: a struct with a field for each parameter.
pub trait Recipe: DeserializeOwned {
    /// The family's name in a config.
    const NAME: &str;
    /// What it draws, in a line.
    const ABOUT: &str;

    /// Its parameters, in the order in which tables show them.
    fn parameters() -> Vec<Parameter>;

    fn check(&self) -> Result<(), Unsuitable> {
        Ok(())
    }

    /// The expected number of terms in a row.
    fn row_length(&self) -> f64;

    /// What it draws from a stream must never change: stored results name their instances by seed.
    fn draw(&self, random: &mut Random) -> Model;
}

pub fn built(builder: ModelBuilder) -> Model {
    builder.build().expect("the names are distinct and the numbers small")
}
