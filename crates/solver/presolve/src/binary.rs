//! Reductions that rest on a variable being zero or one (Savelsbergh, Preprocessing and probing techniques for mixed
//! integer programming problems).

use std::collections::BTreeMap;

use bicut_basics::clock;
use bicut_basics::decimal::{self, enclosure};
use bicut_basics::rounding::{add_down, add_up};
use bicut_model::{Domain, Interval, Propagator, VarId};

use crate::draft::Draft;
use crate::sum::{Sum, Term};

/// One probe visits at most this many rows and products, and all probes copy at most this many bounds.
const VISITS: usize = 300;
const MAX_COPIED_BOUNDS: usize = 20_000_000;
/// A coefficient is changed only if it shrinks by this share.
const MIN_SHRINK: f64 = 1e-3;
/// It does not shrink below this share of itself or of one. The row is then all but redundant, and a rest that its
/// tolerance had hidden would become the whole row.
const MIN_REST: f64 = 1e-4;

/// Sets each binary to either value and propagates. What holds in both cases holds always. And the product of the
/// binary z with an x that either case fixes at zero is zero, or x. `None` if neither case has a point, or the deadline passes.
pub fn probe(draft: &mut Draft) -> Option<()> {
    let model = draft.model()?;
    let (mut domain, mut propagator) = (Domain::any(&model).ok()?, Propagator::new(&model));
    let mut partners = vec![Vec::new(); draft.variables.len()];
    for (x, y) in model.products() {
        partners[x.index()].push(y.index());
        partners[y.index()].push(x.index());
    }
    let most_probes = MAX_COPIED_BOUNDS / (1 + domain.variables.len() + domain.products.len());
    let binaries = draft.open_variables().into_iter().filter(|&z| draft.is_binary(z));
    let mut replacements = BTreeMap::new();
    for z in binaries.take(if model.rows().is_empty() { 0 } else { most_probes }) {
        if clock::has_passed(draft.deadline) {
            return None;
        }
        if domain.variables[z] != Interval::UNIT {
            continue;
        }
        let cases = [0.0, 1.0].map(|value| {
            let mut case = domain.clone();
            case.variables[z] = Interval::point(value);
            propagator.tighten_from(&mut case, VarId::new(z), VISITS).then_some(case)
        });
        let [Some(off), Some(on)] = cases else {
            domain = cases.into_iter().flatten().next()?;
            continue;
        };
        for (bounds, (off, on)) in domain.variables.iter_mut().zip(off.variables.iter().zip(&on.variables)) {
            *bounds = off.hull(*on);
        }
        for &x in partners[z].iter().filter(|&&x| x != z) {
            if on.variables[x] == Interval::point(0.0) {
                replacements.insert(Term::of(Some(x), Some(z)), None);
            } else if off.variables[x] == Interval::point(0.0) {
                replacements.insert(Term::of(Some(x), Some(z)), Some(Term::Linear(x)));
            }
        }
    }
    draft.take_bounds(&domain);
    // A row with the product may be the very reason for the replacement, so only the objective gets it.
    draft.changes += replace(&mut draft.cost, |term| replacements.get(&term).copied());
    Some(())
}

/// z² = z.
pub fn replace_squares(draft: &mut Draft) {
    let is_binary: Vec<bool> = (0..draft.variables.len()).map(|z| draft.is_binary(z)).collect();
    let linear = |term| {
        matches!(term, Term::Product(z, same) if z == same && is_binary[z]).then(|| term.factors()[0].map(Term::Linear))
    };
    for sum in draft.rows.iter_mut().map(|row| &mut row.sum).chain([&mut draft.cost]) {
        draft.changes += replace(sum, linear);
    }
}

/// Replaces some terms by another or by nothing, where that is exact, and counts them.
fn replace(sum: &mut Sum, replacement: impl Fn(Term) -> Option<Option<Term>>) -> usize {
    let mut count = 0;
    for (old, a) in Vec::from_iter(sum.terms()) {
        if let Some(new) = replacement(old)
            && new.is_none_or(|new| sum.add(new, a).is_some())
        {
            sum.set(old, 0.0);
            count += 1;
        }
    }
    count
}

/// Where one value of a binary switches an inequality off with room to spare, takes that room out of its coefficient.
pub fn tighten_coefficients(draft: &mut Draft) {
    for index in 0..draft.rows.len() {
        let bounds = draft.rows[index].bounds;
        if bounds.lower.is_finite() != bounds.upper.is_finite() {
            tighten_inequality(draft, index, if bounds.lower.is_finite() { 1.0 } else { -1.0 });
        }
    }
}

/// On the form a z + rest ≥ rhs, in which the rest is at least `least`. For a > 0 the coefficient becomes rhs − least.
/// For a < 0 it becomes a − rhs + least, and the side becomes `least`. The largest coefficients go first, and the rest is added up without them: a big M
/// that was added and taken away again would leave its rounding error behind.
fn tighten_inequality(draft: &mut Draft, index: usize, sign: f64) {
    let is_switch = |term: Term| matches!(term, Term::Linear(z) if draft.is_binary(z));
    let (mut switches, others): (Vec<_>, Vec<_>) =
        draft.rows[index].sum.terms().partition(|&(term, _)| is_switch(term));
    switches.sort_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    let mut least_before = vec![draft.activity(others.into_iter()).scaled(sign).lower];
    for (position, (_, a)) in switches.iter().enumerate() {
        least_before.push(add_down(least_before[position], least_of_switch(sign * a)));
    }
    let row = &mut draft.rows[index];
    let (mut rhs, mut least_after) = (row.bounds.scaled(sign).lower, 0.0);
    for (&(term, a), &least_before) in switches.iter().zip(&least_before).rev() {
        // Each new number is taken for a decimal from now on, so it is moved to where that relaxes the row.
        let (old, least) = (sign * a, enclosure(add_down(least_before, least_after)).lower);
        let (new, new_rhs) = match old > 0.0 {
            true => (enclosure(add_up(enclosure(rhs).upper, -least)).upper, rhs),
            false => (enclosure(add_up(difference(old, rhs), enclosure(least).upper)).upper, least),
        };
        let least_size = MIN_REST * old.abs().min(1.0);
        if !(new * old > 0.0 && (least_size..(1.0 - MIN_SHRINK) * old.abs()).contains(&new.abs())) {
            break;
        }
        row.sum.set(term, sign * new);
        rhs = new_rhs;
        row.bounds = Interval::at_least(rhs).scaled(sign);
        least_after = add_down(least_after, least_of_switch(new));
        draft.changes += 1;
    }
}

fn least_of_switch(coefficient: f64) -> f64 {
    enclosure(coefficient).lower.min(0.0)
}

/// At least a − b in the file's decimals. If both are a big M, their own enclosures are far wider than the result's.
fn difference(a: f64, b: f64) -> f64 {
    decimal::exact_sum(a, -b)
        .map_or_else(|| add_up(enclosure(a).upper, -enclosure(b).lower), |sum| enclosure(sum).upper)
}
