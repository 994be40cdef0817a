//! bicut's own choice of families for a model: a preset of the cut loop's scheduler.
//!
//! The structure of the model decides which families take part (`plan`). The scheduler lets them take turns, with any
//! family that a user has joined to `auto`.

mod in_order;
mod plan;

use std::sync::Arc;
use std::time::Instant;

use bicut_basics::clock;
use bicut_basics::parameters::{Admits, Parameter, Settings};
use bicut_model::{Domain, Model};
use bicut_separation::{CutFamily, Description, Method, NotApplicable, Prepared, Preset, PresetMember, WITHOUT};
use in_order::InOrder;
use serde::Deserialize;

/// The work of about a second.
const SECOND: f64 = 1e9;

/// The family `auto`.
pub struct Auto {
    families: Vec<Arc<dyn CutFamily>>,
}

#[derive(Clone, Copy, Deserialize)]
struct Options {
    effort: f64,
    first_effort: f64,
}

impl Auto {
    /// It knows the other families by their names alone, and does without any that is missing.
    pub fn among(families: Vec<Arc<dyn CutFamily>>) -> Self {
        Self { families }
    }

    /// A member that refuses its settings is an error.
    fn preset_for(&self, model: &Model, domain: &Domain, settings: &Settings) -> Result<Preset, NotApplicable> {
        let Options { effort, first_effort } = settings.read()?;
        let mut members = Vec::new();
        let left_out = Vec::from_iter(settings.word(WITHOUT).split('+').map(str::trim));
        for entry in plan::for_model(model, domain).into_iter().filter(|entry| !left_out.contains(&entry.name)) {
            if self.families.iter().any(|family| family.describe().name == entry.name) {
                let method =
                    Method::parse(entry.name, &self.families).and_then(|method| method.configured(&entry.settings));
                let method = method
                    .map_err(|cause| NotApplicable(format!("its member `{}` cannot be set up: {cause}", entry.name)))?;
                members.push(PresetMember { method, works_at_nodes: entry.works_at_nodes });
            }
        }
        Ok(Preset { members, work: effort * SECOND, first_work: (first_effort * SECOND) as u64 })
    }
}

impl CutFamily for Auto {
    fn describe(&self) -> Description {
        let effort = "the most work, in units of about a second; half of it in a tree";
        let first_effort = "in a tree: the part of it that comes before the first branch, doubled while it pays";
        let mut description = Description::new("auto", "bicut's own choice among the other families", "every model")
            .parameter(Parameter::new("effort", 10.0, Admits::Positive(1e6), effort))
            .parameter(Parameter::new("first_effort", 0.005, Admits::Reals(0.0, 1e6), first_effort).added_later())
            .parameter(Parameter::new(WITHOUT, "", Admits::Text, "members to leave out, joined by +").added_later())
            .free_factors()
            .uses_tableau()
            .loop_default("max_rounds", 100_000)
            .loop_default("min_progress", 0.0)
            .loop_default("patience", 100_000);
        description.members = plan::MEMBERS.to_vec();
        description
    }

    fn preset(&self, model: &Model, domain: &Domain, settings: &Settings) -> Option<Result<Preset, NotApplicable>> {
        Some(self.preset_for(model, domain, settings))
    }

    fn prepare(&self, model: &Model, domain: &Domain, settings: &Settings) -> Prepared {
        self.prepare_by(model, domain, settings, clock::never())
    }

    fn prepare_by(&self, model: &Model, domain: &Domain, settings: &Settings, deadline: Instant) -> Prepared {
        Ok(Box::new(InOrder::new(&self.preset_for(model, domain, settings)?, model, domain, deadline)))
    }
}
