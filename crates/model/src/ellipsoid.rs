//! Bounds from a row that is strictly convex in its unbounded factors. Term by term, as propagation
//! sees it, such a row bounds nothing: x² − 2x ≤ 3 is the smallest example.

use std::collections::BTreeSet;

use bicut_basics::decimal::enclosure;
use bicut_basics::rounding::{add_up, div_up, mul_up};

use crate::trace::{Cause, Trace};
use crate::{Expression, Interval, Model, RowId, VarId};

/// The work for a row grows with the fourth power of its unbounded factors.
const MAX_FACTORS: usize = 30;

/// A symmetric M such that [x; 1]ᵀ M [x; 1] ≤ 0 at each feasible point, for some entries in the intervals.
type Matrix = Vec<Vec<Interval>>;

/// Narrows the bounds of unbounded factors, and says whether it did.
pub fn bound_variables(model: &Model, bounds: &mut [Interval], mut trace: Option<&mut Trace>) -> bool {
    let mut changed = false;
    for (index, row) in model.rows().iter().enumerate() {
        let factors =
            row.expression.products.iter().flat_map(|(id, _)| <[VarId; 2]>::from(model.products()[id.index()]));
        let open = Vec::from_iter(factors.filter(|id| !bounds[id.index()].is_bounded()).collect::<BTreeSet<_>>());
        for (sign, rhs) in row.sides().filter(|_| open.len() <= MAX_FACTORS) {
            let matrix = matrix(model, &row.expression, (sign, rhs), &open, bounds);
            for (id, range) in open.iter().enumerate().map_while(|(kept, id)| Some((id, extent(matrix.clone(), kept)?)))
            {
                if let Some(trace) = &mut trace {
                    trace.note(id.index(), [bounds[id.index()], range], Cause::Ellipsoid(RowId::new(index), sign));
                }
                bounds[id.index()] = bounds[id.index()].intersect(range);
                changed = true;
            }
        }
    }
    changed
}

/// The form rhs − sign · expression. Every variable outside `open` is a part of a coefficient.
fn matrix(
    model: &Model,
    expression: &Expression,
    (sign, rhs): (f64, f64),
    open: &[VarId],
    bounds: &[Interval],
) -> Matrix {
    let one = (open.len(), Interval::point(1.0));
    let place = |id: VarId| open.binary_search(&id).map_or((one.0, bounds[id.index()]), |position| (position, one.1));
    let linear = expression.linear.iter().map(|&(id, a)| (place(id), one, -sign * a));
    let products = expression.products.iter().map(|&(id, a)| {
        let (x, y) = model.products()[id.index()];
        (place(x), place(y), -sign * a)
    });
    let mut matrix = vec![vec![Interval::point(0.0); open.len() + 1]; open.len() + 1];
    for ((i, first), (k, second), a) in linear.chain(products).chain([(one, one, rhs)]) {
        let half = first.times(second).times(enclosure(a)).scaled(0.5);
        matrix[i][k] = matrix[i][k].plus(half);
        matrix[k][i] = matrix[k][i].plus(half);
    }
    matrix
}

/// The range of one variable, after all others are minimised away by completing their squares.
fn extent(mut matrix: Matrix, kept: usize) -> Option<Interval> {
    let last = matrix.len() - 1;
    let positive = |entry: Interval| Some(entry).filter(|entry| entry.lower > 0.0 && entry.is_bounded());
    for gone in (0..last).filter(|&gone| gone != kept) {
        let (pivot, own) = (positive(matrix[gone][gone])?, matrix[gone].clone());
        for (row, entry) in matrix.iter_mut().zip(&own) {
            let factor = entry.divided(-pivot.lower).hull(entry.divided(-pivot.upper));
            row.iter_mut().zip(&own).for_each(|(target, other)| *target = target.plus(factor.times(*other)));
        }
    }
    // a x² + 2 b x + c ≤ 0 puts x between the roots (−b ± √(b² − a c)) / a.
    let (a, b, c) = (positive(matrix[kept][kept])?.lower, matrix[kept][last], matrix[last][last].lower);
    let root = add_up(mul_up(b.magnitude(), b.magnitude()), mul_up(a, -c)).max(0.0).sqrt().next_up();
    Some(Interval::new(-div_up(add_up(b.upper, root), a), div_up(add_up(-b.lower, root), a)))
        .filter(|range| range.is_bounded())
}
