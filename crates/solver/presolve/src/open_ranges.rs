//! Bounds for variables that have none, but that no optimum needs to be large (Achterberg, Bixby, Gu, Rothberg and Weninger,
//! Presolve reductions in mixed integer programming, section 4.4). With them, a node's LP has a certificate.

use std::collections::BTreeSet;

use bicut_basics::decimal::{blurred, enclosure};
use bicut_basics::rounding::{add_down, add_up};
use bicut_model::Interval;

use crate::draft::Draft;
use crate::sum::{Sum, Term};

/// A wider range would spoil the units of the LP.
const MAX_NEW_BOUND: f64 = 1e9;

/// A variable that the objective does not draw towards an open end need go no further that way than where it meets its rows
/// whatever the others are.
pub fn close_open_ranges(draft: &mut Draft) {
    // By variable: the values below and above which it is not needed.
    let mut needed = vec![Interval::new(f64::INFINITY, f64::NEG_INFINITY); draft.variables.len()];
    for row in &draft.rows {
        let mut seen = BTreeSet::new();
        for (term, _) in row.sum.terms() {
            for x in term.variables().filter(|&x| !seen.insert(x) || subject(draft, term) != Some(x)) {
                needed[x] = Interval::ALL;
            }
        }
        for (sign, side) in [(1.0, row.bounds.lower), (-1.0, -row.bounds.upper)] {
            if side.is_finite() {
                note_needs(draft, &row.sum, sign, side, &mut needed);
            }
        }
    }
    for (term, _) in draft.cost.terms().filter(|(term, _)| matches!(term, Term::Product(..))) {
        term.variables().for_each(|x| needed[x] = Interval::ALL);
    }
    for x in draft.open_variables() {
        let (cost, bounds) = (draft.cost.get(Term::Linear(x)), &mut draft.variables[x].bounds);
        // Whole numbers serve an integer too, and are exact.
        let upper = needed[x].upper.max(bounds.lower).ceil();
        if cost >= 0.0 && bounds.upper.is_infinite() && upper.abs() < MAX_NEW_BOUND {
            bounds.upper = upper;
            draft.changes += 1;
        }
        let lower = needed[x].lower.min(bounds.upper).floor();
        if cost <= 0.0 && bounds.lower.is_infinite() && lower.abs() < MAX_NEW_BOUND {
            bounds.lower = lower;
            draft.changes += 1;
        }
    }
}

/// The variable of a linear term, or of one that a binary switches. When that is off, the variable does not matter.
fn subject(draft: &Draft, term: Term) -> Option<usize> {
    match term {
        Term::Linear(x) => Some(x),
        Term::Product(z, x) | Term::Product(x, z) if draft.is_binary(z) && !draft.is_binary(x) => Some(x),
        _ => None,
    }
}

/// For `sign · sum ≥ side`.
fn note_needs(draft: &Draft, sum: &Sum, sign: f64, side: f64, needed: &mut [Interval]) {
    let least = |(term, a): (Term, f64)| draft.range(term).times(enclosure(sign * a)).lower;
    let open_terms = sum.terms().map(least).filter(|least| least.is_infinite()).count();
    let total = sum.terms().map(least).filter(|least| least.is_finite()).fold(0.0, add_down);
    for (term, a) in sum.terms() {
        let Some(x) = subject(draft, term) else { continue };
        let others = match (least((term, a)), open_terms) {
            (own, 0) => add_down(total, -own),
            (f64::NEG_INFINITY, 1) => total,
            _ => f64::NEG_INFINITY,
        };
        let enough = blurred(Interval::point(add_up(enclosure(side).upper, -others)).divided(sign * a));
        match sign * a > 0.0 {
            true => needed[x].upper = needed[x].upper.max(enough.upper),
            false => needed[x].lower = needed[x].lower.min(enough.lower),
        }
    }
}
