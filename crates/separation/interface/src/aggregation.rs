//! A combination of a model's rows, and what a cut that was found on one keeps for the audit.

use bicut_model::{RowId, Side};

use crate::Cut;

/// A multiple of one row. With its slack, measured from one side, the row is an equation, so the multiplier may
/// have either sign.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Multiple {
    /// The row.
    pub row: RowId,
    /// The side.
    pub side: Side,
    /// The multiplier.
    pub multiplier: f64,
}

/// A sum of rows, and how it is presented to a family.
#[derive(Clone, Debug, PartialEq)]
pub struct Aggregation {
    /// Its rows.
    pub multiples: Vec<Multiple>,
    /// Whether the box of each factor is extended down to zero, and linear terms join their products. That suits
    /// the families that see only Σ a x y.
    pub from_zero: bool,
}

/// Where a cut comes from.
#[derive(Clone, Debug, PartialEq)]
pub struct Derivation {
    /// The sum of rows.
    pub aggregation: Aggregation,
    /// The linear cut on its [`RowModel`](crate::RowModel).
    pub cut: Cut,
}
