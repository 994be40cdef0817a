//! The model, and points of it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use bicut_basics::decimal;

use crate::Interval;
use crate::rewriting::Rewriting;

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            /// The id at a position of the model's list.
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// The position in the model's list.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index_type!(
    /// A variable of a model.
    VarId
);
index_type!(
    /// A product of two variables, or a square, that occurs in a model.
    ProductId
);
index_type!(
    /// A row of a model.
    RowId
);

impl ProductId {
    /// Stands for any product that the model does not have, but a cut does.
    pub const NEW: Self = Self(u32::MAX);
}

/// A variable as declared.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Variable {
    /// Its name, unique in the model.
    pub name: String,
    /// Its bounds, which may be infinite.
    pub bounds: Interval,
    /// Whether it must be whole.
    pub integer: bool,
}

/// A sum of linear and product terms, sorted by id, without zeros or repeats.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Expression {
    /// The coefficients of variables.
    pub linear: Vec<(VarId, f64)>,
    /// The coefficients of products.
    pub products: Vec<(ProductId, f64)>,
}

impl Expression {
    /// The value at a point.
    pub fn value(&self, point: &Point) -> f64 {
        let linear: f64 = self.linear.iter().map(|&(id, a)| a * point.variables[id.index()]).sum();
        linear + self.products.iter().map(|&(id, a)| a * point.products[id.index()]).sum::<f64>()
    }

    /// The value of each term at a point.
    pub(crate) fn terms(&self, point: &Point) -> impl Iterator<Item = f64> {
        let linear = self.linear.iter().map(|&(id, a)| a * point.variables[id.index()]);
        linear.chain(self.products.iter().map(|&(id, a)| a * point.products[id.index()]))
    }

    /// The largest absolute coefficient, or one if there is no term.
    pub fn scale(&self) -> f64 {
        let coefficients = self.linear.iter().map(|term| term.1).chain(self.products.iter().map(|term| term.1));
        coefficients.map(f64::abs).reduce(f64::max).unwrap_or(1.0)
    }
}

/// A constraint: an expression that must lie in an interval.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// Its name.
    pub name: String,
    /// Its left-hand side.
    pub expression: Expression,
    /// The values that the left-hand side may take.
    pub bounds: Interval,
}

impl Row {
    /// Its finite sides, each as the sign and the right-hand side of `sign · expression ≥ rhs`.
    pub fn sides(&self) -> impl Iterator<Item = (f64, f64)> + use<> {
        [(1.0, self.bounds.lower), (-1.0, -self.bounds.upper)].into_iter().filter(|side| side.1.is_finite())
    }
}

/// The direction of the objective.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sense {
    /// Smaller is better.
    #[default]
    Minimize,
    /// Larger is better.
    Maximize,
}

impl Sense {
    /// The factor between the objective and the cost that is minimised: 1 or −1.
    pub fn sign(self) -> f64 {
        if self == Self::Minimize { 1.0 } else { -1.0 }
    }
}

/// Values of the variables and of the products. In a relaxation the two need not agree.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// By [`VarId`].
    pub variables: Vec<f64>,
    /// By [`ProductId`].
    pub products: Vec<f64>,
    /// The products that cuts have brought into a relaxation, by their factors, the smaller id first.
    pub new_products: BTreeMap<(VarId, VarId), f64>,
}

impl Point {
    /// A point of a relaxation.
    pub fn new(variables: Vec<f64>, products: Vec<f64>) -> Self {
        Self { variables, products, new_products: BTreeMap::new() }
    }

    /// The value of a product with these factors. A new one that the relaxation lacks has its true value.
    pub fn product(&self, id: ProductId, (x, y): (VarId, VarId)) -> f64 {
        if id != ProductId::NEW {
            return self.products[id.index()];
        }
        self.new_products.get(&(x, y)).copied().unwrap_or(self.variables[x.index()] * self.variables[y.index()])
    }
}

/// A variable that a row defines as a product, to make a polynomial quadratic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PartialProduct {
    pub variable: VarId,
    pub product: ProductId,
    pub row: RowId,
}

/// A quadratically constrained program. Internally every model is a minimisation of its *cost*.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub(crate) variables: Vec<Variable>,
    pub(crate) products: Vec<(VarId, VarId)>,
    pub(crate) rows: Vec<Row>,
    pub(crate) cost: Expression,
    pub(crate) cost_constant: f64,
    pub(crate) sense: Sense,
    /// The variables that stand for a part of a monomial, each after those that it depends on.
    pub(crate) partial_products: Vec<PartialProduct>,
    /// Those of them whose factors are all integers.
    pub(crate) integral_parts: BTreeSet<VarId>,
    pub(crate) rewriting: Arc<Rewriting>,
    /// A solution may miss any row by this much.
    pub(crate) tolerance: f64,
}

impl Model {
    /// The variables, by [`VarId`].
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The two factors of each product, the smaller id first, by [`ProductId`].
    pub fn products(&self) -> &[(VarId, VarId)] {
        &self.products
    }

    /// The rows, by [`RowId`].
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// What is minimised: the objective without its constant, negated in a maximisation.
    pub fn cost(&self) -> &Expression {
        &self.cost
    }

    /// The constant of the cost.
    pub fn cost_constant(&self) -> f64 {
        self.cost_constant
    }

    /// The direction of the objective as it was stated.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The point with these values of the variables and their true products.
    pub fn lift(&self, variables: Vec<f64>) -> Point {
        let products = self.products.iter().map(|(x, y)| variables[x.index()] * variables[y.index()]).collect();
        Point::new(variables, products)
    }

    /// The model's product of two variables, or else [`ProductId::NEW`].
    pub fn product_of(&self, x: VarId, y: VarId) -> ProductId {
        self.products.binary_search(&(x.min(y), x.max(y))).map_or(ProductId::NEW, ProductId::new)
    }

    /// The model with one more row, which says that the cost is at most `cutoff`.
    pub fn with_cutoff(&self, cutoff: f64) -> Self {
        let bounds = self.costs_up_to(cutoff);
        let mut model = self.clone();
        model.rows.push(Row { name: "cutoff".to_owned(), expression: self.cost.clone(), bounds });
        model
    }

    /// The values that the cost, without its constant, has up to a cutoff.
    pub(crate) fn costs_up_to(&self, cutoff: f64) -> Interval {
        Interval::at_most(cutoff).plus(decimal::enclosure(-self.cost_constant))
    }

    /// In how many products each variable is a factor; a square counts twice.
    pub fn product_degrees(&self) -> Vec<usize> {
        let mut degrees = vec![0; self.variables.len()];
        for (x, y) in &self.products {
            degrees[x.index()] += 1;
            degrees[y.index()] += 1;
        }
        degrees
    }
}
