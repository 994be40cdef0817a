//! HiGHS's basis, in the model's own terms.

use bicut_model::{Interval, Model, ProductId, VarId};
use bicut_program::{Layout, LinearRow};
use bicut_separation::{LpRow, Quantity, Tableau};

use crate::ActiveRows;

pub struct LpTableau<'a> {
    model: &'a Model,
    layout: &'a Layout,
    active: &'a ActiveRows,
    /// By column: what it stands for, unless that is a square root.
    quantities: Vec<Option<Quantity>>,
    /// By column: its position in the basis.
    positions: Vec<Option<usize>>,
}

impl<'a> LpTableau<'a> {
    pub fn new(model: &'a Model, layout: &'a Layout, active: &'a ActiveRows) -> Option<Self> {
        if layout.has_merged_pairs() || active.rows.is_empty() {
            return None;
        }
        let mut quantities = vec![None; layout.columns.len()];
        for ((x, y), column) in model.products().iter().copied().zip(0..).chain(layout.new_products()) {
            quantities[column] = Some(Quantity::Product(x, y));
        }
        for variable in (0..model.variables().len()).map(VarId::new) {
            quantities[layout.own_column(variable)] = Some(Quantity::Variable(variable));
        }
        Some(Self { model, layout, active, quantities, positions: active.highs.basic_positions()? })
    }

    fn column(&self, quantity: Quantity) -> Option<usize> {
        match quantity {
            Quantity::Variable(id) => self.layout.shift_column(id).is_none().then(|| self.layout.own_column(id)),
            Quantity::Product(x, y) => {
                let product = self.model.product_of(x, y);
                let has_column = product != ProductId::NEW || self.layout.has_new_product((x, y));
                has_column.then(|| self.layout.product_column(product, (x, y)))
            }
        }
    }

    fn translated(&self, row: &LinearRow) -> Option<LpRow> {
        let mut terms = Vec::with_capacity(row.entries.len());
        for &(column, a) in &row.entries {
            let quantity = self.quantities[column]?;
            terms.push((quantity, a));
            if let Quantity::Variable(id) = quantity
                && let Some(product) = self.layout.shift_column(id)
            {
                terms.push((self.quantities[product]?, -a));
            }
        }
        row.error.is_finite().then(|| LpRow::new(terms, row.bounds.plus(Interval::new(-row.error, row.error))))
    }
}

impl Tableau for LpTableau<'_> {
    fn combination(&self, basic: Quantity) -> Option<Vec<(f64, LpRow)>> {
        let column = self.column(basic)?;
        let multipliers = self.active.highs.tableau_multipliers(column, (*self.positions.get(column)?)?)?;
        multipliers
            .into_iter()
            .map(|(row, multiplier)| Some((multiplier, self.translated(&self.active.rows[row])?)))
            .collect()
    }
}
