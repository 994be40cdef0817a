//! Reductions that remove solutions, but keep an optimal one.

use bicut_basics::decimal::{blurred, enclosure};
use bicut_basics::rounding::{add_down, add_up};
use bicut_model::Interval;

use crate::draft::Draft;
use crate::sum::{Sum, Term};

/// A wider range would spoil the units of the LP.
const MAX_NEW_BOUND: f64 = 1e9;

/// For each variable of a sum, an interval that holds the sum's derivative in it all over the box.
fn derivatives(draft: &Draft, sum: &Sum) -> std::collections::BTreeMap<usize, Interval> {
    let mut derivatives = std::collections::BTreeMap::new();
    for (term, a) in sum.terms() {
        let [first, second] = term.factors();
        for (x, other) in [(first, second), (second, first)] {
            if let Some(x) = x {
                let derivative = derivatives.entry(x).or_insert(Interval::point(0.0));
                *derivative = derivative.plus(draft.range(Term::of(other, None)).times(enclosure(a)));
            }
        }
    }
    derivatives
}

/// A variable goes to a bound if neither a row nor the objective ever minds a move that way.
pub fn fix_unlocked_variables(draft: &mut Draft) {
    // By variable: whether something minds a move down, and a move up.
    let mut locks = vec![[false; 2]; draft.variables.len()];
    let rows = draft.rows.iter().map(|row| (&row.sum, row.bounds));
    for (sum, bounds) in rows.chain([(&draft.cost, Interval::at_most(0.0))]) {
        for (x, derivative) in derivatives(draft, sum) {
            let (rises, falls) = (derivative.upper > 0.0, derivative.lower < 0.0);
            let (has_floor, has_ceiling) = (bounds.lower.is_finite(), bounds.upper.is_finite());
            locks[x][0] |= (rises && has_floor) || (falls && has_ceiling);
            locks[x][1] |= (rises && has_ceiling) || (falls && has_floor);
        }
    }
    for x in draft.open_variables() {
        let variable = &mut draft.variables[x];
        let Interval { lower, upper } = variable.bounds;
        let is_allowed = |end: f64| end.is_finite() && (!variable.integer || end.fract() == 0.0);
        let free_end = [lower, upper].into_iter().zip(locks[x]).find(|&(end, is_locked)| !is_locked && is_allowed(end));
        if let Some((end, _)) = free_end.filter(|_| lower < upper) {
            variable.bounds = Interval::point(end);
            draft.changes += 1;
        }
    }
}

/// A variable that the objective does not draw towards an open end need go no further that way than where it meets its rows
/// whatever the others are (Achterberg, Bixby, Gu, Rothberg and Weninger, Presolve reductions in mixed integer
/// programming, section 4.4). With that bound, a node's LP has a certificate.
pub fn close_open_ranges(draft: &mut Draft) {
    // By variable: the values below and above which it is not needed.
    let mut needed = vec![Interval::new(f64::INFINITY, f64::NEG_INFINITY); draft.variables.len()];
    for row in &draft.rows {
        for (sign, side) in
            [(1.0, row.bounds.lower), (-1.0, -row.bounds.upper)].into_iter().filter(|side| side.1.is_finite())
        {
            let least = |(term, a): (Term, f64)| draft.range(term).times(enclosure(sign * a)).lower;
            let open_terms = row.sum.terms().map(least).filter(|least| least.is_infinite()).count();
            let total = row.sum.terms().map(least).filter(|least| least.is_finite()).fold(0.0, add_down);
            for (term, a) in row.sum.terms() {
                let Term::Linear(x) = term else { continue };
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
    }
    let terms = draft.rows.iter().map(|row| &row.sum).chain([&draft.cost]).flat_map(Sum::terms);
    for x in terms.filter(|(term, _)| matches!(term, Term::Product(..))).flat_map(|(term, _)| term.variables()) {
        needed[x] = Interval::ALL;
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

/// A factor in [0, 1] that is in no row, and in which the objective is concave, has an optimal value at a bound
/// (Hansen, Jaumard, Ruiz and Xiong, Global minimization of indefinite quadratic functions subject to box constraints).
pub fn make_concave_variables_binary(draft: &mut Draft) {
    let rows_of = draft.occurrences();
    for x in draft.open_variables() {
        let variable = &mut draft.variables[x];
        let is_concave = rows_of[x].is_empty() && draft.cost.get(Term::Product(x, x)) <= 0.0;
        if is_concave && !variable.integer && variable.bounds == Interval::UNIT {
            variable.integer = true;
            draft.changes += 1;
        }
    }
}
