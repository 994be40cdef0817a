//! Any product: McCormick's envelope, which gets tighter by branching on a factor.

use bicut_model::{Domain, Expression, Interval, Model, Point, ProductId, VarId};

use crate::tightening::narrow;
use crate::{Dimension, Handler, Layout, LinearRow, ReducedCosts, envelope};

/// A product that is violated by less than this share of its value is not branched on.
const NOISE: f64 = 1e-13;
/// A row needs the errors of its products if it would miss a side by this share of them.
const MIN_HELP: f64 = 1e-6;

/// The width of a product's range, or one if that is larger.
fn unit(domain: &Domain, product: ProductId) -> f64 {
    domain.products[product.index()].width().min(1.0)
}

/// The products and the variables that no other handler has.
pub struct General<'m> {
    model: &'m Model,
    products: Vec<ProductId>,
    variables: Vec<VarId>,
    /// Those of the variables that are factors.
    factors: Vec<VarId>,
}

impl<'m> General<'m> {
    pub fn new(model: &'m Model, taken: impl Iterator<Item = ProductId>) -> Self {
        let mut has_product = vec![true; model.products().len()];
        let mut has_variable = vec![true; model.variables().len()];
        for product in taken {
            let (x, y) = model.products()[product.index()];
            has_product[product.index()] = false;
            has_variable[x.index()] = false;
            has_variable[y.index()] = false;
        }
        let products = (0..has_product.len()).filter(|&index| has_product[index]).map(ProductId::new).collect();
        let variables: Vec<VarId> =
            (0..has_variable.len()).filter(|&index| has_variable[index]).map(VarId::new).collect();
        let degrees = model.product_degrees();
        let factors = variables.iter().copied().filter(|id| degrees[id.index()] > 0).collect();
        Self { model, products, variables, factors }
    }

    fn factors_of(&self, product: ProductId) -> (VarId, VarId) {
        self.model.products()[product.index()]
    }

    /// w − xy at a point.
    fn residual(&self, product: ProductId, point: &Point) -> f64 {
        let (x, y) = self.factors_of(product);
        point.products[product.index()] - point.variables[x.index()] * point.variables[y.index()]
    }

    /// By product: whether its error flatters the objective, or helps a row that the true products would violate.
    fn products_that_matter(&self, point: &Point) -> Vec<bool> {
        let mut matters = vec![false; self.model.products().len()];
        let mut mark = |expression: &Expression, sign: f64| {
            for &(id, a) in &expression.products {
                matters[id.index()] |= sign * a * self.residual(id, point) > 0.0;
            }
        };
        mark(self.model.cost(), -1.0);
        for row in self.model.rows().iter().filter(|row| !row.expression.products.is_empty()) {
            let error: f64 = row.expression.products.iter().map(|&(id, a)| a * self.residual(id, point)).sum();
            if row.bounds.distance(row.expression.value(point) - error) > error.abs() * MIN_HELP {
                mark(&row.expression, error.signum());
            }
        }
        matters
    }

    fn envelopes_where(&self, layout: &Layout, domain: &Domain, passes: impl Fn(ProductId) -> bool) -> Vec<LinearRow> {
        let products = self.products.iter().filter(|&&product| passes(product));
        products.flat_map(|&product| envelope(layout, domain, product.index(), self.factors_of(product))).collect()
    }
}

impl Handler for General<'_> {
    fn mccormick_rows(&self, layout: &Layout, domain: &Domain) -> Vec<LinearRow> {
        self.envelopes_where(layout, domain, |_| true)
    }

    fn bound_columns(&self, layout: &Layout, domain: &Domain, bounds: &mut [Interval]) {
        for product in &self.products {
            bounds[product.index()] = domain.products[product.index()];
        }
        for &variable in &self.variables {
            bounds[layout.own_column(variable)] = domain.variables[variable.index()];
        }
    }

    fn envelopes(&self, layout: &Layout, domain: &Domain, point: &Point, tolerance: f64) -> Vec<LinearRow> {
        self.envelopes_where(layout, domain, |product| {
            self.residual(product, point).abs() > tolerance * unit(domain, product)
        })
    }

    fn envelopes_along(&self, layout: &Layout, domain: &Domain, dimension: Dimension) -> Vec<LinearRow> {
        let Dimension::Variable(variable) = dimension else { return Vec::new() };
        self.envelopes_where(layout, domain, |product| {
            let (x, y) = self.factors_of(product);
            variable == x || variable == y
        })
    }

    fn dimensions(&self) -> Vec<Dimension> {
        self.factors.iter().copied().map(Dimension::Variable).collect()
    }

    /// Each factor, with the sum of |w − xy| over those of its products that matter. If none does, over all.
    fn violations(&self, point: &Point) -> Vec<(Dimension, f64)> {
        let is_violated =
            |product: &ProductId| self.residual(*product, point).abs() > NOISE * point.products[product.index()].abs();
        let mut violated: Vec<ProductId> = self.products.iter().copied().filter(is_violated).collect();
        let matters = self.products_that_matter(point);
        if violated.iter().any(|product| matters[product.index()]) {
            violated.retain(|product| matters[product.index()]);
        }
        let mut sums = vec![0.0; self.model.variables().len()];
        for product in violated {
            for factor in <[VarId; 2]>::from(self.factors_of(product)) {
                sums[factor.index()] += self.residual(product, point).abs();
            }
        }
        self.factors.iter().map(|&id| (Dimension::Variable(id), sums[id.index()])).collect()
    }

    fn tighten_by_reduced_costs(&self, costs: &ReducedCosts<'_>, domain: &mut Domain) -> bool {
        let mut changed = false;
        for product in &self.products {
            changed |= narrow(&mut domain.products[product.index()], costs.range(product.index()));
        }
        for &variable in &self.variables {
            let mut kept = costs.range(costs.layout.own_column(variable));
            if self.model.variables()[variable.index()].integer {
                kept = Interval::new(kept.lower.ceil(), kept.upper.floor());
            }
            changed |= narrow(&mut domain.variables[variable.index()], kept);
        }
        changed
    }
}
