//! Disjunctive cuts for any quadratic program, in two forms.
//!
//! `linear` splits one variable at a time. All other modules are the form of Rahimian and Mehrotra, Sequential
//! convexification of a bilinear set, whose equations they cite. It works in unit coordinates, on sub-blocks X × Y
//! whose products the model has.

mod blocks;
mod convex_set;
mod directions;
mod disjunction;
mod extreme_points;
mod linear;
mod options;
mod projection;
mod reason;
mod region;
mod separation;
mod space;
mod vertices;
mod zero_one;

use bicut_basics::parameters::Settings;
use bicut_model::{Domain, Model};
use bicut_separation::{CutFamily, Description, EngineKind, NotApplicable, Separator};

pub use convex_set::ConvexSet;
pub use disjunction::{Direction, Disjunction, intervals_for};
use linear::LiftAndProject;
use options::{Choice, Form};
use separation::Convexifier;
pub use vertices::vertices;

/// The family `disjunctive`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Disjunctive;

impl CutFamily for Disjunctive {
    fn describe(&self) -> Description {
        let description = Description::new(
            "disjunctive",
            "Rahimian and Mehrotra, Sequential convexification of a bilinear set; the linear form after Balas, Ceria and Cornuéjols, and Bonami",
            "every model with a product",
        );
        let keys_of_paper = options::parameters().iter().map(|parameter| parameter.name).collect();
        let parameters = options::choice_parameters().into_iter().chain(options::parameters());
        let description =
            parameters.fold(description, Description::parameter).implies(keys_of_paper, "disjunction", "paper");
        description.free_factors().uses_tableau().loop_default("max_rounds", 30).loop_default("patience", 30)
    }

    fn prepare(
        &self,
        model: &Model,
        domain: &Domain,
        settings: &Settings,
    ) -> Result<Box<dyn Separator>, NotApplicable> {
        let Choice { disjunction, region_columns, engine } = settings.read()?;
        // The conic engine has no LP for the linear form to look at.
        if disjunction == Form::Linear && engine != EngineKind::Conic {
            if model.products().is_empty() {
                return Err(NotApplicable("the model has no product".to_owned()));
            }
            return Ok(Box::new(LiftAndProject::new(model, domain, region_columns)));
        }
        match domain.unbounded_factors(model).next() {
            Some(id) => {
                Err(NotApplicable(format!("the factor `{}` lacks a bound", model.variables()[id.index()].name)))
            }
            None => Ok(Box::new(Convexifier::new(model, domain, settings.read()?)?)),
        }
    }
}
