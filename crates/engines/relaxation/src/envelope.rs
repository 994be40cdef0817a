//! McCormick's inequalities (Computability of global solutions to factorable nonconvex programs).

use bicut_model::{Domain, Interval, VarId};

use crate::{Affine, Layout, LinearRow};

/// The envelope of `column = x · y` on a box: (x − a)(y − b) has a known sign for each corner (a, b).
/// An inequality that only repeats a bound of the column is left out.
pub fn envelope(layout: &Layout, domain: &Domain, column: usize, (x, y): (VarId, VarId)) -> Vec<LinearRow> {
    let (first, second) = (domain.variables[x.index()], domain.variables[y.index()]);
    let (above, below) = (Interval::at_least(0.0), Interval::at_most(0.0));
    // Beside a fixed factor any number serves as an end of the other, and a free one has no end of its own.
    let with_ends = |range: Interval, other: Interval| match range == Interval::ALL && other.lower == other.upper {
        true => Interval::point(0.0),
        false => range,
    };
    let (first, second) = (with_ends(first, second), with_ends(second, first));
    let corners = [
        (first.lower, second.lower, above),
        (first.upper, second.upper, above),
        (first.lower, second.upper, below),
        (first.upper, second.lower, below),
    ];
    let distinct = if x == y { &corners[..3] } else { &corners[..] };
    let bounds = layout.columns[column].bounds;
    let mut rows = Vec::new();
    for &(a, b, sign) in distinct.iter().filter(|(a, b, _)| a.is_finite() && b.is_finite()) {
        let mut sum = Affine::exact();
        sum.add(column, 1.0);
        if x == y && a == b {
            // One exact coefficient has no error, even on an unbounded column.
            layout.add_variable(&mut sum, x, -2.0 * a);
        } else {
            layout.add_variable(&mut sum, x, -b);
            layout.add_variable(&mut sum, y, -a);
        }
        sum.add_constant(a * b);
        let row = sum.within(sign, &layout.columns);
        let repeats_bound = row.entries == [(column, 1.0)] && bounds.intersect(row.bounds) == bounds;
        if !repeats_bound {
            rows.push(row);
        }
    }
    rows
}
