//! Taking in the bounds that a family has tightened.

use bicut_model::{Domain, Interval, VarId};
use bicut_relaxation::Handlers;
use bicut_separation::Cut;

/// Applies new bounds to a domain. Each becomes a cut too, and so is checked, counted and exported like one.
pub fn narrow(handlers: &Handlers<'_>, domain: &mut Domain, bounds: Vec<(VarId, Interval)>) -> Vec<Cut> {
    let mut cuts = Vec::new();
    for (id, new) in bounds.into_iter().filter(|&(id, _)| handlers.may_narrow(id)) {
        let Some(range) = domain.variables.get_mut(id.index()) else { continue };
        for sign in [1.0, -1.0] {
            let (least, old) = (new.scaled(sign).lower, range.scaled(sign));
            if least > old.lower {
                // A bound past the other one is left to the relaxation, which proves that it has no point.
                *range = Interval::new(least.min(old.upper), old.upper).scaled(sign);
                cuts.push(Cut::bound(id, sign, least));
            }
        }
    }
    for (index, &factors) in handlers.model().products().iter().enumerate() {
        let range = domain.products[index].intersect(domain.range_of(factors));
        domain.products[index] = if range.is_empty() { domain.range_of(factors) } else { range };
    }
    cuts
}
