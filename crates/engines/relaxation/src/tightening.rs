//! What the handlers share in tightening a box.

use bicut_basics::rounding::{add_down, add_up, div_up};
use bicut_model::Interval;

use crate::Layout;

/// A bound moves only if it gains this share of the width.
const MIN_SHRINK: f64 = 0.02;
/// Reduced costs do not narrow a range below this: steeper secants are ill-conditioned.
pub const MIN_WIDTH: f64 = 1e-6;

/// The reduced costs of a solved LP, and how much they may add to its bound.
pub struct ReducedCosts<'a> {
    /// The columns, with the bounds under which the LP was solved.
    pub layout: &'a Layout,
    /// An enclosure for each column.
    pub by_column: &'a [Interval],
    /// The cutoff minus the LP's bound.
    pub room: f64,
}

impl ReducedCosts<'_> {
    /// Reduced-cost tightening: the values of a column that add no more than the room.
    pub(crate) fn range(&self, column: usize) -> Interval {
        let (reduced, bounds) = (self.by_column[column], self.layout.columns[column].bounds);
        let reach = |cost: f64| div_up(self.room, cost).max(MIN_WIDTH * bounds.magnitude().min(1.0));
        if reduced.lower > 0.0 && bounds.lower.is_finite() {
            Interval::at_most(add_up(bounds.lower, reach(reduced.lower)))
        } else if reduced.upper < 0.0 && bounds.upper.is_finite() {
            Interval::at_least(add_down(bounds.upper, -reach(-reduced.upper)))
        } else {
            Interval::ALL
        }
    }
}

/// Intersects a range with `kept`, if that is worth a change. Returns whether it was.
pub fn narrow(range: &mut Interval, kept: Interval) -> bool {
    let new = range.intersect(kept);
    let is_worthwhile = !new.is_empty() && new.width() < (1.0 - MIN_SHRINK) * range.width();
    if is_worthwhile {
        *range = new;
    }
    is_worthwhile
}
