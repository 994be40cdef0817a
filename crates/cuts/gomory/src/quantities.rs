//! Variables and products alike, as the columns of a mixed-integer linear program.

use bicut_basics::decimal::{DATA_ERROR, is_exact};
use bicut_basics::rounding::mul_up;
use bicut_basics::tolerance::FEASIBILITY;
use bicut_model::{Axis, Domain, Interval, Model, Point, ProductId, Support, VarId};
use bicut_separation::Quantity;

pub struct Quantities {
    domain: Domain,
    is_integer: Vec<bool>,
    /// By variable: how far the file's bounds may lie from their doubles.
    bound_errors: Vec<f64>,
    products: Vec<(VarId, VarId)>,
}

/// The variable, or the two factors.
fn parts(quantity: Quantity) -> (VarId, Option<VarId>) {
    match quantity {
        Quantity::Variable(id) => (id, None),
        Quantity::Product(x, y) => (x, Some(y)),
    }
}

impl Quantities {
    pub fn new(model: &Model, domain: &Domain) -> Self {
        let is_integer = model.variables().iter().map(|variable| variable.integer).collect();
        let error = |end: f64| if is_exact(end) { 0.0 } else { DATA_ERROR * end.abs() };
        let bound_errors =
            model.variables().iter().map(|own| error(own.bounds.lower).max(error(own.bounds.upper))).collect();
        Self { domain: domain.clone(), is_integer, bound_errors, products: model.products().to_vec() }
    }

    fn product(&self, x: VarId, y: VarId) -> ProductId {
        self.products.binary_search(&(x, y)).map_or(ProductId::NEW, ProductId::new)
    }

    /// The product of two integers is one too.
    pub fn is_integer(&self, quantity: Quantity) -> bool {
        let (x, y) = parts(quantity);
        self.is_integer[x.index()] && y.is_none_or(|y| self.is_integer[y.index()])
    }

    /// Those of the model.
    pub fn integers(&self) -> impl Iterator<Item = Quantity> {
        let variables = (0..self.is_integer.len()).map(VarId::new).map(Quantity::Variable);
        variables
            .chain(self.products.iter().map(|&(x, y)| Quantity::Product(x, y)))
            .filter(|&quantity| self.is_integer(quantity))
    }

    /// Those of an integer are whole.
    pub fn bounds(&self, quantity: Quantity) -> Interval {
        let bounds = match parts(quantity) {
            (x, None) => self.domain.variables[x.index()],
            (x, Some(y)) => self
                .domain
                .products
                .get(self.product(x, y).index())
                .copied()
                .unwrap_or_else(|| self.domain.range_of((x, y))),
        };
        if self.is_integer(quantity) { whole(bounds) } else { bounds }
    }

    /// How much it changes when a solution is moved from the decimals of its bounds onto their doubles.
    pub fn bound_error(&self, quantity: Quantity) -> f64 {
        let through =
            |x: VarId, y: VarId| mul_up(self.bound_errors[x.index()], self.domain.variables[y.index()].magnitude());
        match parts(quantity) {
            (x, None) => self.bound_errors[x.index()],
            (x, Some(y)) => through(x, y) + through(y, x),
        }
    }

    pub fn value(&self, quantity: Quantity, point: &Point) -> f64 {
        self.support(quantity).coordinates(point)[2]
    }

    pub fn is_inside(&self, quantity: Quantity, point: &Point) -> bool {
        let (bounds, value) = (self.bounds(quantity), self.value(quantity, point));
        (value - bounds.lower).min(bounds.upper - value) > FEASIBILITY
    }

    /// The support whose `xy` is the quantity, in the model's own coordinates.
    pub fn support(&self, quantity: Quantity) -> Support {
        match parts(quantity) {
            (x, None) => Support::single(Axis::plain(x)),
            (x, Some(y)) => Support::product(Axis::plain(x), Axis::plain(y), self.product(x, y)),
        }
    }
}

/// The whole numbers of an interval, with those that it misses within the tolerance.
pub fn whole(bounds: Interval) -> Interval {
    Interval::new((bounds.lower - FEASIBILITY).ceil(), (bounds.upper + FEASIBILITY).floor())
}
