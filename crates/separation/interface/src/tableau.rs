//! The simplex tableau, as a family sees it.
//!
//! A row of the tableau is rounded, so it is no valid equation. But it is a combination of the LP's
//! rows, and any combination of those is valid. So the tableau gives the multipliers alone.

use bicut_model::{Interval, VarId};

use crate::{Cut, Fact};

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
    /// What it is in a proof, if one is wanted.
    #[doc(hidden)]
    pub fact: Option<Fact>,
}

impl LpRow {
    /// A row without a fact.
    pub fn new(terms: Vec<(Quantity, f64)>, bounds: Interval) -> Self {
        Self { terms, bounds, fact: None }
    }

    /// Its part in a [`Reason`](crate::Reason): the lower side for a positive multiplier, and the upper one for a negative.
    pub fn multiple(&self, multiplier: f64) -> Option<(f64, Fact)> {
        self.fact.as_ref()?.multiple(self.bounds, multiplier)
    }
}

/// A column of the LP.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LpColumn {
    /// Its bounds.
    pub bounds: Interval,
    /// Its value at the optimum.
    pub value: f64,
    /// What it is, unless it is a square root, or serves the factors of a product-only pair.
    pub quantity: Option<Quantity>,
}

impl LpColumn {
    /// See the fields.
    pub fn new(bounds: Interval, value: f64, quantity: Option<Quantity>) -> Self {
        Self { bounds, value, quantity }
    }
}

/// A row over the LP's columns. Its bounds take in its rounding error.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ColumnRow {
    /// Distinct columns, and their coefficients.
    pub entries: Vec<(usize, f64)>,
    /// The values that their sum may take.
    pub bounds: Interval,
    /// What it is in a proof, if one is wanted.
    #[doc(hidden)]
    pub fact: Option<Fact>,
}

impl ColumnRow {
    /// A row without a fact.
    pub fn new(entries: Vec<(usize, f64)>, bounds: Interval) -> Self {
        Self { entries, bounds, fact: None }
    }

    /// Its part in a [`Reason`](crate::Reason): the lower side for a positive multiplier, and the upper one for a negative.
    pub fn multiple(&self, multiplier: f64) -> Option<(f64, Fact)> {
        self.fact.as_ref()?.multiple(self.bounds, multiplier)
    }

    /// The sum at the optimum.
    pub fn activity(&self, columns: &[LpColumn]) -> f64 {
        self.entries.iter().map(|&(column, a)| a * columns[column].value).sum()
    }
}

/// An LP relaxation with its optimal basis.
pub trait Tableau {
    /// The multipliers and the rows whose sum has about one for a basic quantity, and about zero for
    /// every other. `None` if it is not basic, or if a row has a column for a cone.
    fn combination(&self, basic: Quantity) -> Option<Vec<(f64, LpRow)>>;

    /// As `combination`, for a column, and with each row by its position in [`rows`](Self::rows).
    fn multipliers(&self, basic: usize) -> Option<Vec<(usize, f64)>>;

    /// Its columns.
    fn columns(&self) -> Vec<LpColumn>;

    /// The rows that the solver holds.
    fn rows(&self) -> Vec<ColumnRow>;

    /// The cuts and the renewed envelopes among those rows.
    fn cuts(&self) -> Vec<Cut>;

    /// The row of a linear cut on products that have columns.
    fn row_of(&self, cut: &Cut) -> ColumnRow;

    /// A cut that the lower side of a row implies, unless the row has no such side.
    fn cut_of(&self, row: &ColumnRow) -> Option<Cut>;
}
