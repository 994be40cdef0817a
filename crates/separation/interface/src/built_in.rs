//! The mark by which a result tells bicut's own cuts from those that nothing has checked.

use std::sync::Arc;
use std::time::Instant;

use bicut_basics::parameters::Settings;
use bicut_model::{Domain, Model};

use crate::{CutFamily, Description, NotApplicable, Prepared, Preset};

/// Marks a family as one of bicut's own.
pub fn built_in(family: impl CutFamily + 'static) -> Arc<dyn CutFamily> {
    Arc::new(BuiltIn(family))
}

struct BuiltIn<F>(F);

impl<F: CutFamily> CutFamily for BuiltIn<F> {
    fn describe(&self) -> Description {
        Description { is_built_in: true, ..self.0.describe() }
    }

    fn prepare(&self, model: &Model, domain: &Domain, settings: &Settings) -> Prepared {
        self.0.prepare(model, domain, settings)
    }

    fn prepare_by(&self, model: &Model, domain: &Domain, settings: &Settings, deadline: Instant) -> Prepared {
        self.0.prepare_by(model, domain, settings, deadline)
    }

    fn preset(&self, model: &Model, domain: &Domain, settings: &Settings) -> Option<Result<Preset, NotApplicable>> {
        self.0.preset(model, domain, settings)
    }

    fn siblings(&self) -> Vec<Arc<dyn CutFamily>> {
        self.0.siblings()
    }
}
