//! Products of any two variables, in the unit coordinates of a box.

use std::collections::BTreeSet;

use bicut_basics::parameters::{Admits, Parameter};
use bicut_model::{Axis, Domain, Model, Point, ProductId, Support, VarId};

use crate::Context;

/// On a range below this share of its size, the unit coordinate of a product is mostly rounding error.
const MIN_RELATIVE_WIDTH: f64 = 1e-5;
/// A product that differs from that of its factors by less than this share does so by the solver's noise.
const MIN_RESIDUAL: f64 = 1e-9;

/// The variables that have a range of their own, and the products among them.
pub struct UnitBox {
    axes: Vec<Option<Axis>>,
    products: Vec<(VarId, VarId)>,
}

impl UnitBox {
    /// Leaves out the variables that are unbounded, or as good as fixed.
    pub fn new(model: &Model, domain: &Domain) -> Self {
        let axes = domain.variables.iter().enumerate().map(|(index, bounds)| {
            let has_range = bounds.is_bounded() && bounds.width() > MIN_RELATIVE_WIDTH * bounds.magnitude();
            has_range.then(|| Axis::new(model, domain, VarId::new(index)))
        });
        Self { axes: axes.collect(), products: model.products().to_vec() }
    }

    /// The axis of a variable, unless it was left out.
    pub fn axis(&self, variable: VarId) -> Option<Axis> {
        self.axes[variable.index()]
    }

    /// The unit coordinate of each variable at a point; zero if it was left out.
    pub fn coordinates(&self, point: &Point) -> Vec<f64> {
        let coordinate = |axis| Support::single(axis).coordinates(point)[0];
        self.axes.iter().map(|axis| axis.map_or(0.0, coordinate)).collect()
    }

    /// The support whose `xy` is the product of two coordinates. A binary is its own square.
    pub fn support(&self, x: Axis, y: Axis) -> Support {
        if x.variable == y.variable && x.binary {
            return Support::single(x);
        }
        let position = self.products.binary_search(&(x.variable.min(y.variable), x.variable.max(y.variable)));
        Support::product(x, y, position.map_or(ProductId::NEW, ProductId::new))
    }

    /// The model's products that have both axes.
    pub fn pairs(&self) -> impl Iterator<Item = [Axis; 2]> {
        self.products.iter().filter_map(|&(x, y)| Some([self.axis(x)?, self.axis(y)?]))
    }

    /// For each variable x, the y with which a point's product is not x · y, and the difference.
    pub fn residuals(&self, point: &Point) -> Vec<Vec<(VarId, f64)>> {
        let new = point.new_products.keys().filter_map(|&(x, y)| Some([self.axis(x)?, self.axis(y)?]));
        let others = self.pairs().chain(new).filter(|[x, y]| !(x.binary && x.variable == y.variable));
        let binaries = self.axes.iter().flatten().filter(|axis| axis.binary).map(|&axis| [axis; 2]);
        let mut residuals = vec![Vec::new(); self.axes.len()];
        for [x, y] in others.chain(binaries) {
            let [u, v, product] = self.support(x, y).coordinates(point);
            let is_square = x.variable == y.variable;
            let residual = product - u * if is_square { u } else { v };
            if residual.abs() > (MIN_RESIDUAL * product.abs()).max(f64::EPSILON) {
                residuals[x.variable.index()].push((y.variable, residual));
                residuals[y.variable.index()].extend((!is_square).then_some((x.variable, residual)));
            }
        }
        residuals
    }
}

/// Counts the new products of one round against the parameter `new_products`.
pub struct ProductBudget<'p> {
    point: &'p Point,
    left: usize,
    taken: BTreeSet<(VarId, VarId)>,
}

impl<'p> ProductBudget<'p> {
    /// The parameter that all families with new products share.
    pub fn parameter() -> Parameter {
        let meaning = "the most products that cuts may add to the model's own; 0 keeps to those";
        Parameter::new("new_products", 20_000, Admits::Integers(0, 1_000_000), meaning)
    }

    /// What is left of `most` products in this round.
    pub fn new(context: &Context<'p>, most: usize) -> Self {
        let left = if context.may_add_products { most.saturating_sub(context.point.new_products.len()) } else { 0 };
        Self { point: context.point, left, taken: BTreeSet::new() }
    }

    /// Whether a cut may use a support at no cost.
    pub fn has(&self, support: &Support) -> bool {
        support
            .new_product()
            .is_none_or(|pair| self.point.new_products.contains_key(&pair) || self.taken.contains(&pair))
    }

    /// Pays for all of some distinct supports, or for none. Returns whether it did.
    pub fn take<'s>(&mut self, supports: impl Iterator<Item = &'s Support>) -> bool {
        let missing: Vec<_> = supports.filter(|support| !self.has(support)).filter_map(Support::new_product).collect();
        let Some(left) = self.left.checked_sub(missing.len()) else { return false };
        self.left = left;
        self.taken.extend(missing);
        true
    }
}
