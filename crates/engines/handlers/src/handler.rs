//! What a structure of products provides.

use bicut_model::{Domain, Interval, Point};
use bicut_program::{Layout, LinearRow};

use crate::{Dimension, ReducedCosts};

/// The products of one structure, with their factors.
pub trait Handler {
    /// Their rows in the McCormick relaxation.
    fn mccormick_rows(&self, layout: &Layout, domain: &Domain) -> Vec<LinearRow>;

    /// Sets the bounds of their columns to those that hold in a domain.
    fn bound_columns(&self, layout: &Layout, domain: &Domain, bounds: &mut [Interval]);

    /// The envelopes on a domain of the products that a point violates by more than `tolerance`, as a share of their size.
    fn envelopes(&self, layout: &Layout, domain: &Domain, point: &Point, tolerance: f64) -> Vec<LinearRow>;

    /// The envelopes on a domain that change with one of its ranges.
    fn envelopes_along(&self, layout: &Layout, domain: &Domain, dimension: Dimension) -> Vec<LinearRow>;

    /// The ranges whose branching tightens the envelopes.
    fn dimensions(&self) -> Vec<Dimension>;

    /// Each of those ranges, with the violation at a point that branching on it would reduce.
    fn violations(&self, point: &Point) -> Vec<(Dimension, f64)>;

    /// Removes values at which the reduced costs pass their room. Returns whether the domain changed.
    fn tighten_by_reduced_costs(&self, costs: &ReducedCosts<'_>, domain: &mut Domain) -> bool;

    /// Removes values that are no better than others that stay. Returns whether the domain changed.
    fn tighten_by_dominance(&self, _domain: &mut Domain) -> bool {
        false
    }

    /// Gives the factors values that make the products of a relaxation's point, where no row can tell.
    fn repair(&self, _point: &Point, _values: &mut [f64]) {}
}
