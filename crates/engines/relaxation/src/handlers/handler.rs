//! What a structure of products provides.

use std::collections::BTreeSet;

use bicut_model::{Domain, Interval, Point, ProductId};

use crate::{Dimension, Layout, LinearRow, Needs, PairColumns, ReducedCosts};

/// The products of one structure, with their factors. By default it has nothing to add.
pub trait Handler: Sync {
    /// Gives its products other columns than the plain ones.
    fn choose_columns(&self, _needs: Needs, _columns: &mut [PairColumns]) {}

    /// The products whose factors must keep their declared bounds, since only the product's own range is narrowed.
    fn untied_products(&self) -> Vec<ProductId> {
        Vec::new()
    }

    /// Its rows in the McCormick relaxation.
    fn mccormick_rows(&self, _layout: &Layout, _domain: &Domain) -> Vec<LinearRow> {
        Vec::new()
    }

    /// Sets the bounds of its columns to those that hold in a domain.
    fn bound_columns(&self, _layout: &Layout, _domain: &Domain, _bounds: &mut [Interval]) {}

    /// The envelopes on a domain of the products that a point violates by more than `tolerance`, as a share of their size.
    fn envelopes(&self, _layout: &Layout, _domain: &Domain, _point: &Point, _tolerance: f64) -> Vec<LinearRow> {
        Vec::new()
    }

    /// The envelopes on a domain that change with one of its ranges.
    fn envelopes_along(&self, _layout: &Layout, _domain: &Domain, _dimension: Dimension) -> Vec<LinearRow> {
        Vec::new()
    }

    /// The tangents that a point violates. They go beyond McCormick's relaxation, so a caller may want
    /// only those that stand in for missing bounds.
    fn tangents(
        &self,
        _layout: &Layout,
        _domain: &Domain,
        _point: &Point,
        _tolerance: f64,
        _only_unbounded: bool,
    ) -> Vec<LinearRow> {
        Vec::new()
    }

    /// Whether the relaxation may be unbounded without tangents. None are wanted on the `loose` squares.
    fn needs_tangents(&self, _domain: &Domain, _loose: &BTreeSet<ProductId>) -> bool {
        false
    }

    /// Those tangents, at some distance from the origin, for a relaxation that has no optimum to take them at.
    fn far_tangents(
        &self,
        _layout: &Layout,
        _domain: &Domain,
        _loose: &BTreeSet<ProductId>,
        _distance: f64,
    ) -> Vec<LinearRow> {
        Vec::new()
    }

    /// The ranges whose branching tightens the envelopes.
    fn dimensions(&self) -> Vec<Dimension> {
        Vec::new()
    }

    /// Each of those ranges, with the violation at a point that branching on it would reduce.
    fn violations(&self, _point: &Point) -> Vec<(Dimension, f64)> {
        Vec::new()
    }

    /// Removes values at which the reduced costs pass their room. Returns whether the domain changed.
    fn tighten_by_reduced_costs(&self, _costs: &ReducedCosts<'_>, _domain: &mut Domain) -> bool {
        false
    }

    /// Removes values that are no better than others that stay. Returns whether the domain changed.
    fn tighten_by_dominance(&self, _domain: &mut Domain) -> bool {
        false
    }

    /// Gives the factors values that make the products of a relaxation's point, where no row can tell.
    fn repair(&self, _point: &Point, _values: &mut [f64]) {}

    /// Whether [`repair`](Self::repair) makes a solution of every point of the relaxation.
    fn repairs_every_point(&self) -> bool {
        false
    }
}
