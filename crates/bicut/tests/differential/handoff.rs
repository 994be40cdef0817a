//! The models that another solver gets. They must keep the optimum.

use bicut::model::{Domain, Interval, Model, ModelBuilder, Quadratic};
use bicut::{Quantity, Run};
use bicut_basics::clock;
use bicut_cut_loop::Callback;
use bicut_relaxation::Handlers;

use crate::runs::{method, relax};

pub const BINDING: &str = "solve, binding export";
pub const CALLED_BACK: &str = "solve, a callback's cuts";

const SECONDS: f64 = 5.0;

/// As `export --binding` writes it. `None` if it has no new row.
pub fn binding(model: &Model) -> Option<Model> {
    let mut root = relax(model, "auto");
    bicut_external::keep_binding(model, &mut root, clock::after(SECONDS));
    let exported = bicut_external::with_cuts(model, &root.cuts).unwrap().model;
    (exported.rows().len() > model.rows().len()).then(|| bicut::parse_lp(&bicut::write_lp(&exported)).unwrap())
}

/// With what a callback returns at McCormick's optimum. `None` if that is nothing.
pub fn called_back(model: &Model) -> Option<Model> {
    let (domain, point) = (Domain::of(model).ok()?, relax(model, "mccormick").point?);
    let (handlers, run, deadline) = (Handlers::new(model), Run::default(), clock::after(SECONDS));
    let mut callback = Callback::new(&handlers, &domain, &method("auto"), &run, deadline);
    let cuts = callback.separate(&point, &domain, 0, deadline).unwrap();
    let mut builder = ModelBuilder::from(model);
    for (index, (_, cut)) in cuts.iter().enumerate() {
        let mut terms = Quadratic::default();
        for &(quantity, a) in &cut.terms {
            match quantity {
                Quantity::Variable(x) => terms.add_linear(a, x),
                Quantity::Product(x, y) => terms.add_product(a, x, y),
            };
        }
        builder.add_row(format!("called_back{index}"), terms, Interval::at_least(cut.rhs));
    }
    (!cuts.is_empty()).then(|| builder.build().unwrap())
}
