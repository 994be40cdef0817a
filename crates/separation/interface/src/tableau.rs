//! The simplex tableau, as a family sees it.
//!
//! A row of the tableau is rounded, so it is no valid equation. But it is a combination of the LP's
//! rows, and any combination of those is valid. So the tableau gives the multipliers alone.

use bicut_model::{Interval, VarId};

/// What a row of the LP has a coefficient for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Quantity {
    /// A variable of the model.
    Variable(VarId),
    /// The product of two variables, the smaller id first. The model need not have it.
    Product(VarId, VarId),
}

/// A row in the model's own coordinates. It holds exactly at every feasible point of the domain.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LpRow {
    /// Its terms. A quantity may occur more than once.
    pub terms: Vec<(Quantity, f64)>,
    /// The values that their sum may take.
    pub bounds: Interval,
}

impl LpRow {
    /// See the fields.
    pub fn new(terms: Vec<(Quantity, f64)>, bounds: Interval) -> Self {
        Self { terms, bounds }
    }
}

/// The optimal basis of an LP relaxation.
pub trait Tableau {
    /// The multipliers and the rows whose sum has about one for a basic quantity, and about zero for
    /// every other. `None` if it is not basic, or if a row has a column for a cone.
    fn combination(&self, basic: Quantity) -> Option<Vec<(f64, LpRow)>>;
}
