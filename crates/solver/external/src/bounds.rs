//! Cuts on one variable are its bounds. Only as such do they tighten McCormick's inequalities.

use bicut_model::{Axis, Domain, Interval, MAX_MAGNITUDE, Model, Support, VarId};
use bicut_relaxation::Handlers;
use bicut_separation::{Cut, FoundCut, Piece, Term};

/// The cuts that narrow one box to another.
pub fn as_cuts(first: &Domain, last: &Domain) -> Vec<FoundCut> {
    let mut cuts = Vec::new();
    for (index, (first, last)) in first.variables.iter().zip(&last.variables).enumerate() {
        for sign in [1.0, -1.0] {
            let least = last.scaled(sign).lower;
            if least > first.scaled(sign).lower && least.abs() < MAX_MAGNITUDE {
                let term = Term::new(Support::single(Axis::plain(VarId::new(index))), [Piece::ZERO.x(sign)]);
                cuts.push(FoundCut::new("mccormick", Cut::new(vec![term], least)));
            }
        }
    }
    cuts
}

/// Narrows a box by those cuts. Returns them, and the others.
pub fn take_bounds<'c>(
    model: &Model,
    domain: &mut Domain,
    cuts: &'c [FoundCut],
) -> (Vec<&'c FoundCut>, Vec<&'c FoundCut>) {
    let handlers = Handlers::new(model);
    let parts = cuts.iter().partition(|found| narrow(&handlers, domain, &found.cut).is_some());
    domain.products = model.products().iter().map(|&factors| domain.range_of(factors)).collect();
    parts
}

/// `None` unless the cut is x ≥ rhs or −x ≥ rhs, and leaves x a value.
fn narrow(handlers: &Handlers<'_>, domain: &mut Domain, cut: &Cut) -> Option<()> {
    let [term] = &cut.terms[..] else { return None };
    let axis = term.support.x;
    let sign = [1.0, -1.0].into_iter().find(|&sign| term.pieces == [Piece::ZERO.x(sign)])?;
    let range = &mut domain.variables[axis.variable.index()];
    let narrowed = range.intersect(Interval::at_least(cut.rhs).scaled(sign));
    let is_bound = axis.origin == 0.0 && axis.span == 1.0 && handlers.may_narrow(axis.variable) && !narrowed.is_empty();
    is_bound.then(|| *range = narrowed)
}
