//! Reductions that remove solutions, but keep an optimal one.

use bicut_basics::decimal::enclosure;
use bicut_model::Interval;

use crate::draft::Draft;
use crate::sum::{Sum, Term};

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
