//! The cut Σ √(a x y) ≥ √d for a row Σ a x y ≥ d with a ≥ 0. It is the row's convex hull when the
//! variables have no upper bounds, and inequality (7) of Gu, Dey and Richard's computational study.

use bicut_basics::parameters::Settings;
use bicut_model::{Domain, Form, Model, SeparableRow};
use bicut_separation::{Context, Cut, CutFamily, Description, NotApplicable, Piece, Separator, Term};

/// The family `square-root`.
#[derive(Clone, Copy, Debug, Default)]
pub struct SquareRoot;

impl CutFamily for SquareRoot {
    fn describe(&self) -> Description {
        Description::new(
            "square-root",
            "Tawarmalani, Richard and Chung, Strong valid inequalities for orthogonal disjunctions and polynomial covering sets",
            "covering rows: on the unit box, no negative coefficient and a positive right-hand side",
        ).free_factors()
    }

    fn prepare(&self, model: &Model, domain: &Domain, _: &Settings) -> Result<Box<dyn Separator>, NotApplicable> {
        let sides = SeparableRow::all(model, domain, Form::Pure);
        let (cuts, rows): (Vec<Cut>, Vec<_>) = sides.iter().filter_map(|row| Some((cut(row)?, row))).unzip();
        if cuts.is_empty() {
            return Err(NotApplicable("no row with a product is a covering row".to_owned()));
        }
        Ok(Box::new(AllAtOnce { cuts, rows: SeparableRow::count_rows(rows) }))
    }
}

/// The cut of a row in [`Form::Pure`], if it is a covering row with a product.
pub fn cut(row: &SeparableRow) -> Option<Cut> {
    let covers = row.source.form == Form::Pure && row.rhs > 0.0 && row.blocks.iter().all(|block| block.xy > 0.0);
    (covers && row.has_product()).then(|| {
        let terms = row.blocks.iter().map(|block| Term::new(block.support, [Piece::ZERO.root(block.xy.sqrt())]));
        Cut::from_row(row, terms.collect(), row.rhs.sqrt())
    })
}

/// There is one cut a row, so there is nothing to search for.
struct AllAtOnce {
    cuts: Vec<Cut>,
    rows: usize,
}

impl Separator for AllAtOnce {
    fn separate(&mut self, _: &mut Context<'_>) -> Vec<Cut> {
        std::mem::take(&mut self.cuts)
    }

    fn row_count(&self) -> Option<usize> {
        Some(self.rows)
    }
}
