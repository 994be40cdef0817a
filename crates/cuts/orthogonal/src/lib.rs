//! The orthogonal relaxation of a bilinear covering row: (33) and (36) of Tawarmalani, Richard and
//! Chung, Strong valid inequalities for orthogonal disjunctions and polynomial covering sets.

mod inequality;
mod planes;

use bicut_basics::parameters::{Admits, Parameter, Settings};
use bicut_model::{Domain, Form, Model, SeparableRow};
use bicut_separation::{Context, Cut, CutFamily, Description, NotApplicable, Separator};
pub use inequality::cuts;
use planes::Planes;
use serde::Deserialize;

/// The family `orthogonal`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Orthogonal;

/// The values of the family's parameters.
#[derive(Clone, Copy, Debug, Deserialize)]
struct Options {
    upper_bounds: bool,
    orthogonal_form: CutForm,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum CutForm {
    Cones,
    Planes,
}

impl CutFamily for Orthogonal {
    fn describe(&self) -> Description {
        Description::new(
            "orthogonal",
            "(33) and (36) in Tawarmalani, Richard and Chung, Strong valid inequalities for orthogonal disjunctions and polynomial covering sets",
            "rows with a product that helps them, which the lower corner of the box misses; upper bounds may be absent",
        )
        .parameter(Parameter::new("upper_bounds", true, Admits::Flag, "relaxation (36) on the box, or the hull (33), which ignores upper bounds"))
        .parameter(Parameter::new(
            "orthogonal_form",
            "cones",
            Admits::Words(&["cones", "planes"]),
            "the whole convex inequality at once, or one tangent plane a round",
        ))
        .unbounded_factors()
        .until_closed()
    }

    fn prepare(
        &self,
        model: &Model,
        domain: &Domain,
        settings: &Settings,
    ) -> Result<Box<dyn Separator>, NotApplicable> {
        let options: Options = settings.read()?;
        let (mut rows, mut whole) = (SeparableRow::all(model, domain, Form::Open), Vec::new());
        rows.retain(|row| {
            let before = whole.len();
            whole.extend(cuts(row, options.upper_bounds));
            whole.len() > before
        });
        if whole.is_empty() {
            return Err(NotApplicable("no row with a product is a covering row".to_owned()));
        }
        let planes = match options.orthogonal_form {
            CutForm::Planes => whole.drain(..).map(Planes::new).collect(),
            CutForm::Cones => Vec::new(),
        };
        Ok(Box::new(OrthogonalSeparator { rows: SeparableRow::count_rows(&rows), whole, planes }))
    }
}

struct OrthogonalSeparator {
    rows: usize,
    whole: Vec<Cut>,
    planes: Vec<Planes>,
}

impl Separator for OrthogonalSeparator {
    fn separate(&mut self, context: &mut Context<'_>) -> Vec<Cut> {
        self.whole.drain(..).chain(self.planes.iter_mut().filter_map(|planes| planes.separate(context.point))).collect()
    }

    fn row_count(&self) -> Option<usize> {
        Some(self.rows)
    }
}
