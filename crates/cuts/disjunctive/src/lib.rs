//! Disjunctive cuts for any bounded quadratic program. Equations are numbered as in Rahimian and
//! Mehrotra, Sequential convexification of a bilinear set.
//!
//! Everything is done in unit coordinates, on sub-blocks X × Y whose products the model has.

mod blocks;
mod convex_set;
mod directions;
mod disjunction;
mod extreme_points;
mod options;
mod projection;
mod region;
mod separation;
mod space;
mod vertices;
mod zero_one;

use bicut_basics::parameters::Settings;
use bicut_model::{Domain, Model};
use bicut_separation::{CutFamily, Description, NotApplicable, Separator};

pub use convex_set::ConvexSet;
pub use disjunction::{Direction, Disjunction, intervals_for};
use separation::Convexifier;
pub use vertices::vertices;

/// The family `disjunctive`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Disjunctive;

impl CutFamily for Disjunctive {
    fn describe(&self) -> Description {
        let description = Description::new(
            "disjunctive",
            "Rahimian and Mehrotra, Sequential convexification of a bilinear set",
            "every model with a product",
        );
        let description = options::parameters().into_iter().fold(description, Description::parameter);
        description.loop_default("max_rounds", 30).loop_default("patience", 30)
    }

    fn prepare(
        &self,
        model: &Model,
        domain: &Domain,
        settings: &Settings,
    ) -> Result<Box<dyn Separator>, NotApplicable> {
        Ok(Box::new(Convexifier::new(model, domain, settings.read()?)?))
    }
}
