//! Polynomials in a quadratic model. A monomial of a degree above two is a chain of variables, each
//! defined by a row as the product of two others.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::PartialProduct;
use crate::{Interval, Model, ModelBuilder, ProductId, Quadratic, Row, RowId, VarId};

/// The highest degree of a monomial.
pub const MAX_DEGREE: usize = 32;

/// The exponent of each variable that occurs.
pub type Monomial = BTreeMap<VarId, usize>;

impl ModelBuilder {
    /// Adds `coefficient` times the product of one or more factors to `terms`. The variables for
    /// partial products are named `~1`, `~2` and so on, and are shared between monomials.
    pub fn add_monomial(&mut self, terms: &mut Quadratic, coefficient: f64, factors: &[VarId]) {
        let mut sorted = factors.to_vec();
        sorted.sort_unstable();
        let Some((&last, rest)) = sorted.split_last() else { return };
        match rest.iter().copied().reduce(|product, factor| self.partial_product(product, factor)) {
            Some(product) => terms.add_product(coefficient, product, last),
            None => terms.add_linear(coefficient, last),
        };
    }

    /// The variable that stands for x · y.
    #[doc(hidden)]
    pub fn partial_product(&mut self, x: VarId, y: VarId) -> VarId {
        if let Some(&known) = self.partial_products.get(&(x, y)) {
            return known;
        }
        let name = format!("~{}", self.partial_products.len() + 1);
        let (product, mut definition) = (self.add_variable(&name, Interval::ALL), Quadratic::default());
        definition.add_linear(1.0, product).add_product(-1.0, x, y);
        self.add_row(name, definition, Interval::point(0.0));
        self.partial_products.insert((x, y), product);
        product
    }
}

/// The two sides of a row `a · variable − a · product = 0`.
fn definition(row: &Row) -> Option<(VarId, ProductId)> {
    match (&row.expression.linear[..], &row.expression.products[..]) {
        (&[(variable, a)], &[(product, b)]) if a + b == 0.0 && row.bounds == Interval::point(0.0) => {
            Some((variable, product))
        }
        _ => None,
    }
}

/// The variables that [`ModelBuilder::add_monomial`] made. They are known by their names and rows, which
/// survive a file.
pub(crate) fn partial_products(model: &Model) -> Vec<PartialProduct> {
    let named = model.rows().iter().enumerate().filter(|(_, row)| row.name.starts_with('~'));
    let found = named.filter_map(|(index, row)| {
        let (variable, product) = definition(row)?;
        let own = &model.variables()[variable.index()];
        (own.name == row.name && !own.integer).then_some(PartialProduct { variable, product, row: RowId::new(index) })
    });
    found.collect()
}

pub(crate) fn integral_parts(model: &Model) -> BTreeSet<VarId> {
    let mut integral = BTreeSet::new();
    for part in &model.partial_products {
        let factors: [VarId; 2] = model.products()[part.product.index()].into();
        if factors.iter().all(|id| model.variables()[id.index()].integer || integral.contains(id)) {
            integral.insert(part.variable);
        }
    }
    integral
}

/// Reads a model's variables and products as monomials in the variables that no row defines.
pub struct Monomials<'m> {
    model: &'m Model,
    /// By variable: the product that a row `a · variable − a · product = 0` makes it equal to.
    definitions: Vec<Option<ProductId>>,
}

impl<'m> Monomials<'m> {
    /// Finds the defining rows.
    pub fn new(model: &'m Model) -> Self {
        let mut definitions = vec![None; model.variables().len()];
        for (variable, product) in model.rows().iter().filter_map(definition) {
            definitions[variable.index()].get_or_insert(product);
        }
        Self { model, definitions }
    }

    /// The product of some variables, unless its degree is over [`MAX_DEGREE`] or its definitions form a circle.
    pub fn expand(&self, factors: &[VarId]) -> Option<Monomial> {
        let (mut monomial, mut pending, mut degree) = (Monomial::new(), factors.to_vec(), factors.len());
        while let Some(factor) = pending.pop().filter(|_| degree <= MAX_DEGREE) {
            match self.definitions[factor.index()] {
                Some(product) => {
                    pending.extend(<[VarId; 2]>::from(self.model.products()[product.index()]));
                    degree += 1;
                }
                None => *monomial.entry(factor).or_default() += 1,
            }
        }
        (degree <= MAX_DEGREE).then_some(monomial)
    }
}
