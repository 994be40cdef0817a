//! The hulls of Σ a x y ≥ r over whole numbers: Propositions 2.11 and 2.13 of Tawarmalani, Richard
//! and Chung, Strong valid inequalities for orthogonal disjunctions and polynomial covering sets.

mod facets;
mod row;

use bicut_basics::parameters::Settings;
use bicut_model::{Domain, Model, RowId};
use bicut_separation::{Context, Cut, CutFamily, Description, NotApplicable, Separator};
use row::CoveringRow;

/// The family `integer-cover`.
#[derive(Clone, Copy, Debug, Default)]
pub struct IntegerCover;

impl CutFamily for IntegerCover {
    fn describe(&self) -> Description {
        Description::new(
            "integer-cover",
            "Propositions 2.11 and 2.13 in Tawarmalani, Richard and Chung, Strong valid inequalities for orthogonal disjunctions and polynomial covering sets",
            "covering rows with a product of non-negative variables, one of them an integer; upper bounds may be absent",
        )
        .unbounded_factors()
        .until_closed()
    }

    fn prepare(&self, model: &Model, domain: &Domain, _: &Settings) -> Result<Box<dyn Separator>, NotApplicable> {
        let sides = |row| CoveringRow::sides(model, domain, row);
        let rows: Vec<Vec<CoveringRow>> =
            (0..model.rows().len()).map(RowId::new).map(sides).filter(|sides| !sides.is_empty()).collect();
        if rows.is_empty() {
            return Err(NotApplicable("no covering row has a product with a non-negative integer factor".to_owned()));
        }
        Ok(Box::new(Rows(rows)))
    }
}

struct Rows(Vec<Vec<CoveringRow>>);

impl Separator for Rows {
    fn separate(&mut self, context: &mut Context<'_>) -> Vec<Cut> {
        self.0.iter_mut().flatten().filter_map(|row| row.separate(context.point)).collect()
    }

    fn row_count(&self) -> Option<usize> {
        Some(self.0.len())
    }
}
