//! The McCormick relaxation alone. Every method includes it, so the engines build it, and this
//! family is the one that adds nothing.

use bicut_basics::parameters::Settings;
use bicut_model::{Domain, Model};
use bicut_separation::{Context, Cut, CutFamily, Description, NotApplicable, Separator};

/// The family `mccormick`.
#[derive(Clone, Copy, Debug, Default)]
pub struct McCormick;

impl CutFamily for McCormick {
    fn describe(&self) -> Description {
        let mut description = Description::new(
            "mccormick",
            "McCormick, Computability of global solutions to factorable nonconvex programs",
            "every model; a product gets the inequalities that its bounds allow",
        )
        .free_factors();
        description.has_cuts = false;
        description
    }

    fn prepare(&self, _: &Model, _: &Domain, _: &Settings) -> Result<Box<dyn Separator>, NotApplicable> {
        Ok(Box::new(Self))
    }
}

impl Separator for McCormick {
    fn separate(&mut self, _: &mut Context<'_>) -> Vec<Cut> {
        Vec::new()
    }

    fn needs_only_pair_costs(&self) -> bool {
        true
    }
}
