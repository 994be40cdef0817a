//! Fewer and simpler cuts with the same bound.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Instant;

use bicut_cut_loop::Relaxation;
use bicut_lp::linearised;
use bicut_model::{Domain, Model};
use bicut_separation::Cut;

use crate::bounds::{as_cuts, take_bounds};

/// Makes each cut of a relaxation linear in the variables and their products, and keeps the bound.
pub fn make_linear(model: &Model, relaxation: &mut Relaxation, deadline: Instant) {
    if !relaxation.cuts.iter().all(|found| found.cut.is_linear()) {
        weigh(model, relaxation, deadline);
    }
}

/// Solves the relaxation again for its multipliers, which make its cuts linear and show the binding ones.
fn weigh(model: &Model, relaxation: &mut Relaxation, deadline: Instant) {
    let (Some(point), Some(mut domain)) = (&relaxation.point, relaxation.domain.clone()) else { return };
    take_bounds(model, &mut domain, &relaxation.cuts);
    let cuts: Vec<&Cut> = relaxation.cuts.iter().map(|found| &*found.cut).collect();
    let (weighed, mut binding) = (linearised(model, &domain, &cuts, point, deadline), Vec::new());
    for ((linear, is_binding), found) in weighed.into_iter().zip(&mut relaxation.cuts) {
        found.cut = Arc::new(linear);
        binding.extend(is_binding.then(|| found.cut.clone()));
    }
    relaxation.binding = Some(binding);
}

/// Keeps the cuts that are bounds of a variable, and in linear form those others that the bound rests on. Without a bound, all stay.
pub fn keep_binding(model: &Model, relaxation: &mut Relaxation, deadline: Instant) {
    if relaxation.binding.is_none() {
        weigh(model, relaxation, deadline);
    }
    let (Some(binding), Some(_), Ok(mut domain)) = (&relaxation.binding, relaxation.bound(), Domain::any(model)) else {
        return make_linear(model, relaxation, deadline);
    };
    // With more rows, a reader's propagation may find looser bounds where the model itself needed LPs.
    let derived = relaxation.domain.iter().filter(|_| !binding.is_empty()).flat_map(|root| as_cuts(&domain, root));
    relaxation.cuts.extend(Vec::from_iter(derived));
    let (bounds, _) = take_bounds(model, &mut domain, &relaxation.cuts);
    let kept: HashSet<_> = bounds.into_iter().map(|found| &found.cut).chain(binding).map(Arc::as_ptr).collect();
    relaxation.cuts.retain(|found| kept.contains(&Arc::as_ptr(&found.cut)));
}
