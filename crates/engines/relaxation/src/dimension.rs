//! What can be branched on.

use bicut_model::{Domain, Interval, Point, ProductId, VarId};

/// One range of a domain.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Dimension {
    /// The bounds of a variable.
    Variable(VarId),
    /// The bounds of a product.
    Product(ProductId),
}

impl Dimension {
    /// The variables, then the products.
    pub fn all(domain: &Domain) -> impl Iterator<Item = Self> + use<> {
        let variables = (0..domain.variables.len()).map(VarId::new).map(Self::Variable);
        variables.chain((0..domain.products.len()).map(ProductId::new).map(Self::Product))
    }

    /// Its place in [`all`](Self::all), in a model with this many variables.
    pub fn position(self, variables: usize) -> usize {
        match self {
            Self::Variable(id) => id.index(),
            Self::Product(id) => variables + id.index(),
        }
    }

    /// Its range in a domain.
    pub fn of(self, domain: &Domain) -> Interval {
        match self {
            Self::Variable(id) => domain.variables[id.index()],
            Self::Product(id) => domain.products[id.index()],
        }
    }

    /// Its value at a point.
    pub fn at(self, point: &Point) -> f64 {
        match self {
            Self::Variable(id) => point.variables[id.index()],
            Self::Product(id) => point.products[id.index()],
        }
    }

    /// Replaces its range in a domain.
    pub fn set(self, domain: &mut Domain, range: Interval) {
        match self {
            Self::Variable(id) => domain.variables[id.index()] = range,
            Self::Product(id) => domain.products[id.index()] = range,
        }
    }
}
