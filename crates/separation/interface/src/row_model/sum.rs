//! Sums of a model's variables and products, with a bound on their rounding error.

use std::collections::BTreeMap;

use bicut_basics::rounding::sum_error;
use bicut_model::{Domain, Expression, Interval, Point, ProductId, VarId};

/// What is left of a coefficient that cancels to below this share of its summands is rounding error.
const CANCELLED: f64 = 1e-11;

/// An expression and a constant.
#[derive(Clone, Default)]
pub struct Affine {
    pub expression: Expression,
    pub constant: f64,
}

impl Affine {
    pub fn new(linear: Vec<(VarId, f64)>, products: Vec<(ProductId, f64)>, constant: f64) -> Self {
        let mut expression = Expression::default();
        expression.linear = linear;
        expression.products = products;
        Self { expression, constant }
    }

    pub fn value(&self, point: &Point) -> f64 {
        self.expression.value(point) + self.constant
    }

    pub fn range(&self, domain: &Domain) -> Interval {
        let linear = self.expression.linear.iter().map(|&(id, a)| domain.variables[id.index()].scaled(a));
        let products = self.expression.products.iter().map(|&(id, a)| domain.products[id.index()].scaled(a));
        linear.chain(products).fold(Interval::point(self.constant), Interval::plus)
    }

    /// A multiple by 1 or −1, which is exact.
    pub fn signed(mut self, sign: f64) -> Self {
        self.expression.linear.iter_mut().for_each(|term| term.1 *= sign);
        self.expression.products.iter_mut().for_each(|term| term.1 *= sign);
        self.constant *= sign;
        self
    }
}

/// A coefficient, and the sum of its absolute summands.
type Total = (f64, f64);

#[derive(Default)]
pub struct Sum {
    linear: BTreeMap<VarId, Total>,
    products: BTreeMap<ProductId, Total>,
    constant: Total,
    count: usize,
}

fn add_to(total: &mut Total, summand: f64) {
    total.0 += summand;
    total.1 += summand.abs();
}

impl Sum {
    /// Adds a multiple. The multiplier may be the result of a few roundings.
    pub fn add(&mut self, multiplier: f64, expression: &Expression, constant: f64) {
        if multiplier == 0.0 {
            return;
        }
        expression.linear.iter().for_each(|&(id, a)| add_to(self.linear.entry(id).or_default(), multiplier * a));
        expression.products.iter().for_each(|&(id, a)| add_to(self.products.entry(id).or_default(), multiplier * a));
        self.add_constant(multiplier * constant);
    }

    pub fn add_constant(&mut self, constant: f64) {
        add_to(&mut self.constant, constant);
        self.count += 1;
    }

    /// The sum without the terms that have cancelled, and the most by which it differs from the true one in a box.
    pub fn finish(self, domain: &Domain) -> (Affine, f64) {
        let mut error = sum_error(self.count, self.constant.1);
        let mut is_kept = |(sum, size): Total, bounds: Interval| {
            let has_cancelled = sum.abs() <= CANCELLED * size;
            error +=
                bounds.magnitude() * (sum_error(self.count, size) + if has_cancelled { 2.0 * sum.abs() } else { 0.0 });
            !has_cancelled
        };
        let linear = self.linear.iter().filter(|(id, total)| is_kept(**total, domain.variables[id.index()]));
        let linear = linear.map(|(&id, total)| (id, total.0)).collect();
        let products = self.products.iter().filter(|(id, total)| is_kept(**total, domain.products[id.index()]));
        let products = products.map(|(&id, total)| (id, total.0)).collect();
        (Affine::new(linear, products, self.constant.0), error)
    }
}
