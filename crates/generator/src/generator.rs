//! A family of instances, behind settings.

use bicut_basics::parameters::{Parameter, SettingError, Settings};
use bicut_basics::random::Random;
use bicut_basics::spelling::UnknownName;
use bicut_model::Model;

use crate::recipe::{Recipe, Unsuitable};

/// Why there is no such instance. Each message says what to do.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GeneratorError {
    /// No generator has this name.
    #[error(transparent)]
    Unknown(#[from] UnknownName),
    /// A value of the class is refused.
    #[error(transparent)]
    Setting(#[from] SettingError),
    /// The values do not go together.
    #[error("the class {class} {cause}")]
    Unsuitable {
        /// The values.
        class: Settings,
        /// What is wrong with them.
        cause: &'static str,
    },
}

/// A family of random instances. A *class* is one value for each of its parameters.
#[derive(Clone, Copy, Debug)]
pub struct Generator {
    name: &'static str,
    about: &'static str,
    parameters: fn() -> Vec<Parameter>,
    row_length: fn(&Settings) -> Result<f64, SettingError>,
    check: fn(&Settings) -> Result<(), GeneratorError>,
    draw: fn(&Settings, &mut Random) -> Result<Model, GeneratorError>,
}

impl Generator {
    pub(crate) fn of<R: Recipe>() -> Self {
        Self {
            name: R::NAME,
            about: R::ABOUT,
            parameters: R::parameters,
            row_length: |class| Ok(class.read::<R>()?.row_length()),
            check: |class| suitable::<R>(class).map(drop),
            draw: |class, random| Ok(suitable::<R>(class)?.draw(random)),
        }
    }

    /// Its name in a config.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it draws, in a line.
    pub fn about(&self) -> &'static str {
        self.about
    }

    /// Its parameters, in the order in which tables show them.
    pub fn parameters(&self) -> Vec<Parameter> {
        (self.parameters)()
    }

    /// The expected number of terms in a row, which `row_length` in a config selects on.
    pub fn row_length(&self, class: &Settings) -> Result<f64, GeneratorError> {
        Ok((self.row_length)(&class.validate(&self.parameters())?)?)
    }

    /// Refuses a class that cannot be drawn, without drawing it.
    pub fn check(&self, class: &Settings) -> Result<(), GeneratorError> {
        (self.check)(&class.validate(&self.parameters())?)
    }

    /// The instance of a class with this seed and index: the one that a config with these values gets.
    pub fn generate(&self, class: &Settings, seed: u64, index: usize) -> Result<Model, GeneratorError> {
        let class = class.validate(&self.parameters())?;
        (self.draw)(&class, &mut Random::new(seed, &format!("{} {class} #{index}", self.name)))
    }
}

fn suitable<R: Recipe>(class: &Settings) -> Result<R, GeneratorError> {
    let recipe: R = class.read()?;
    recipe.check().map_err(|Unsuitable(cause)| GeneratorError::Unsuitable { class: class.clone(), cause })?;
    Ok(recipe)
}
